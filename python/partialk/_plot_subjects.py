"""One pair of a comparison, subject by subject, around the fitted values."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _drawing as draw
from ._design import Design
from ._drawing import COLUMN, QUIET
from ._engine import ask_study
from ._errors import need

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")


def group_names(design: Design) -> list[str]:
    """The levels of a factor, or the two values of a number that has no others."""
    labels, variable = design.labels, design.variable
    if pd.notna(labels["reference"].iloc[0]):
        return list(dict.fromkeys([labels["reference"].iloc[0], *labels["level"]]))
    is_number = variable is not None and design.outcome is None and len(labels) == 1
    values = np.unique(np.asarray(variable, float)) if is_number else np.zeros(0)
    return [f"{value:g}" for value in values] if len(values) == 2 else []


def _images(design: Design, estimates: Any) -> pd.DataFrame:
    """For each image: its `subject`, its place `x`, and the `effect` on its log ratio there."""
    subjects, groups = design.model["subjects"], group_names(design)
    if design.variable is None:
        return pd.DataFrame({"subject": subjects, "x": subjects + 1, "effect": 0.0})
    values = design.variable.iloc[:, 0].to_numpy()
    if pd.notna(design.labels["reference"].iloc[0]):
        # A factor's first contrasts are those of each level with the first.
        own = design.model["columns"] @ design.model["contrasts"][:, : len(groups) - 1]
        named = pd.Index(groups).get_indexer(pd.Index(values.astype(str)))
        is_named = design.term in design.variable
        x = named if is_named else np.where(own.any(axis=1), own.argmax(axis=1) + 1, 0)
        effect = np.r_[0, estimates][x]
    else:
        x = values.astype(float)
        effect = x * (estimates[0] if design.outcome is None and len(estimates) == 1 else np.nan)
        x = (x > x.min()).astype(int) if groups else x
    return pd.DataFrame({"subject": subjects, "x": x, "effect": effect})


def subject_dots(
    design: Design, counts: dict[str, Any], pair: int, estimates: Any, ax: "Axes | None"
) -> tuple["Axes", str]:
    """A dot for each subject and value of the tested term. Its area follows its weight. The fitted
    values differ by the `estimates`, and lie at the level of the data. Gives the axes, and any
    line that their title needs."""
    dots, groups = _images(design, estimates), group_names(design)
    dots["open"] = False if design.outcome is None else design.outcome[:, 1] == 0
    units = dots.groupby(["subject", "x"], sort=False).ngroup().to_numpy()
    found = ask_study(
        "SubjectRatios",
        counts=counts,
        pair=pair,
        subjects=design.model["subjects"],
        units=units,
        effects=dots["effect"].to_numpy(),
    )
    dots = dots.drop_duplicates(["subject", "x"])
    dots = dots.assign(ratio=found["ratio"], weight=found["weight"]).dropna(subset="ratio")
    dots["fitted"] = np.exp(dots["effect"] + found["level"][0])
    # Dots in a group fan out by their order, so that no random numbers are used.
    dots["across"] = dots["x"] + 0.3 * bool(groups) * (0.618 * dots["subject"] % 1 - 0.5)
    # A subject with no pairs has no log, and is a triangle below the rest.
    dots["none"] = dots["ratio"] < 1e-6
    dots.loc[dots["none"], "ratio"] = 0.8 * dots.loc[~dots["none"], "ratio"].to_numpy().min(
        initial=1
    )
    ax = draw.new_axes(ax, COLUMN, 3)
    ax.axhline(1, color=QUIET, linewidth=0.8)
    _draw_dots(ax, dots.sort_values("x"), groups, is_joined=design.variable is not None)
    _ratio_scale(ax)
    return ax, "Triangles have no close pair" if dots["none"].any() else ""


def _draw_dots(ax: "Axes", dots: pd.DataFrame, groups: list[str], is_joined: bool) -> None:
    for _, own in dots.groupby("subject"):
        if is_joined and len(own) > 1:
            ax.plot(own["across"], own["ratio"], color="0.75", linewidth=0.6, zorder=1)
    places = dots["x"].to_numpy().astype(int) if groups else np.zeros(len(dots), int)
    dots = dots.assign(colour=np.array(_COLOURS)[places % len(_COLOURS)])
    for (none, is_open), own in dots.groupby(["none", "open"]):
        ax.scatter(
            own["across"],
            own["ratio"],
            14 * (0.4 + np.sqrt(own["weight"])) ** 2,
            marker="v" if none else "o",
            edgecolors=own["colour"].tolist(),
            facecolors="none" if none or is_open else own["colour"].tolist(),
            linewidths=0.7,
        )
    if groups:
        bars = dots.drop_duplicates("x")
        ax.hlines(bars["fitted"], bars["x"] - 0.25, bars["x"] + 0.25, color="black")
        ax.set_xticks(range(len(groups)), [draw.plain(name) for name in groups])
        ax.set_xlim(-0.5, len(groups) - 0.5)
    else:
        ax.plot(dots["x"], dots["fitted"], color="black")


def _ratio_scale(ax: "Axes") -> None:
    ticker = need("matplotlib.ticker", "to draw")
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    is_wide = high / low > 5
    ax.yaxis.set_major_locator(
        ticker.LogLocator(subs=(1, 2, 5)) if is_wide else ticker.AutoLocator()
    )
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_locator(ticker.NullLocator())
