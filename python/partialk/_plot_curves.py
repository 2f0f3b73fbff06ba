"""Figures of one pair of types: its curves, its envelope, and a map of its neighbours.

Curves are drawn as ratios to the value with no association, since otherwise the longest distances
would hide the short ones.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _drawing as draw
from ._arguments import Array
from ._drawing import ANSWER_COLOURS, COLUMN, QUIET, Words

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _places(table: pd.DataFrame, column: str) -> Array:
    """Where a column is drawn. The function C has no ratio."""
    used, values, theo = table.attrs, table[column].to_numpy(), table["theo"].to_numpy()
    if used["fun"] == "C":
        return np.asarray(values - theo)
    power = used.get("dimension", 2) if used["fun"] == "L" else 1
    ratio = values / np.where(theo > 0, theo, np.nan)
    return draw.compressed(np.sign(ratio) * abs(ratio) ** power - 1)


def _draw_curves(
    table: pd.DataFrame, lines: dict[str, str], band: list[str], ax: "Axes | None"
) -> "Axes":
    """`lines` has the column of each answer. Any `band` has its two columns and its name."""
    ax, r = draw.new_axes(ax, COLUMN, 3), table["r"].to_numpy()
    places = {column: _places(table, column) for column in [*lines.values(), *band[:2]]}
    ax.axhline(0, color=QUIET, linewidth=0.8)
    for answer, column in lines.items():
        style = "o" if len(r) == 1 else "--" if answer == "ordinary" else "-"
        ax.plot(r, places[column], style, color=ANSWER_COLOURS[answer], label=answer)
    if band:
        ax.fill_between(r, places[band[0]], places[band[1]], color="0.85", lw=0, label=band[2])
    if r.max() > table.attrs["range"]:
        ax.axvspan(table.attrs["range"], r.max(), color="0.93", label="out of range", zorder=0)
    if table.attrs["fun"] != "C":
        # At the very shortest distances a ratio rests on a pair or two, and may leave the figure.
        steady = (r >= r.max() / 25) | (len(r) < 20)
        held = np.concatenate([values[steady] for values in places.values()])
        ax.set_ylim(draw.ratio_axis(ax.yaxis, held, 0.05))
    draw.key_below(ax, 2.2)
    return ax


def _worded(ax: "Axes", used: dict[Any, Any], words: Words, subtitle: str = "") -> "Axes":
    pairs = f"Pairs {'at' if used['fun'] == 'pcf' else 'within'} r, observed / expected"
    title = used["i"] if used["i"] == used["j"] else f"{used['i']} and {used['j']}"
    label = "C(r)" if used["fun"] == "C" else pairs
    return draw.worded(ax, words, title, subtitle, xlabel="Distance r", ylabel=label)


def curves(table: pd.DataFrame, words: Words, ax: "Axes | None") -> "Axes":
    band = ["lower", "upper", "95% band"] if "lower" in table else []
    ax = _draw_curves(table, {"partial": "partial", "ordinary": "ordinary"}, band, ax)
    return _worded(ax, table.attrs, words)


def envelope(table: pd.DataFrame, words: Words, ax: "Axes | None") -> "Axes":
    used = table.attrs
    ax = _draw_curves(table, {used["which"]: "obs"}, ["lo", "hi", "no association"], ax)
    outside = ~table["obs"].between(table["lo"], table["hi"]).to_numpy()
    colour = ANSWER_COLOURS[used["which"]]
    ax.plot(table["r"][outside], _places(table, "obs")[outside], "o", color=colour, markersize=4)
    return _worded(ax, used, words, f"Over all the distances, p = {used['p']:.2g}")


def neighbours(table: pd.DataFrame, words: Words, ax: "Axes | None") -> "Axes":
    ax, used = draw.new_axes(ax, COLUMN, 4), table.attrs
    logs = np.log((table["observed"] + 1) / (table["predicted"].clip(lower=0) + 1)).to_numpy()
    limit = float(np.clip(np.quantile(abs(logs), 0.97), np.log(2), np.log(4)))
    on_top = np.argsort(abs(logs))
    x, y = (table[axis].to_numpy()[on_top] for axis in "xy")
    style: dict[str, Any] = {"cmap": "RdBu_r", "edgecolors": "0.4", "linewidths": 0.15}
    size = float(np.clip(6e3 / len(x), 1.5, 20))
    drawn = ax.scatter(x, y, size, logs[on_top], vmin=-limit, vmax=limit, **style)
    ax.set_aspect("equal")
    draw.colour_bar(ax, drawn, draw.ratio_marks(limit), "Neighbours, observed / predicted")
    return draw.worded(ax, words, f"{used['j']} within {used['r']:g} of each {used['i']}")
