"""Pictures of results. Each function returns its axes."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ._arguments import Array
from ._errors import need

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ATTRACTION, _REPULSION, _QUIET = "#b2182b", "#2166ac", "0.55"
# More names than this along an axis could not be read.
_MOST_NAMES = 60


def new_axes(ax: "Axes | None", width: float, height: float) -> "Axes":
    if ax is not None:
        return ax
    pyplot = need("matplotlib.pyplot", "to draw")
    made: Axes = pyplot.subplots(figsize=(width, height), layout="constrained")[1]
    return made


def plain(name: object) -> str:
    """A name is never read as mathematics."""
    return str(name).replace("$", r"\$")


def _ratio_key(ax: "Axes", drawn: Any, limit: float, label: str) -> None:
    """A colour bar for logs to the base 2, marked with the ratios."""
    ticks = np.linspace(-limit, limit, 5)
    key = ax.figure.colorbar(drawn, ax=ax, shrink=0.7, label=label)
    key.set_ticks(ticks.tolist(), labels=[f"{2**tick:.2g}" for tick in ticks])


def _limit(logs: Array) -> float:
    known = np.abs(logs[np.isfinite(logs)])
    return float(max(np.ceil(np.quantile(known, 0.95)), 1)) if known.size else 1.0


def heat_map(table: pd.DataFrame, types: list[str], title: str, ax: "Axes | None") -> "Axes":
    if len(types) > _MOST_NAMES:
        clearest = table.sort_values("p")[["i", "j"]].to_numpy().ravel()
        shown = set(pd.unique(clearest)[:_MOST_NAMES])
        title += f", for the {_MOST_NAMES} clearest of {len(types)} types"
        types = [name for name in types if name in shown]
        table = table[table["i"].isin(shown) & table["j"].isin(shown)]
    side = 3.5 + 0.2 * len(types)
    ax = new_axes(ax, side + 1.3, side)
    i, j = (pd.Index(types).get_indexer(pd.Index(table[end])) for end in "ij")
    logs = np.log2(np.maximum(table["effect"].to_numpy() + 1, 1e-9))
    edge, limit = table["edge"].to_numpy(), _limit(logs)
    cells, opacity = np.full((2, len(types), len(types)), [[[np.nan]], [[0]]])
    cells[i, j] = cells[j, i] = logs
    # The largest effects are the noise of rare types, so only an edge has its full colour.
    opacity[i, j] = opacity[j, i] = np.where(edge, 1, 0.3)
    drawn = ax.imshow(cells, cmap="RdBu_r", vmin=-limit, vmax=limit, alpha=opacity)
    rows, columns = np.r_[i[edge], j[edge]], np.r_[j[edge], i[edge]]
    ax.scatter(columns, rows, s=22, color="black", edgecolors="white", linewidths=0.6)
    names = [plain(name) for name in types]
    ax.set_xticks(range(len(names)), names, rotation=60, ha="right", rotation_mode="anchor")
    ax.set_yticks(range(len(names)), names)
    ax.set_title(f"{title}\nSignificant pairs have a dot, and the rest are pale", fontsize="medium")
    _ratio_key(ax, drawn, limit, "close pairs, observed / predicted")
    return ax


def network(table: pd.DataFrame, types: list[str], title: str, ax: "Axes | None") -> "Axes":
    edges = table[table["edge"]]
    if len(types) > _MOST_NAMES / 2:
        joined = {*edges["i"], *edges["j"]}
        title += f", for the {len(joined)} of {len(types)} types with an edge"
        types = [name for name in types if name in joined]
    ax = new_axes(ax, 7.5, 7)
    angles = 2 * np.pi * np.arange(len(types)) / max(len(types), 1)
    place = dict(zip(types, np.exp(1j * angles), strict=True))
    styles = {1: (_ATTRACTION, "-", "attraction"), -1: (_REPULSION, "--", "repulsion")}
    for sign, (colour, line, name) in styles.items():
        ax.plot([], [], line, color=colour, label=name)
        for i, j in edges.loc[edges["sign"] == sign, ["i", "j"]].to_numpy():
            ends = np.array([place[i], place[j]])
            ax.plot(ends.real, ends.imag, line, color=colour, linewidth=2)
    ax.scatter(np.cos(angles), np.sin(angles), s=70, color="0.25", zorder=3)
    for name, angle in zip(types, angles, strict=True):
        x, y = 1.07 * np.cos(angle), 1.07 * np.sin(angle)
        turn = np.degrees(angle) + 180 * (x < 0) if len(types) > 10 else 0
        side = "right" if x < 0 else "left"
        ax.text(x, y, plain(name), ha=side, va="center", rotation=turn, rotation_mode="anchor")
    reach = 1.15 + min(0.045 * max(map(len, types), default=0), 1.5)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", title=title)
    ax.set_axis_off()
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    return ax


def curves(table: pd.DataFrame, ax: "Axes | None") -> "Axes":
    ax, used = new_axes(ax, 6, 4), table.attrs
    ax.axhline(0, color=_QUIET, linewidth=0.8)
    if "lower" in table:
        lower, upper = (table[end] - table["theo"] for end in ("lower", "upper"))
        ax.fill_between(table["r"], lower, upper, color="0.85", linewidth=0, label="95% band")
    ax.plot(table["r"], table["partial"] - table["theo"], color=_ATTRACTION, label="partial")
    ax.plot(table["r"], table["ordinary"] - table["theo"], "--", color="0.2", label="ordinary")
    if table["r"].max() > used["range"]:
        ax.axvspan(used["range"], table["r"].max(), color="0.92", label="beyond the usable range")
    ax.set(xlabel="r", ylabel=f"{used['fun']}(r), less its value with no association")
    ax.set_title(plain(f"{used['i']} and {used['j']}"))
    ax.legend(frameon=False)
    return ax


def envelope(table: pd.DataFrame, ax: "Axes | None") -> "Axes":
    ax, used = new_axes(ax, 6, 4), table.attrs
    lo, hi, obs = (table[name] - table["theo"] for name in ("lo", "hi", "obs"))
    ax.fill_between(table["r"], lo, hi, color="0.85", linewidth=0, label="no association")
    ax.axhline(0, color=_QUIET, linewidth=0.8)
    ax.plot(table["r"], obs, "o-", color=_ATTRACTION, label=used["which"])
    ax.set(xlabel="r", ylabel=f"{used['fun']}(r), less its value with no association")
    ax.set_title(plain(f"{used['i']} and {used['j']}, p = {used['p']:.2g}"))
    ax.legend(frameon=False)
    return ax


def neighbours(table: pd.DataFrame, ax: "Axes | None") -> "Axes":
    ax, used = new_axes(ax, 7, 5.5), table.attrs
    logs = np.log2((table["observed"] + 1) / (table["predicted"].clip(lower=0) + 1)).to_numpy()
    limit, on_top = _limit(logs), np.argsort(np.abs(logs))
    x, y = (table[axis].to_numpy()[on_top] for axis in "xy")
    style: dict[str, Any] = {"cmap": "RdBu_r", "edgecolors": "0.4", "linewidths": 0.2}
    size = float(np.clip(2e4 / len(x), 2, 40))
    drawn = ax.scatter(x, y, size, logs[on_top], vmin=-limit, vmax=limit, **style)
    ax.set(aspect="equal", title=plain(f"{used['j']} within {used['r']:g} of each {used['i']}"))
    _ratio_key(ax, drawn, limit, "neighbours, observed / predicted")
    return ax


def dots(rows: pd.DataFrame, label: str, ax: "Axes | None") -> "Axes":
    """The clearest 20 rows. Each has a `name`, an `estimate` and its interval, and `found`."""
    rows = rows.dropna(subset="p").nsmallest(20, "p").sort_values("estimate")
    ax = new_axes(ax, 6 + 0.08 * max(map(len, rows["name"]), default=0), 1.8 + 0.25 * len(rows))
    ax.axvline(0, color=_QUIET, linewidth=0.8)
    heights, found = np.arange(len(rows)), rows["found"].to_numpy()
    ax.hlines(heights, rows["lower"], rows["upper"], color=np.where(found, "black", _QUIET))
    for chosen, fill, name in (
        (found, "black", "significant"),
        (~found, "white", "not significant"),
    ):
        estimates = rows["estimate"].to_numpy()[chosen]
        ax.scatter(estimates, heights[chosen], c=fill, edgecolors="black", zorder=3, label=name)
    ax.set_yticks(heights, [plain(name) for name in rows["name"]])
    ax.set_xlabel(label)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax
