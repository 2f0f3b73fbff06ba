"""Estimates with their intervals, one below another."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _drawing as draw
from ._drawing import COLUMN, QUIET
from ._errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 20


def intervals(rows: pd.DataFrame, ax: "Axes | None") -> tuple["Axes", str]:
    """Draws the clearest rows, and says which those are. Each has a `name`, an `estimate` with its
    `lower` and `upper` ends, a `p`, and whether it is an `edge`."""
    total = int(rows["p"].count())
    if total == 0:
        raise InputError("None of these rows was tested. Choose other types.")
    rows = rows.dropna(subset="p").nsmallest(_MOST_ROWS, "p").sort_values("estimate")
    ax = draw.new_axes(ax, max(COLUMN, draw.name_width(rows["name"]) + 2.4), 1.5 + 0.14 * len(rows))
    ax.axvline(0, color=QUIET, linewidth=0.8)
    heights, found = np.arange(len(rows)), rows["edge"].to_numpy(bool)
    ax.hlines(heights, rows["lower"], rows["upper"], color=np.where(found, "black", QUIET), lw=1)
    for chosen, name in ((found, "significant"), (~found, "not significant")):
        colours = ("black", "black") if chosen is found else (QUIET, "white")
        looks: dict[str, Any] = {"color": colours[0], "mfc": colours[1], "markersize": 3.5}
        ax.plot(rows["estimate"].to_numpy()[chosen], heights[chosen], "o", label=name, **looks)
    ax.set_yticks(heights, [draw.plain(name) for name in rows["name"]])
    ax.set_ylim(-0.7, len(rows) - 0.3)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    draw.key_below(ax, 3.2)
    return ax, f"The clearest {len(rows)} of {total} tests" * (len(rows) < total)
