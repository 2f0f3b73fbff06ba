"""Figures take the user's words and types, and say what they show."""

import numpy as np
import pytest
from matplotlib import pyplot

import partialk as pk


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def comparison(cohort):
    return pk.study(cohort, "cell_type", "image").compare("~ group")


def names_on(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def test_every_figure_takes_words_and_axes(cells, clean, comparison):
    figures = [
        *((clean, style) for style in ("heatmap", "network", "explained")),
        *((comparison, style) for style in ("intervals", "heatmap", "subjects")),
        (pk.curves(cells, "cell_type", "T cell", "B cell", band=True),),
        (pk.envelope(cells, "cell_type", "T cell", "B cell"),),
        (pk.neighbours(cells, "cell_type", "T cell", "B cell"),),
        (pk.response(cells, "cell_type", "GZMB"),),
    ]
    for result, *style in figures:
        own = pyplot.subplots()[1]
        ax = result.plot(*style, ax=own, title="A", xlabel="B", ylabel="C")
        assert ax is own and (ax.get_title(), ax.get_xlabel(), ax.get_ylabel()) == ("A", "B", "C")
        with pytest.raises(pk.InputError, match="no argument 'colour'"):
            result.plot(*style, ax=own, colour="red")


@pytest.mark.parametrize("style", ["heatmap", "network"])
def test_linked_types_lie_together_and_what_is_left_out_is_said(clean, style):
    linked = {"B cell", "T cell", "dendritic"}
    places = [at for at, name in enumerate(names_on(clean.plot(style))) if name in linked]
    assert np.ptp(places) == 2
    ax = clean.plot(style, types=["B cell", "dendritic"])
    assert set(names_on(ax)) == {"B cell", "dendritic"} and "without" in ax.get_title()


def test_no_pair_that_may_be_noise_is_darker_than_the_darkest_edge(clean):
    colours = np.sort(abs(clean.plot().collections[0].get_array()))
    edges = 2 * len(clean.edges)
    assert colours[-edges - 1] <= colours[-1] / 2


def test_a_heat_map_says_which_group_is_red(comparison):
    row = comparison.table.iloc[0]
    bar = comparison.plot("heatmap").figure.axes[1]
    assert f"Red: closer in {row['level']}" in bar.get_xlabel()


def test_the_bars_of_the_subjects_differ_by_the_tables_estimate(comparison):
    row = comparison.table.query("i == 'T cell' and j == 'dendritic'").iloc[0]
    ax = comparison.plot("subjects", pair=("dendritic", "T cell"))
    *dots, bars = ax.collections
    assert sum(len(one.get_offsets()) for one in dots) == 8
    first, second = (segment[0, 1] for segment in bars.get_segments())
    assert np.log(second / first) == pytest.approx(row["estimate"])
    with pytest.raises(pk.InputError, match="pair must name"):
        comparison.plot(pair=("T cell", "nothing"))
