"""Figures of all the pairs of types: a heat map, and a network."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _drawing as draw
from ._arguments import Array, Names
from ._drawing import COLUMN, FONT
from ._errors import need

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Of more types than this, only those of the clearest pairs are drawn.
_ALL_TYPES = 30
_MOST_TYPES = 60
_SIGNS = {1: ("#B2182B", "-", "attraction"), -1: ("#2166AC", "--", "repulsion")}


def drawn_types(
    known: list[str], types: Names | None, tables: list[pd.DataFrame]
) -> tuple[list[str], str]:
    """The types to draw, and what that leaves out. Each table has `i`, `j`, `p` and `edge`."""
    rows = pd.concat([table.sort_values("p")[["i", "j", "edge"]] for table in tables])
    edges, shown = rows[rows["edge"]], draw.chosen_types(types, known)
    if types is None and len(known) > _ALL_TYPES:
        # With no edge, the clearest pairs show how far they are from being one.
        clearest = edges if len(edges) else rows.head(12)
        kept = set(pd.unique(clearest[["i", "j"]].to_numpy().ravel())[:_MOST_TYPES])
        shown = [name for name in known if name in kept]
    hidden = len(edges) - len(_among(edges, shown))
    cost = f", without {hidden} of {len(edges)} findings" if hidden else ", with every finding"
    return shown, f"{len(shown)} of {len(known)} types{cost}" * (len(shown) < len(known))


def _among(table: pd.DataFrame, types: list[str]) -> pd.DataFrame:
    return table[table["i"].isin(types) & table["j"].isin(types)]


def _square(table: pd.DataFrame, types: list[str], values: Any, empty: float) -> Array:
    i, j = (pd.Index(types).get_indexer(pd.Index(table[end])) for end in "ij")
    cells = np.full((len(types), len(types)), empty)
    cells[i, j] = cells[j, i] = values
    return cells


@dataclass
class Scale:
    """What the colours mean. With `ratios`, the values are logs and the key shows the ratios."""

    label: str
    ends: tuple[str, str] = ("apart", "together")
    ratios: bool = True


def heat_map(table: pd.DataFrame, types: list[str], scale: Scale, ax: "Axes | None") -> "Axes":
    """Each row has `i`, `j`, a `value`, and whether it is an `edge`."""
    table = _among(table, types)
    values = _square(table, types, table["value"], np.nan)
    marked = _square(table, types, table["edge"], 0.0) > 0
    sizes = abs(values[np.isfinite(values)])
    # A few extreme cells, or the noise of rare types, would wash out the findings.
    limit = max(float(np.quantile(sizes, 0.97)) if sizes.size else 0, 1e-9)
    limit = min(limit, abs(values[marked]).max(initial=0) or limit)
    limit = float(np.clip(limit, np.log(2), np.log(4))) if scale.ratios else limit
    # What may be noise is smaller, and never as dark as the darkest finding.
    palest = min(limit, abs(values[marked]).max(initial=0) or limit) / 3
    values = np.where(marked, values.clip(-limit, limit), values.clip(-palest, palest))
    order = draw.like_together(values * np.where(marked, 1, min(1, 3 / len(types))))
    values, marked = (cells[np.ix_(order, order)] for cells in (values, marked))
    names = [draw.plain(types[at]) for at in order]

    side = max(COLUMN, draw.name_width(names) + 0.115 * len(names) + 0.3)
    ax = draw.new_axes(ax, side, side + 1.3)
    drawn = _draw_cells(ax, values, marked, limit)
    ax.set_xticks(range(len(names)), names, rotation=90)
    ax.set_yticks(range(len(names)), names)
    ends = [float(f"{end:.1g}") for end in (-0.7 * limit, 0, 0.7 * limit)]
    marks = draw.ratio_marks(limit) if scale.ratios else {end: f"{end:g}" for end in ends}
    meaning = f"Blue: {scale.ends[0]}. Red: {scale.ends[1]}"
    draw.colour_bar(ax, drawn, marks, draw.plain(f"{scale.label}\n{meaning}"))
    return ax


def _draw_cells(ax: "Axes", values: Array, marked: Array, limit: float) -> Any:
    rows, columns = np.indices(values.shape).reshape(2, -1)
    untested = np.isnan(values) & ~np.eye(len(values), dtype=bool)
    halves = np.where(marked | untested, 0.5, 0.25).reshape(-1, 1, 1)
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    boxes = np.column_stack([columns, rows])[:, None] + halves * corners
    shown = (np.isfinite(values) | untested).ravel()
    colours = need("matplotlib", "to draw").colormaps["RdBu_r"].with_extremes(bad="0.88")
    cells = need("matplotlib.collections", "to draw").PolyCollection(
        boxes[shown], array=values.ravel()[shown], cmap=colours, clim=(-limit, limit), linewidths=0
    )
    ax.add_collection(cells)
    dots = np.where(abs(values[marked]) > 0.6 * limit, "white", "black")
    down, across = np.nonzero(marked)
    ax.scatter(across, down, s=3, c=dots, linewidths=0)
    borders = np.arange(len(values) + 1) - 0.5
    for rule in (ax.hlines, ax.vlines):
        rule(borders, borders[0], borders[-1], color="0.9", linewidth=0.4, zorder=0)
    ax.set(xlim=borders[[0, -1]], ylim=borders[[-1, 0]], aspect="equal")
    _hide_frame(ax)
    return cells


def _hide_frame(ax: "Axes") -> None:
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)


def network(graphs: dict[str, pd.DataFrame], types: list[str], ax: "Axes | None") -> "Axes":
    """An arc diagram of each table of edges, with attractions on its right and repulsions on its
    left. The types lie in one column, so that every name can be read."""
    graphs = {name: _among(edges, types) for name, edges in graphs.items()}
    # The last graph counts most in the order.
    links = sum(
        3.0**at * _square(edges, types, np.where(edges["sign"] > 0, 1, 0.2), 0.0)
        for at, edges in enumerate(graphs.values())
    )
    types = [types[at] for at in draw.like_together(np.asarray(links))]
    width = max(COLUMN, draw.name_width(types) + 2.2)
    ax = draw.new_axes(ax, width, 1.2 + max(0.125 * len(types), 1.2))
    strongest = max(abs(edges["deviation"].to_numpy()).max(initial=1) for edges in graphs.values())
    start, heading = 0.0, -0.6 - 0.04 * len(types)
    for name, edges in graphs.items():
        centre, start = _draw_arcs(ax, edges, types, start, strongest)
        ax.plot([centre] * len(types), range(len(types)), "ko", markersize=3, mfc="white", mew=0.7)
        ax.text(centre, heading, name, ha="center", va="center", fontsize=FONT, weight="bold")
    for row in range(0, len(types), 2):
        ax.axhspan(row - 0.5, row + 0.5, color="0.95", linewidth=0, zorder=0)
    for colour, line, name in _SIGNS.values():
        ax.plot([], [], line, color=colour, label=name)
    ax.set_yticks(range(len(types)), [draw.plain(name) for name in types])
    ax.set(xlim=(0, start), ylim=(len(types) - 0.5, 2 * heading + 0.6), xticks=[])
    _hide_frame(ax)
    draw.key_below(ax, 0.2)
    return ax


def _draw_arcs(
    ax: "Axes", edges: pd.DataFrame, types: list[str], start: float, strongest: float
) -> tuple[float, float]:
    """Draws one graph from `start` on. Gives the place of its nodes, and where it ends."""
    first, second = (pd.Index(types).get_indexer(pd.Index(edges[end])) for end in "ij")
    signs, bulges = edges["sign"].to_numpy(), (abs(first - second) / len(types)) ** 0.7
    left, right = (0.06 + bulges[signs == sign].max(initial=0.3) for sign in (-1, 1))
    angles = np.linspace(0, np.pi, 41)
    for at, deviation in enumerate(edges["deviation"]):
        across = start + left + signs[at] * bulges[at] * np.sin(angles)
        down = (first[at] + second[at] + (first[at] - second[at]) * np.cos(angles)) / 2
        colour, line, _ = _SIGNS[int(signs[at])]
        # A crowd of arcs is drawn thinner, so that each can still be followed.
        width = (0.4 + 1.5 * abs(deviation) / strongest) * min(1, 5 / np.sqrt(len(edges)))
        ax.plot(across, down, line, color=colour, linewidth=width)
    return start + left, start + left + right
