"""What the figures share. They are made for a journal's column, and for colour-blind readers."""

import textwrap
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from ._arguments import Array, Names, places_of
from ._errors import InputError, need

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In points and inches.
FONT, COLUMN = 7.5, 3.5
ANSWER_COLOURS = {"ordinary": "0.35", "partial": "#0072B2", "direct": "#D55E00"}
QUIET = "0.55"


class Words(TypedDict, total=False):
    """Any of these replaces the figure's own, and `""` leaves it out."""

    title: str
    xlabel: str
    ylabel: str


def new_axes(ax: "Axes | None", width: float, height: float) -> "Axes":
    if ax is None:
        pyplot = need("matplotlib.pyplot", "to draw")
        ax = pyplot.subplots(figsize=(width, height), layout="compressed")[1]
    assert ax is not None
    ax.tick_params(labelsize=FONT)
    ax.spines[["right", "top"]].set_visible(False)
    return ax


def plain(name: object) -> str:
    """A name is never read as mathematics."""
    return str(name).replace("$", r"\$")


def name_width(names: Any) -> float:
    """About the inches that the longest of some names takes."""
    return 0.058 * max((len(line) for name in names for line in name.split("\n")), default=0)


def worded(ax: "Axes", words: Words, *title: str, xlabel: str = "", ylabel: str = "") -> "Axes":
    """Gives a figure its own words, with a line for each part of its `title`, or the user's."""
    unknown = set(words) - set(Words.__annotations__)
    if unknown:
        raise InputError(
            f"plot has no argument {min(unknown)!r}. It takes title, xlabel and ylabel. Change "
            "anything else on the axes that it returns."
        )

    def lines(*parts: str) -> str:
        return "\n".join(
            textwrap.fill(plain(line), 46) for part in parts for line in part.splitlines()
        )

    ax.set_title(words.get("title", lines(*title)), fontsize=FONT + 0.5)
    ax.set_xlabel(words.get("xlabel", lines(xlabel)), fontsize=FONT)
    ax.set_ylabel(words.get("ylabel", lines(ylabel)), fontsize=FONT)
    return ax


def key_below(ax: "Axes", lines: float) -> None:
    """A legend under this many lines of the axis's own text."""
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
    gaps: dict[str, Any] = {"borderaxespad": 1.5 * lines, "columnspacing": 1, "handletextpad": 0.4}
    ax.legend(**place, **gaps, ncols=3, frameon=False, fontsize=FONT)


def colour_bar(ax: "Axes", drawn: Any, marks: dict[float, str], label: str) -> None:
    bar = ax.figure.colorbar(drawn, ax=ax, location="bottom", shrink=0.8, aspect=28, pad=0.02)
    bar.set_ticks(list(marks), labels=list(marks.values()), fontsize=FONT)
    bar.set_label(label, fontsize=FONT)


def ratio_marks(limit: float) -> dict[float, str]:
    """For colours that stand for logs of ratios, out to a `limit`."""
    ratios = [ratio for ratio in (2, 4) if np.log(ratio) <= limit + 1e-9]
    marks = {0.0: "1"} | {float(np.log(ratio)): str(ratio) for ratio in ratios}
    return dict(sorted((marks | {-at: f"1/{mark}" for at, mark in marks.items() if at}).items()))


def compressed(effect: Any) -> Array:
    """Linear near 0 and logarithmic far from it, since a partial K can be negative."""
    return np.asarray(np.arcsinh(2 * np.asarray(effect, float)))


def ratio_axis(axis: Any, places: Array, least: float) -> tuple[float, float]:
    """Marks compressed effects as ratios. Gives limits that hold the `places`, and `least`."""
    known = np.r_[places[np.isfinite(places)], compressed([-least, least])]
    margin = 0.04 * np.ptp(known)
    low, high = known.min() - margin, known.max() + margin
    if high - low > 2.5:
        ratios = np.array([-10, -2, 0, 1, 2, 4, 10, 30, 100, 1000])
    else:
        locator = need("matplotlib.ticker", "to draw").MaxNLocator(6, steps=[1, 2, 5, 10])
        ratios = locator.tick_values(*(1 + np.sinh([low, high]) / 2))
    axis.set_ticks(compressed(ratios - 1), [f"{ratio:g}" for ratio in np.round(ratios, 9)])
    return float(low), float(high)


def chosen_types(types: Names | None, known: list[str]) -> list[str]:
    chosen = known if types is None else [known[at] for at in places_of(types, known, "types")]
    if not chosen:
        raise InputError("types is empty. Name some types, or leave it out.")
    return chosen


def like_together(values: Array) -> list[int]:
    """An order of a square table's rows in which like ones are neighbours, by average linkage."""
    values = np.nan_to_num(values)
    # A type is like itself, which brings types that attract each other side by side.
    np.fill_diagonal(values, max(abs(values).max(initial=0), 1e-9))
    directions = values / np.linalg.norm(values, axis=1, keepdims=True)
    clusters = [[row] for row in range(len(values))]
    while len(clusters) > 1:
        means = np.array([directions[cluster].mean(axis=0) for cluster in clusters])
        likeness = means @ means.T
        np.fill_diagonal(likeness, -np.inf)
        first, second = sorted(divmod(int(likeness.argmax()), len(clusters)))
        clusters[first] += clusters.pop(second)
    return clusters[0]


def short(value: float) -> str:
    """With two digits, and no exponent unless it is very large or small."""
    return f"{float(f'{value:.2g}'):g}"
