"""The figure of a graph's three answers, with a row for each of its clearest pairs."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _drawing as draw
from ._arguments import Array
from ._drawing import ANSWER_COLOURS, COLUMN, FONT, Words
from ._errors import InputError
from ._explained import clearest_of_kinds

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS = ("Direct edges", "Explained by others", "No edge, and not explained")


def explained_plot(rows: pd.DataFrame, words: Words, ax: "Axes | None") -> "Axes":
    """The clearest of some ranked rows."""
    if rows.empty:
        raise InputError(
            "No pair here is an edge in either table. To explain any pair, name it in pairs."
        )
    total, rows = len(rows), clearest_of_kinds(rows, [6, 6, 3], 20)
    kinds, firsts, places = np.unique(rows["kind"], return_index=True, return_inverse=True)
    heights = -np.arange(len(rows)) - places - 1.0
    names = [f"{draw.plain(i)}\n{draw.plain(j)}" for i, j in zip(rows["i"], rows["j"], strict=True)]
    notes = [_about(*row) for row in zip(rows["r"], rows["via"], rows["via_share"], strict=True)]
    width = draw.name_width(names) + draw.name_width(notes) + 1.9
    ax = draw.new_axes(ax, max(COLUMN, width), 1.3 + 0.27 * (len(rows) + len(kinds)))
    _draw_answers(ax, rows, heights)
    for kind, first in zip(kinds, firsts, strict=True):
        _note(ax, 0, heights[first] + 0.85, _KINDS[kind], fontweight="bold")
    for height, note in zip(heights, notes, strict=True):
        _note(ax, 1.02, height, note)
    ax.set_yticks(heights, names, linespacing=1)
    ax.set_ylim(heights.min() - 0.5, 0.5)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    draw.key_below(ax, 2.2)
    shown = [f"The clearest {len(rows)} of {total} pairs"] if len(rows) < total else []
    title = (
        "Why pairs of types lie together or apart",
        *shown,
        "95% intervals, for each pair alone",
    )
    return draw.worded(ax, words, *title, xlabel="Close pairs, as a multiple of those expected")


def _about(r: float, via: Any, share: float) -> str:
    """A row's distance, and what explains most of it."""
    distance = f"r = {draw.short(r)}"
    if pd.isna(via):
        return distance
    return f"{distance}; {min(share, 1):.0%} via\n{draw.plain(via)}"


def _draw_answers(ax: "Axes", rows: pd.DataFrame, heights: Array) -> None:
    """The three answers lie one below another, and a thin line follows the effect through them."""
    for height in heights:
        ax.axhspan(height - 0.46, height + 0.46, color="0.95", linewidth=0, zorder=0)
    ax.vlines(0 * heights, heights - 0.5, heights + 0.5, color="0.45", linewidth=0.8)
    effects, steps = draw.compressed(rows[list(ANSWER_COLOURS)]), np.array([0.28, 0, -0.28])
    ax.plot(effects.T, heights + steps[:, None], color="0.65", linewidth=0.5)
    for at, (name, colour) in enumerate(ANSWER_COLOURS.items()):
        ends = draw.compressed(rows[[f"{name}_lower", f"{name}_upper"]])
        ax.hlines(heights + steps[at], *ends.T, color=colour, linewidth=1.1)
        fill = "white" if name == "ordinary" else colour
        looks: dict[str, Any] = {"color": colour, "markerfacecolor": fill, "markersize": 3}
        ax.plot(effects[:, at], heights + steps[at], "oDo"[at], label=name, **looks)
    # The axis holds every estimate, and the intervals unless they reach far beyond those.
    estimates = np.r_[rows[list(ANSWER_COLOURS)].to_numpy().ravel(), 0]
    limits = rows.filter(regex="_(lower|upper)$").to_numpy().ravel()
    held = limits.clip(estimates.min() - 0.25, 1.5 * estimates.max() + 0.5)
    ax.set_xlim(draw.ratio_axis(ax.xaxis, draw.compressed(np.r_[estimates, held]), 0.25))


def _note(ax: "Axes", across: float, height: float, text: str, **looks: Any) -> None:
    place = ax.get_yaxis_transform()
    ax.text(
        across, height, text, transform=place, va="center", fontsize=FONT, linespacing=1, **looks
    )
