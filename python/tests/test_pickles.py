"""What an earlier release pickled still opens, prints, draws and compares."""

import lzma
import pickle
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot

import partialk as pk


def saved(release):
    with lzma.open(Path(__file__).parent / "fixtures" / f"{release}.pickle.xz") as file:
        return pickle.load(file)


@pytest.mark.parametrize("release", ["0.4.0", "0.5.0"])
def test_each_result_prints_and_draws(release):
    results = saved(release)
    for name, result in results.items():
        assert len(result.table) > 0 and repr(result)
        assert name == "study" or result.plot().has_data()
    assert results["graph"].plot("network").has_data()
    assert results["comparison"].plot("heatmap").has_data()
    assert results["graph"].edges["j"].tolist() == ["dendritic"] * 2
    pyplot.close("all")


def test_a_study_of_0_4_0_compares_and_says_what_it_lacks():
    results = saved("0.4.0")
    study, before = results["study"], results["comparison"].table
    with pytest.warns(pk.PartialKWarning, match="earlier release"):
        again = study.compare("~ group").table
    np.testing.assert_allclose(again["estimate"], before["estimate"], atol=0.1)
    with pytest.raises(pk.InputError, match=r"run partialk\.study again"):
        study.compare("~ group", r=[7, 9])
    with pytest.raises(pk.InputError, match=r"Run partialk\.graph again"):
        results["graph"].plot("explained")
