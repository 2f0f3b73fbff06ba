"""The figures of a comparison, each of which says what its direction means."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _drawing as draw
from ._arguments import Names, as_list, choice, text_of
from ._design import Design
from ._drawing import Words
from ._engine import ask_study
from ._errors import InputError
from ._plot_intervals import intervals
from ._plot_pairs import Scale, drawn_types, heat_map
from ._plot_subjects import group_names, subject_dots

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def row_names(table: pd.DataFrame) -> "pd.Series[Any]":
    names = table["i"] + (" and " + table["j"]).where(table["i"] != table["j"], " with itself")
    return table["class"].fillna(names) if "class" in table else names


def _title(used: dict[str, Any], term: str) -> str:
    return f"{used['which'].capitalize()} association, {term}"


def _scale(row: "pd.Series[Any]", design: Design | None) -> Scale:
    """What an estimate below 0 and one above 0 say of a pair, for one contrast."""
    term, label = row["term"], "Difference in log(observed / expected)"
    groups = group_names(design) if design else []
    if "hazard_ratio" in row:
        return Scale("Log hazard ratio", ("lower hazard if close", "higher hazard"), ratios=False)
    if term == "mean":
        return Scale("Mean log(observed / expected)", ratios=False)
    if pd.notna(row["reference"]):
        ends = [f"closer in {row[end]}" for end in ("reference", "level")]
    elif len(groups) == 2:
        ends = [f"closer in {term} {name}" for name in groups]
    else:
        ends = [f"closer at {end} {term}" for end in ("low", "high")]
    return Scale(label, (ends[0], ends[1]), ratios=False)


def _of_term(table: pd.DataFrame, term: str | None) -> pd.DataFrame:
    if term is None:
        return table
    return table[table["term"] == choice(term, "term", tuple(table["term"].unique()))]


def _types_of(table: pd.DataFrame) -> list[str]:
    return list(pd.unique(table[["i", "j"]].dropna().to_numpy().ravel()))


def comparison_intervals(
    table: pd.DataFrame,
    used: dict[str, Any],
    design: Design | None,
    chosen: tuple[str | None, Names | None],
    words: Words,
    ax: "Axes | None",
) -> "Axes":
    """`chosen` has any term and any types."""
    table, types = _of_term(table, chosen[0]), chosen[1]
    scale, terms = _scale(table.iloc[0], design), table["term"].unique()
    if types is not None:
        shown = draw.chosen_types(types, _types_of(table))
        table = table[table["i"].isin(shown) & table["j"].isin(shown)]
    is_one = len(terms) == 1
    names = row_names(table) if is_one else row_names(table) + ", " + table["term"]
    ax, shown_rows = intervals(table.assign(name=names), ax)
    title = _title(used, terms[0] if is_one else used["formula"])
    label = scale.label + f"\nRight: {scale.ends[1]}" * is_one
    return draw.worded(ax, words, title, shown_rows, xlabel=label)


def comparison_heat_map(
    table: pd.DataFrame,
    used: dict[str, Any],
    design: Design | None,
    chosen: tuple[str | None, Names | None],
    words: Words,
    ax: "Axes | None",
) -> "Axes":
    """Of the chosen term, or else the one with the clearest finding."""
    table = _of_term(table, chosen[0] or table.sort_values("p")["term"].iloc[0]).dropna(subset="i")
    if table.empty:
        raise InputError("Classes of pairs have no place in a heat map. Leave out the style.")
    types, left_out = drawn_types(_types_of(table), chosen[1], [table])
    ax = heat_map(table.assign(value=table["estimate"]), types, _scale(table.iloc[0], design), ax)
    dots = f"Findings have a dot ({used['adjust']}, alpha = {used['alpha']:g})"
    return draw.worded(ax, words, _title(used, table["term"].iloc[0]), dots, left_out)


def comparison_subjects(
    table: pd.DataFrame,
    used: dict[str, Any],
    design: Design,
    counts: list[dict[str, Any]],
    pair: Names | None,
    words: Words,
    ax: "Axes | None",
) -> "Axes":
    """Of the chosen pair, or else the clearest, at its clearest distance."""
    row = _rows_of(table, pair).sort_values("p").iloc[0]
    if np.isnan(row["p"]):
        raise InputError(f"This pair was not tested: {row['reason']}. Choose another.")
    column = table.index.get_indexer(pd.Index([row.name]))[0] // len(design.labels)
    at_r = min(counts, key=lambda one: abs(float(np.ravel(one["r"])[0]) - row["r"]))
    estimates = np.array([row["estimate"]])
    if len(design.labels) > 1:
        # Each contrast has its own clearest distance, and the figure has one.
        level = {name: used[name] for name in ("alpha", "adjust")}
        found = ask_study("Compare", counts=[at_r], design=design.model, level=level)
        estimates = found["contrasts"]["estimate"].reshape(-1, len(design.labels))[column]
    ax, remark = subject_dots(design, at_r, int(column), estimates, ax)
    size = f"{row['term']}: {row['estimate']:.3g} ({row['lower']:.2g} to {row['upper']:.2g})"
    across = "Subject" if design.variable is None else design.term
    return draw.worded(
        ax,
        words,
        row_names(table).iloc[column * len(design.labels)],
        f"{used['which'].capitalize()} log ratio",
        size,
        f"Adjusted p = {row['p_adjusted']:.1g}",
        remark,
        xlabel=across if design.outcome is None else "Time (open: censored)",
        ylabel=f"Observed / expected pairs, r = {row['r']:g}",
    )


def _rows_of(table: pd.DataFrame, pair: Names | None) -> pd.DataFrame:
    if pair is None:
        return table
    ends = [text_of(end) for end in as_list(pair)]
    has_ends = [{i, j} == set(ends) for i, j in zip(table["i"], table["j"], strict=True)]
    rows: pd.DataFrame = table[np.array(has_ends) | (row_names(table) == " and ".join(ends))]
    if rows.empty or len(ends) > 2:
        example = tuple(table[["i", "j"]].dropna().to_numpy()[:1].ravel()) or table["class"].iloc[0]
        raise InputError(
            f"pair must name a pair or a class that was compared, such as {example!r}."
        )
    return rows
