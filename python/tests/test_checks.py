"""Bad input is refused, or warned of, with the cause."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import partialk as pk
from partialk import _engine, _failures


@pytest.mark.filterwarnings("ignore:.*lie exactly on another")
def test_superimposed_images_and_censuses(cells, cohort, adata):
    with pytest.warns(pk.PartialKWarning, match="library_key='batch'"):
        pk.graph(cohort.drop(columns="group").rename(columns={"image": "batch"}), "cell_type")
    with pytest.warns(pk.PartialKWarning, match="same points.*'year'"):
        pk.graph(pd.concat([cells.assign(year=1), cells.assign(year=2)]), "cell_type")
    with pytest.warns(pk.PartialKWarning, match="subject_key"):
        pk.study(pd.concat([cells.assign(year=1), cells.assign(year=2)]), "cell_type", "year")
    adata.obs["library_id"] = np.arange(3600) % 2
    with pytest.raises(pk.InputError, match="on top of each other"):
        pk.graph(adata, "cell_type")


def test_molecules_in_no_cell_are_left_out():
    random = np.random.default_rng(1)
    cell = np.repeat(np.arange(900), 20)
    x, y = np.divmod(cell, 30) + random.uniform(-0.4, 0.4, (2, len(cell)))
    missed = np.isin(cell, random.choice(900, 100, replace=False))
    ids = np.where(missed, np.uint64(2**64 - 1), np.uint64(2**63) + cell.astype(np.uint64))
    table = pd.DataFrame({"x": x, "y": y, "gene": random.integers(4, size=len(x)), "cell": ids})
    with pytest.warns(pk.PartialKWarning, match="18446744073709551615.*2,000 points"):
        found = pk.graph(table, "gene", strata="cell")
    pd.testing.assert_frame_equal(
        found.table, pk.graph(table[~missed], "gene", strata="cell").table
    )


@pytest.mark.filterwarnings("ignore:.*lie exactly on another")
def test_counts_at_spots_are_molecules():
    spots = pd.MultiIndex.from_product([range(25), range(25), [*"abcd"]], names=["x", "y", "gene"])
    spots = spots.to_frame(index=False).assign(n=np.random.default_rng(1).poisson(1, len(spots)))
    with pytest.warns(pk.PartialKWarning, match="count='n'"):
        found = pk.graph(spots[spots["n"] > 0], "gene")
    wanted = pk.graph(spots.loc[spots.index.repeat(spots["n"])], "gene")
    pd.testing.assert_frame_equal(found.table, wanted.table)


def test_degrees(cells):
    degrees = cells.assign(x=cells["x"] / 1e5 - 78, y=cells["y"] / 1e5 + 39)
    shapes = geopandas.points_from_xy(degrees["x"], degrees["y"], crs=4326)
    for frame in (degrees, geopandas.GeoDataFrame(cells, geometry=shapes)):
        with pytest.raises(pk.InputError, match="Project them"):
            pk.graph(frame, "cell_type")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"cluster_key": "celltype"}, "nearest is 'cell_type'"),
        ({"cluster_key": "x"}, "continuous"),
        ({"cluster_key": "group"}, "two different types"),
        ({"types": ["T cel"]}, "nearest is 'T cell'"),
        ({"pairs": [("T cell",)]}, "must list pairs"),
        ({"r": [2, 1]}, "increasing"),
        ({"r": "far"}, "must be distances"),
        ({"rmax": 1e9}, "units"),
        ({"alpha": 5}, "below 1"),
        ({"adjust": "fdr_bh"}, "'BH'"),
        ({"strata": "cell_type"}, "single type"),
        ({"weights": "y"}, "none negative"),
        ({"window": (1e4, 2e4, 0, 1)}, "No point lies"),
        ({"window": (0, 0, 600, 600)}, "xmin, xmax"),
        ({"window": shapely.Polygon([(0, 0), (9, 9), (9, 0), (0, 9)])}, "make_valid"),
        ({"window": "box", "strata": "group"}, "leave out window"),
        ({"key_added": "graph"}, "needs an AnnData"),
        ({"coords": ["x"]}, "two or three"),
        ({"coords": ["x", "group"]}, "must hold numbers"),
    ],
)
def test_bad_arguments(cells, arguments, cause):
    with pytest.raises(pk.InputError, match=cause):
        pk.graph(cells, **{"cluster_key": "cell_type"} | arguments)


@pytest.mark.filterwarnings("ignore::partialk.PartialKWarning")
@pytest.mark.parametrize("window", [None, "box"])
@pytest.mark.parametrize("rows", [[], [0], [0, 1], [0, 1, 2, 3], [0, 3] * 30, range(12), range(60)])
def test_degenerate_data_gives_a_result_or_its_own_error(cells, rows, window):
    few = cells.iloc[list(rows)]
    first = few["cell_type"].iloc[0] if len(few) else "T cell"
    for call in (
        lambda: pk.graph(few, "cell_type", window=window),
        lambda: pk.curves(few, "cell_type", first, window=window),
        lambda: pk.neighbours(few, "cell_type", first, window=window),
        lambda: pk.response(few, "cell_type", "GZMB", first),
        lambda: pk.study(few, "cell_type", "image", window=window).compare("~ 1"),
    ):
        try:
            assert len(call().table) > 0
        except pk.PartialKError as error:
            assert "bug" not in str(error)


def test_the_memory_budget(cells, monkeypatch):
    monkeypatch.setattr(pk.settings, "memory", 1e4)
    with pytest.raises(pk.SizeError, match="budget is 10,000"):
        pk.graph(cells, "cell_type")


def test_every_failure_of_the_core_has_words():
    failures = _engine.core("Failures")
    assert len(failures) > 15
    for failure in failures:
        assert isinstance(_failures.worded(failure, 1e9), pk.PartialKError)


def test_every_caution_of_the_core_has_words():
    cautions = _engine.core("Cautions")
    with pytest.warns(pk.PartialKWarning) as said:
        _failures.say_cautions(cautions)
    assert len(said) == len(cautions) > 2
