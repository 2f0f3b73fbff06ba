"""The core's comparison of a study's counts, as tables."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _plots
from ._analysis import Pair
from ._arguments import Array
from ._design import Design
from ._engine import core
from ._errors import InputError
from ._results import Result, clearest, describe_shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False)
class Comparison(Result):
    """Which pairs of types differ between subjects.

    Attributes:
        table: A row for each pair and contrast. `estimate` is a change in the log of observed over
            predicted pairs, between `lower` and `upper`. A true change below `detectable` could
            well have been missed.
        overall: For a term with several contrasts, a test of them all for each pair.
        settings: The formula, the distance `r` and the level.
    """

    table: pd.DataFrame
    overall: pd.DataFrame | None
    settings: dict[str, Any]

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draws the clearest estimates as dots, with their intervals."""
        table = self.table
        names = table["i"].where(table["i"] == table["j"], table["i"] + " and " + table["j"])
        terms = table["term"].unique()
        names = names + ", " + table["term"] if len(terms) > 1 else names
        rows = table.assign(name=names, found=self._found())
        axes = _plots.dots(rows, "change in log(observed / predicted pairs)", ax)
        axes.set_title(_plots.plain(terms[0] if len(terms) == 1 else self.settings["formula"]))
        return axes

    def _found(self) -> "pd.Series[bool]":
        return self.table["p_adjusted"] <= float(self.settings["alpha"])

    def _summary(self) -> tuple[str, pd.DataFrame]:
        found, used = self._found(), self.settings
        words = (
            f"{found.sum()} of {self.table['p'].count()} tests of {used['which']} association "
            f"within r = {used['r']:g} are significant ({used['formula']}, {used['adjust']}, "
            f"alpha = {used['alpha']:g})."
        )
        columns = ["i", "j", "term", "estimate", "lower", "upper", "p_adjusted", "n"]
        return words + describe_shown(found.sum()), clearest(self.table, found, columns)


def compare(
    counts: dict[str, Array], pairs: list[Pair], design: Design, settings: dict[str, Any]
) -> Comparison:
    def tested(counts: dict[str, Array]) -> dict[str, Any]:
        level = {name: settings[name] for name in ("alpha", "adjust")}
        return dict(core("Compare", "Comparing", counts=counts, design=design.model, **level))

    found, ends = tested(counts), pd.DataFrame(pairs, columns=["i", "j"])
    table = _with_reason(ends.merge(design.labels, how="cross").assign(**found["contrasts"]))
    if table["p"].isna().all():
        raise InputError(
            f"No pair could be tested against {design.term!r}: too few subjects have it."
        )
    if settings["which"] == "partial":
        table["ordinary"] = tested(counts | {"predicted": counts["chance"]})["contrasts"][
            "estimate"
        ]
    overall = _with_reason(ends.assign(**found["overall"])) if len(design.labels) > 1 else None
    return Comparison(table, overall, settings)


def _with_reason(tests: pd.DataFrame) -> pd.DataFrame:
    reasons = np.array([None, "too few subjects have the pair"], dtype=object)
    return tests.assign(reason=reasons[tests["p"].isna().to_numpy(int)])
