"""The core's comparison of a study's counts, as tables."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from ._analysis import Pair
from ._arguments import Names, as_list, choice, text_of
from ._counts import Gathered
from ._design import Design
from ._drawing import Words
from ._engine import ask_study
from ._errors import InputError, listed
from ._plot_comparison import (
    comparison_heat_map,
    comparison_intervals,
    comparison_subjects,
    row_names,
)
from ._results import Result, clearest, describe_distances, describe_shown
from ._survival import compare_survival

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Why a row has no test, by the core's codes.
_REASONS = {
    "absent": "too few subjects have the pair",
    "events": "too few subjects with the pair had an event",
    "unconverged": "Cox's model did not converge",
}
_HAZARDS = ["hazard_ratio", "hazard_lower", "hazard_upper"]


@dataclass(repr=False, eq=False)
class Comparison(Result):
    """Which pairs of types differ between subjects.

    Attributes:
        table: It has a row for each pair and contrast, at that row's clearest distance `r`.
            `estimate` is the change in the log of observed over predicted pairs, and lies between
            `lower` and `upper`. `se` is its standard error, with `df` degrees of freedom. `p`
            allows for all the distances, and `p_adjusted` also for the number of rows. A true
            change below `detectable` could well have been missed. `ordinary` is the estimate with
            nothing adjusted for, `n` counts the subjects that have the pair, and `reason` says
            why a row has no test. For survival, `hazard_ratio` is for one standard deviation of
            the score, and lies between `hazard_lower` and `hazard_upper`.
        overall: For a term with several contrasts, it has a test of them all for each pair.
        settings: It holds the formula, the `distances` and the error rate.
        abundance: It applies the same design to each type's share of the points, which shows
            composition beside arrangement. It is `None` for `"~ 1"`.
    """

    table: pd.DataFrame
    overall: pd.DataFrame | None
    settings: dict[str, Any]
    # A comparison of 0.4.0 has none of these.
    abundance: pd.DataFrame | None = None
    _counts: list[dict[str, Any]] | None = None
    _design: Design | None = None

    def plot(
        self,
        style: str | None = None,
        *,
        pair: Names | None = None,
        term: str | None = None,
        types: Names | None = None,
        ax: "Axes | None" = None,
        **words: Unpack[Words],
    ) -> "Axes":
        """Draws the comparison, and returns the axes.

        Args:
            style: `"intervals"` shows the clearest estimates, and is the default unless a `pair` is
                given. `"heatmap"` shows every pair. `"subjects"` shows one pair in each subject.
            pair: It names the two types, or the class, whose subjects are drawn. The default is the
                clearest pair.
            term: It names one of the table's terms. A heat map's default is the clearest.
            types: Only the pairs among these types are drawn.
            ax: The figure is drawn on these matplotlib axes, in place of new ones.
            **words: `title`, `xlabel` and `ylabel` replace the figure's own.
        """
        usual = "intervals" if pair is None else "subjects"
        style = choice(style or usual, "style", ("intervals", "heatmap", "subjects"))
        unused = [term, types] if style == "subjects" else [pair]
        if any(argument is not None for argument in unused):
            raise InputError("Only the subjects take a pair, and they take neither term nor types.")
        table = self.table.assign(edge=self._found(self.table))
        if style != "subjects":
            figure = comparison_heat_map if style == "heatmap" else comparison_intervals
            return figure(table, self.settings, self._design, (term, types), words, ax)
        if self._design is None or self._counts is None:
            raise InputError("An earlier release made this comparison. Compare the study again.")
        return comparison_subjects(
            table, self.settings, self._design, self._counts, pair, words, ax
        )

    def _found(self, table: pd.DataFrame) -> "pd.Series[bool]":
        return table["p_adjusted"] <= float(self.settings["alpha"])

    def _summary(self) -> tuple[str, pd.DataFrame]:
        table, found, used = self.table, self._found(self.table), self.settings
        words = (
            f"{used['which'].capitalize()} association "
            f"{describe_distances(used, 'at the clearest of')}: {used['formula']}. "
            f"{found.sum()} of {table['p'].count()} tests are significant "
            f"({used['adjust']}, alpha = {used['alpha']:g})."
        )
        if "class" in table:
            table = table.assign(pairs=row_names(table)).drop(columns=["i", "j"])
        sizes = _HAZARDS if "hazard_ratio" in table else ["term", "estimate", "lower", "upper"]
        wanted = ["pairs", "i", "j", *sizes, "ordinary", "r", "p_adjusted", "n"]
        shown = table["p"].notna() if used.get("chosen") else found
        columns = [name for name in wanted if name in table]
        return words + describe_shown(found.sum()), clearest(table, shown, columns)

    def _remarks(self) -> list[str]:
        table, remarks = self.table, []
        if "hazard_ratio" in table:
            remarks.append("The hazard ratio is for one standard deviation of the score.")
        missed = table.loc[table["estimate"].abs() < table["detectable"], "detectable"]
        if len(missed) and "hazard_ratio" not in table:
            remarks.append(
                f"For a typical pair, an estimate below {missed.median():.2g} could well have been "
                "missed. The column detectable has each pair's limit."
            )
        remarks += [f"{n} not tested: {why}." for why, n in table["reason"].value_counts().items()]
        if self.abundance is not None and self._design is not None:
            types = self.abundance.loc[self._found(self.abundance), "type"].unique()
            share = f"the share of {listed(types)} goes" if len(types) else None
            remarks.append(
                f"Composition: {share or 'no share of the points goes clearly'} with "
                f"{self._design.term}. The table .abundance has each type's test."
            )
        return remarks


def read_classes(
    pairs: Any, read_pairs: Callable[[Any], list[Pair]]
) -> tuple[list[Pair], pd.DataFrame, list[list[int]] | None]:
    """The pairs to count, the names of the table's rows, and any classes as lists of pairs."""
    rows = as_list(pairs.to_numpy() if isinstance(pairs, pd.DataFrame) else pairs)
    if not rows or any(len(as_list(row)) != 3 for row in rows):
        chosen = read_pairs(None if pairs is None else rows)
        return chosen, pd.DataFrame(chosen, columns=["i", "j"]), None
    classes: dict[Pair, str | None] = {}
    for *ends, name in map(as_list, rows):
        (pair,) = read_pairs([ends])
        own = None if pd.isna(name) else text_of(name)
        if classes.setdefault(pair, own) != own:
            raise InputError(f"pairs puts {pair} in two classes. Give each pair one.")
    # A pair with no class stays a row of its own.
    members: dict[tuple[str | None, ...], list[int]] = {}
    for at, (pair, name) in enumerate(classes.items()):
        members.setdefault((*pair, None) if name is None else (None, None, name), []).append(at)
    names = pd.DataFrame(list(members), columns=["i", "j", "class"])
    return list(classes), names, list(members.values())


