"""A study's counts at some distances. The core makes them from what each image kept."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from . import _images
from ._analysis import Pair
from ._engine import ask_study
from ._errors import InputError, caution
from ._images import Image, Question

COUNTS = ("observed", "predicted", "chance", "dispersion")


@dataclass
class Gathered:
    # By image and pair, for each distance.
    counts: list[dict[str, Any]]
    # The same for each type's share of the points.
    abundance: dict[str, Any] | None


@dataclass
class Kept:
    """What a study keeps of its images: their counts, and their points for any other distance."""

    counted: dict[str, dict[str, Any]]
    images: dict[str, Image]
    question: Question

    def gather(self, types: list[str], pairs: list[Pair], r: list[float], which: str) -> Gathered:
        is_counted = set(r) <= set(self.question.distances)
        counted = self.counted if is_counted else self._counted_again(r, which)
        place = {name: at for at, name in enumerate(types)}

        def places(named: list[Pair]) -> Any:
            return np.array([(place[i], place[j]) for i, j in named]).ravel()

        images = [
            {
                "pairs": places(one["pairs"]),
                "sizes": np.array([one["sizes"][name] for name in types], float),
                "points": sum(one["sizes"].values()),
                "labels": self.images[name].region is None,
                "spacing": one["spacing"],
                "counts": one["direct" if which == "direct" else "partial"],
            }
            for name, one in counted.items()
        ]
        found = ask_study("Gather", images=images, pairs=places(pairs), r=r, which=which)
        return Gathered(found["counts"], found["abundance"])

    def _counted_again(self, r: list[float], which: str) -> dict[str, dict[str, Any]]:
        question = replace(self.question, distances=r, direct=which == "direct")
        outcomes = _images.for_each(_images.count, self.images, question, None, "Counting")
        for name, outcome in outcomes.items():
            if outcome.failure is not None:
                raise InputError(f"The image {name!r} could not be counted. {outcome.failure}")
        return {name: outcome.value for name, outcome in outcomes.items()}


def as_table(counts: dict[str, Any], images: list[str], pairs: list[Pair]) -> pd.DataFrame:
    """A row for each image and each pair that it has."""
    rows = pd.DataFrame([(x, *pair) for x in images for pair in pairs], columns=["image", "i", "j"])
    table = rows.assign(**{name: counts[name].ravel() for name in COUNTS})
    return table.dropna(subset="observed").reset_index(drop=True)


def from_table(
    table: pd.DataFrame,
    images: list[str],
    settings: dict[str, Any],
    pairs: list[Pair],
    r: list[float],
    which: str,
) -> Gathered:
    """A study of release 0.4.0 kept only its table, whose labels' prediction is the direct one."""
    if r != [settings["r"]]:
        raise InputError(
            f"An earlier release made this study, and counted only at r = {settings['r']:g}. "
            "For other distances, run partialk.study again."
        )
    if which == "partial" and settings["baseline"] == "labels":
        caution(
            "An earlier release made this study, whose partial counts are what is now called the "
            "direct answer. For the true partial answer, run partialk.study again."
        )
    cells = pd.MultiIndex.from_tuples([(x, *pair) for x in images for pair in pairs])
    rows = table.set_index(["image", "i", "j"]).reindex(cells)
    counts = {name: rows[name].to_numpy(float).reshape(-1, len(pairs)) for name in COUNTS}
    if which == "ordinary":
        counts["predicted"] = counts["chance"]
    return Gathered([counts | {"r": r[0]}], None)
