"""The three answers, their envelopes and bands, trends and traits, and panels of genes."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree

import partialk as pk

SIDE = 200


def effect(curve, column):
    return (curve[column] / curve["theo"] - 1).to_numpy()


def test_the_third_type_explains_the_siblings_and_the_table_has_the_curves_numbers(cells, clean):
    row = clean.explained.query("i == 'B cell' and j == 'T cell'").iloc[0]
    assert row["via"] == "dendritic" and not row["edge"]
    assert abs(row["partial"]) < row["ordinary"] / 2
    curve = pk.curves(cells, "cell_type", "B cell", "T cell", fun="K", r=row["r"])
    for column in ("ordinary", "partial"):
        assert effect(curve, column) == pytest.approx(row[column], abs=1e-4)
    assert "dendritic alone" in " ".join(repr(clean).split())


def test_an_interval_leaves_out_zero_exactly_when_p_is_small(clean):
    for table in (clean.direct, clean.ordinary):
        assert (table["lower"] * table["upper"] > 0).equals(table["p"] < 0.05)
        assert (np.sign(table["effect"]) == table["sign"]).all()
        assert (table["detectable"] > 0).all()


@pytest.mark.parametrize("which", ["direct", "partial"])
def test_an_envelope_surrounds_no_association_and_is_left_when_p_is_small(cells, clean, which):
    for row in clean.table.itertuples():
        found = pk.envelope(cells, "cell_type", row.i, row.j, which=which)
        assert found["theo"].between(found["lo"], found["hi"]).all()
        assert found["obs"].between(found["lo"], found["hi"]).all() == (found.p > 0.05)
        if which == "direct":
            assert found.p == pytest.approx(row.p, rel=1e-2)
        else:
            np.testing.assert_allclose(found["obs"], found["partial"], rtol=1e-4)


def test_a_band_holds_its_curve(cells):
    band = pk.curves(cells, "cell_type", "dendritic", "T cell", band=True)
    assert band["partial"].between(band["lower"], band["upper"]).all()
    assert (band["lower"] > band["theo"]).any()


def test_a_shared_trend_is_no_link_once_it_is_named():
    random = np.random.default_rng(1)
    trees = pd.DataFrame(SIDE * random.power(1.8, (6000, 2)), columns=["x", "y"])
    trees["sp"] = random.choice(["a", "b"], len(trees))
    window = (0, SIDE, 0, SIDE)
    plain, flat = (
        pk.curves(trees, "sp", "a", "b", window=window, fun="K", r=8, trend=trend)
        for trend in (None, 20)
    )
    assert effect(plain, "partial") > 0.2 and abs(effect(flat, "partial")) < 0.05
    assert pk.envelope(trees, "sp", "a", "b", window=window, trend=20).p > 0.05


def test_species_that_share_clumps_by_family_are_found_alike():
    random = np.random.default_rng(2)
    centres = SIDE * random.random((4, 150, 2))
    names = [f"s{at}" for at in range(12)]
    places = [centres[at % 4][random.integers(150, size=200)] for at in range(12)]
    places = (np.concatenate(places) + random.normal(0, 2, (2400, 2))) % SIDE
    trees = pd.DataFrame(places, columns=["x", "y"]).assign(sp=np.repeat(names, 200))
    graph = pk.graph(trees, "sp", window=(0, SIDE, 0, SIDE))
    families = {name: f"f{at % 4}" for at, name in enumerate(names)}
    tests = graph.anova(families, nsim=999, seed=1)
    assert (tests["p"] < 0.01).all() and (tests["correlation"] > 0.5).all()


@pytest.fixture(scope="module")
def panel():
    """Of 3,000 genes, the second follows the first."""
    random = np.random.default_rng(3)
    places = SIDE * random.random((30_000, 2))
    genes = np.r_[np.repeat([0, 1], 300), np.arange(29_400) % 2998 + 2]
    places[300:600] = places[:300] + random.normal(0, 0.5, (300, 2))
    return pd.DataFrame(places, columns=["x", "y"]).assign(gene=[f"g{at}" for at in genes])


@pytest.mark.filterwarnings("ignore:.*fewer than")
def test_one_gene_against_thousands_has_the_pairs_of_a_direct_count(panel):
    others = [f"g{at}" for at in range(1, 3000)]
    graph = pk.graph(panel, "gene", pairs=[("g0", other) for other in others], r=2)
    assert graph.edges["j"].tolist() == ["g1"]
    places = panel[["x", "y"]].to_numpy()
    near = KDTree(places[:300]).query_ball_point(places, 2, return_length=True)
    direct = pd.Series(near).groupby(panel["gene"]).sum()
    assert graph.ordinary["observed"].tolist() == direct[others].tolist()
    some = pk.graph(panel, "gene", types=["g0", *others[:50]], r=2).ordinary.query("i == 'g0'")
    both = some.merge(graph.ordinary, on="j")
    np.testing.assert_allclose(both["predicted_x"], both["predicted_y"], rtol=1e-9)
    assert len(both) == 50


def test_all_the_pairs_of_thousands_are_refused_with_a_remedy(panel):
    with pytest.raises(pk.SizeError, match="name the pairs"):
        pk.graph(panel, "gene")