def compare(
    found: Gathered, rows: pd.DataFrame, types: list[str], design: Design, settings: dict[str, Any]
) -> Comparison:
    level = {name: settings[name] for name in ("alpha", "adjust")}

    def tested(counts: list[dict[str, Any]]) -> Any:
        if design.outcome is not None:
            return {"contrasts": compare_survival(design, counts, level)}
        return ask_study("Compare", "Comparing", counts=counts, design=design.model, level=level)

    tests = tested(found.counts)
    table = _as_table(rows.merge(design.labels, how="cross"), tests["contrasts"])
    if table["p"].isna().all():
        raise InputError(
            f"No pair could be tested against {design.term!r}: {table['reason'].iloc[0]}."
        )
    if settings["which"] == "ordinary":
        del table["ordinary"]
    overall = _as_table(rows, tests["overall"]) if len(design.labels) > 1 else None
    abundance = None
    if found.abundance is not None and design.variable is not None:
        names = pd.DataFrame({"type": types}).merge(design.labels, how="cross")
        abundance = _as_table(names, tested([found.abundance])["contrasts"])
        abundance = abundance.drop(columns=["ordinary", "r"])
    return Comparison(table, overall, settings, abundance, found.counts, design)


def _as_table(names: pd.DataFrame, tests: dict[str, Any]) -> pd.DataFrame:
    reasons = np.array([_REASONS.get(code) for code in tests["reason"]], dtype=object)
    return names.assign(**tests | {"reason": reasons}).drop(columns="distance", errors="ignore")
