"""The stored cases that R matches too."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import partialk as pk

FOLDER = Path(__file__).parents[2] / "tests" / "testthat" / "fixtures" / "cases"
POINTS = pd.read_csv(FOLDER / "points.csv")
FIRST = POINTS[POINTS["image"] == 1]
CLASSES = [("a", "b", "with a"), ("a", "c", "with a"), ("b", "b", None)]
BOX = (0, 27, 0, 27)
SHAPE = shapely.Polygon([(0, 0), (0, 27), (13, 27), (27, 16), (27, 0)]) - shapely.box(5, 5, 9, 9)
TREES = FIRST[shapely.intersects_xy(SHAPE, FIRST["x"], FIRST["y"])]


def study(**options):
    return pk.study(POINTS, "type", "image", "patient", **options)


CASES = {
    "graph_labels": lambda: pk.graph(FIRST, "type").table,
    "graph_adjusted": lambda: (
        pk.graph(FIRST, "type", strata="side", covariates="value", weights="size").table
    ),
    "graph_space": lambda: pk.graph(FIRST, "type", window=BOX).table,
    "graph_shape": lambda: pk.graph(TREES, "type", window=SHAPE, given="a").table,
    "curves_labels": lambda: pk.curves(FIRST, "type", "a", "b"),
    "curves_space": lambda: pk.curves(FIRST, "type", "a", "b", window=BOX, weights="size"),
    "curves_shape": lambda: pk.curves(TREES, "type", "b", "c", window=SHAPE),
    "neighbours": lambda: pk.neighbours(FIRST, "type", "a", "b"),
    "response": lambda: pk.response(FIRST, "type", "value").table,
    "conspecific": lambda: (
        pk.response(FIRST, "type", "value", weights="size", conspecific=True).table
    ),
    "exposure": lambda: pk.response(FIRST, "type", "value", exposure="size").table,
    "compare_labels": lambda: study().compare("~ group + age").table,
    "compare_direct": lambda: study().compare("~ group", which="direct", pairs=CLASSES).table,
    "abundance": lambda: study().compare("~ group").abundance,
    "explained": lambda: pk.graph(FIRST, "type").explained,
    "band": lambda: pk.curves(FIRST, "type", "a", "b", band=True).eval("lo = lower\nhi = upper"),
    "compare_space": lambda: study(window=BOX).compare("~ age").table,
    "scores": lambda: study().scores(),
}


@pytest.mark.filterwarnings("ignore:.*The points are packed")
@pytest.mark.parametrize("name", CASES)
def test_python_gives_what_r_does(name, monkeypatch):
    monkeypatch.setattr(pk.settings, "portable", True)
    stored, found = pd.read_csv(FOLDER / f"{name}.csv"), CASES[name]()
    assert len(found) == len(stored)
    for column, wanted in stored.items():
        values = found[column.replace(".", "_")]
        if wanted.dtype.kind in "if" and wanted.notna().any():
            np.testing.assert_allclose(values, wanted, rtol=1e-6, atol=1e-6, err_msg=column)
        else:
            assert values.dropna().tolist() == wanted.dropna().tolist(), column
