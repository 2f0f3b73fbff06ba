import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, spatial

import partialk as pk


@pytest.fixture(scope="module")
def trees():
    rng = np.random.default_rng(0)
    at = rng.uniform(0, 70, (5000, 2))
    table = pd.DataFrame({"x": at[:, 0], "y": at[:, 1], "sp": rng.choice(list("abcde"), 5000)})
    for _, rows in table.groupby("sp"):
        near = spatial.cKDTree(at[rows.index]).query_ball_point(at[rows.index], 2.5)
        table.loc[rows.index, "own"] = np.log2([len(each) for each in near])
    table["total"] = rng.poisson(100, 5000)
    table["count"] = rng.poisson(table["total"] / 50 * np.exp(0.2 * table["own"]))
    table["growth"] = -0.4 * table["own"] + rng.normal(size=5000)
    return table


def test_own_kind_is_told_from_others(trees):
    found = pk.response(trees, "sp", "growth", conspecific=True, r=2.5)
    means = found.table[found.table["of"].isna()].set_index("near")["effect"]
    assert means.to_dict() == pytest.approx(
        {"own": -0.4, "other": 0, "own - other": -0.4}, abs=0.07
    )
    assert "differ in 5 of 5" in repr(found)
    assert "all, on average" in [label.get_text() for label in found.plot().get_yticklabels()]
    with pytest.raises(pk.InputError, match="Leave out near"):
        pk.response(trees, "sp", "growth", conspecific=True, near="a")


def test_counts_are_modelled_with_their_exposure(trees):
    row = pk.response(trees, "sp", "count", "a", near="a", exposure="total", r=2.5).table.iloc[0]
    assert row["lower"] < 0.2 < row["upper"] < row["lower"] + 0.2
    with pytest.raises(pk.InputError, match="'growth' has fractions"):
        pk.response(trees, "sp", ["count", "growth"], exposure="total")
    with pytest.raises(pk.InputError, match="holds labels"):
        pk.response(trees, "sp", "count", exposure="sp")


def test_a_gene_does_not_depend_on_its_company(trees):
    genes = sparse.csr_matrix(np.c_[trees["count"] > 5, trees["count"]].astype(float))
    cells = anndata.AnnData(genes, trees[["sp"]].rename(index=str))
    cells.var_names, cells.obsm["spatial"] = ["rare", "common"], trees[["x", "y"]].to_numpy()
    alone, both = (
        pk.response(cells, "sp", names, "a", adjust="none").table
        for names in ("rare", ["rare", "common"])
    )
    pd.testing.assert_frame_equal(both.head(5), alone)
    assert set(alone["event"]) == {"1"}
