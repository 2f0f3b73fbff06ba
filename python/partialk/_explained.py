"""A graph's three answers side by side: the table, its words and its figure."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ._arguments import Array
from ._engine import CONSTANTS
from ._errors import InputError
from ._plots import new_axes, plain
from ._results import names_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS = ("Direct edges", "Explained by others", "Together or apart, but neither")
# Each answer's colour, fill and marker.
_LOOKS = {
    "ordinary": ("0.35", "white", "o"),
    "partial": ("#0072B2", "#0072B2", "D"),
    "direct": ("#D55E00", "#D55E00", "o"),
}


def explained_table(rows: dict[str, Any], types: list[str], covariates: list[str]) -> pd.DataFrame:
    via = np.where(
        rows["via_type"] >= 0,
        names_at(types, rows["via_type"]),
        names_at(covariates, rows["via_covariate"]),
    )
    via[rows["via_trend"]] = "trend"
    table = pd.DataFrame(
        rows | {end: names_at(types, rows[end]) for end in "ij"} | {"via_type": via}
    )
    return table.drop(columns=["via_covariate", "via_trend"]).rename(columns={"via_type": "via"})


def ranked(rows: pd.DataFrame, direct: pd.DataFrame, ordinary: pd.DataFrame) -> pd.DataFrame:
    """With each pair's `kind`. Within each kind, the clearest attractions come first."""
    z = [rows[["i", "j"]].merge(table, how="left")["deviation"] for table in (direct, ordinary)]
    deviation = np.where(rows["edge"], *z)
    kind = np.where(rows["edge"], 0, 1 + rows["via"].isna())
    return rows.assign(kind=kind).iloc[np.lexsort((-abs(deviation), deviation < 0, kind))]


def _clearest(rows: pd.DataFrame, most: list[int], all_up_to: int) -> pd.DataFrame:
    kept = rows.groupby("kind").cumcount() < np.array(most)[rows["kind"]]
    return rows if len(rows) <= all_up_to else rows[kept]


def in_words(rows: pd.DataFrame) -> list[str]:
    """For the clearest ranked rows. `via` may only mark a zone, so it is never called the cause."""
    heading = ["Why the clearest pairs lie as they do (all are in .explained):"][: len(rows)]
    return heading + [_sentences(row) for _, row in _clearest(rows, [2, 3, 1], 6).iterrows()]


def _sentences(row: "pd.Series[Any]") -> str:
    is_clear, has_via = row["ordinary_lower"] * row["ordinary_upper"] > 0, pd.notna(row["via"])
    words = f"- Within {_short(row['r'])}, {row['i']} and {row['j']} have "
    words += f"{_effect(row['ordinary'])} by chance"
    words += "." if is_clear else ", but that is uncertain."
    if is_clear or has_via:
        explained = 1 - row["partial"] / row["ordinary"]
        alone = (
            f"and {row['via']} alone {_share(row['via_share'])}"
            if has_via
            else "but none of them clearly does"
        )
        if explained < CONSTANTS["least_explained"]:
            words += " The other types explain little or none of that."
        else:
            words += f" The others explain {_share(explained)} of that, {alone}."
    if row["edge"]:
        return f"{words} Within their own patches they have {_effect(row['direct'])} predicted."
    return f"{words} They have no direct edge."


def _short(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def _share(share: float) -> str:
    return f"{share:.0%}" if share < 0.995 else "all"


def _effect(effect: float) -> str:
    if effect >= 1:
        return f"{_short(1 + effect)} times as many close pairs as"
    return f"{_short(100 * abs(effect))}% {'more' if effect > 0 else 'fewer'} close pairs than"


def _compressed(effect: Any) -> Array:
    """Linear near 0 and logarithmic far from it, since a partial K can be negative."""
    return np.asarray(np.arcsinh(2 * np.asarray(effect, float)))


def explained_plot(rows: pd.DataFrame, ax: "Axes | None") -> "Axes":
    """The clearest of some ranked rows."""
    if rows.empty:
        raise InputError(
            "No pair is an edge in either table. To explain any pair, name it in pairs."
        )
    total, rows = len(rows), _clearest(rows, [6, 6, 3], 20)
    kinds, firsts, places = np.unique(rows["kind"], return_index=True, return_inverse=True)
    heights = -np.arange(len(rows)) - places - 1.0
    ax = new_axes(ax, 7, 1.6 + 0.3 * (len(rows) + len(kinds)))
    for height in heights:
        ax.axhspan(height - 0.46, height + 0.46, color="0.95", linewidth=0, zorder=0)
    ax.vlines(0 * heights, heights - 0.5, heights + 0.5, color="0.45", linewidth=0.8)
    effects, steps = _compressed(rows[list(_LOOKS)]), np.array([0.28, 0, -0.28])
    ax.plot(effects.T, heights + steps[:, None], color="0.65", linewidth=0.5)
    for at, (name, (colour, fill, marker)) in enumerate(_LOOKS.items()):
        ends = _compressed(rows[[f"{name}_lower", f"{name}_upper"]])
        ax.hlines(heights + steps[at], *ends.T, color=colour, linewidth=1.2)
        looks: dict[str, Any] = {"color": colour, "markerfacecolor": fill, "markersize": 3.5}
        ax.plot(effects[:, at], heights + steps[at], marker, label=name, **looks)
    for kind, first in zip(kinds, firsts, strict=True):
        _note(ax, 0, heights[first] + 0.9, _KINDS[kind], fontweight="bold")
    for height, via, share in zip(heights, rows["via"], rows["via_share"], strict=True):
        if pd.notna(via):
            _note(ax, 1.02, height, f"{min(share, 1):.0%} via\n{plain(via)}")
    names = [f"{plain(i)}\n{plain(j)}" for i, j in zip(rows["i"], rows["j"], strict=True)]
    ax.set_yticks(heights, names, fontsize="x-small")
    ax.set_ylim(heights.min() - 0.5, 0.5)
    _ratio_axis(ax, effects)
    shown = f"The clearest {len(rows)} of {total} pairs, with" if len(rows) < total else "With"
    ax.set_title(
        f"Why pairs of types lie together or apart\n{shown} 95% intervals", fontsize="medium"
    )
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, -1.9 / (1 - heights.min())), ncols=3, frameon=False
    )
    return ax


def _note(ax: "Axes", across: float, height: float, text: str, **looks: Any) -> None:
    ax.text(
        across,
        height,
        text,
        transform=ax.get_yaxis_transform(),
        va="center",
        fontsize="x-small",
        **looks,
    )


def _ratio_axis(ax: "Axes", effects: Array) -> None:
    low, high = min(effects.min(), -0.5), max(effects.max(), 0.5)
    ratios = np.array(
        [-10, -2, 0, 0.5, 1, 2, 4, 10, 30, 100, 1000]
        if high - low > 3
        else [0, 0.5, 1, 1.5, 2, 3, 5]
    )
    ax.set_xticks(_compressed(ratios - 1), [f"{ratio:g}" for ratio in ratios])
    ax.set_xlim(low - 0.04 * (high - low), high + 0.04 * (high - low))
    ax.set_xlabel("Close pairs, as a multiple of those expected")
    ax.tick_params(axis="y", length=0)
    ax.spines[["left", "right", "top"]].set_visible(False)
