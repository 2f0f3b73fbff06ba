"""The awkward inputs that R runs too. tests/testthat/test-cases-awkward.R describes their file."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import partialk as pk

FOLDER = Path(__file__).parents[2] / "tests" / "testthat" / "fixtures" / "cases"
POINTS = pd.read_csv(FOLDER / "points.csv")[["x", "y", "type", "value", "size", "image"]]
CASES = pd.read_csv(FOLDER / "awkward.csv", dtype=str, keep_default_na=False)


def table_of(case):
    table = POINTS[(POINTS["image"] == 1) | (case.rows == "all")]
    if case.assign:
        table = table.eval(case.assign.replace("; ", "\n"), engine="python")
    if case.rows == "unique":
        table = table.drop_duplicates(["x", "y"])
    names = dict(pair.split("=") for pair in case.rename.split("; ") if pair)
    return pd.concat([table.rename(columns=names)] * int(case.copies or 1))


def graph_of(table, window):
    sides = window if window == "box" else [float(end) for end in window.split()] or None
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        return pk.graph(table, "type", window=sides).table, [str(one.message) for one in said]


@pytest.mark.parametrize("case", list(CASES.itertuples()), ids=CASES["case"])
def test_an_awkward_input_has_its_outcome(case):
    if case.outcome == "error":
        with pytest.raises(pk.InputError, match=case.words):
            graph_of(table_of(case), case.window)
        return
    found, said = graph_of(table_of(case), case.window)
    assert case.words in " ".join(said)
    if case.outcome == "same":
        clean = graph_of(POINTS[POINTS["image"] == 1], case.window and "0 27 0 27")[0]
        np.testing.assert_allclose(found["deviation"], clean["deviation"], atol=0.02)
