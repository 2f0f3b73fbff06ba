"""The one way in for points: from a source to checked arrays."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Array, Names, as_list
from ._columns import column, crossed, is_quantity, labels, numbers
from ._engine import ask_input
from ._errors import InputError, caution
from ._sources import Source


@dataclass
class Points:
    """Each array has a value for each point. Labels are `Categorical`, and the rest floats."""

    # The place of each in the source's table.
    rows: Array
    coords: list[Array]
    types: "pd.Categorical[Any]"
    # Any of "strata", "weights", "images" and "subjects".
    marks: dict[str, Any] = field(default_factory=dict)
    covariates: dict[str, Any] = field(default_factory=dict)

    def take(self, chosen: Array) -> "Points":
        return replace(
            self,
            rows=self.rows[chosen],
            coords=[axis[chosen] for axis in self.coords],
            types=self.types[chosen],
            marks={name: values[chosen] for name, values in self.marks.items()},
            covariates={name: values[chosen] for name, values in self.covariates.items()},
        )

    @property
    def names(self) -> list[str]:
        return list(self.types.categories)

    @property
    def counts(self) -> Array:
        return np.bincount(self.types.codes, minlength=len(self.types.categories))

    def by_image(self) -> dict[str, Array]:
        """The places of each image's points."""
        images = self.marks.get("images")
        if images is None:
            return {"": np.arange(len(self.rows))}
        ends = np.cumsum(np.bincount(images.codes, minlength=len(images.categories)))
        members = np.split(np.argsort(images.codes, kind="stable"), ends[:-1])
        return {name: own for name, own in zip(images.categories, members, strict=True) if len(own)}

    def job(self) -> dict[str, Any]:
        return {
            "coords": self.coords,
            "type": as_core(self.types),
            "covariates": [as_core(values) for values in self.covariates.values()],
        } | {name: as_core(values) for name, values in self.marks.items()}


def as_core(values: Any) -> Array:
    return values.codes.astype(np.int32) if isinstance(values, pd.Categorical) else values


def read_points(
    source: Source,
    cluster_key: Names,
    strata: Names | None = None,
    covariates: Names | None = None,
    weights: str | None = None,
    library_key: Names | None = None,
    subject_key: str | None = None,
) -> Points:
    def combined(names: Names | None, argument: str, separator: str) -> "pd.Categorical[Any]":
        if not 1 <= len(as_list(names)) <= 8:
            raise InputError(f"{argument} must name a column, or a few.")
        each = [labels(column(source.table, name, argument)) for name in as_list(names)]
        return crossed(each, separator)

    types = combined(cluster_key, "cluster_key", ".")
    points = Points(np.arange(len(types)), source.coords, types)
    if strata is not None:
        points.marks["strata"] = combined(strata, "strata", " / ")
    if library_key is not None:
        points.marks["images"] = combined(library_key, "library_key", ".")
    if subject_key is not None:
        points.marks["subjects"] = combined(subject_key, "subject_key", ".")
    if weights is not None:
        points.marks["weights"] = numbers(column(source.table, weights, "weights"))
    for name in as_list(covariates):
        values = column(source.table, name, "covariates")
        points.covariates[name] = numbers(values) if is_quantity(values) else labels(values)
    return _checked(_complete(_without_constant_axis(points)))


def _without_constant_axis(points: Points) -> Points:
    """A third coordinate may only number the sections."""
    if len(points.coords) < 3:
        return points
    images = points.marks.get("images")
    codes = None if images is None else as_core(images) + 1
    kept = ask_input("VaryingAxes", coords=points.coords, images=codes)
    return replace(points, coords=[points.coords[axis] for axis in kept])


def _complete(points: Points) -> Points:
    needed = [*points.coords, points.types, *points.marks.values(), *points.covariates.values()]
    missing = np.logical_or.reduce([np.asarray(pd.isna(values)) for values in needed])
    if missing.all():
        raise InputError("No row has its coordinates, its type and every other value that is used.")
    if not missing.any():
        return points
    caution(
        f"Dropped {missing.sum():,} rows with a missing coordinate, label or value. "
        f"The first is row {missing.argmax()}."
    )
    return points.take(~missing)


def _checked(points: Points) -> Points:
    for name, values in points.covariates.items():
        if isinstance(values, np.ndarray) and np.isinf(values).any():
            raise InputError(f"The covariate {name!r} has infinite values. Make them NaN.")
    weights = points.marks.get("weights")
    if weights is not None:
        totals = np.bincount(points.types.codes, weights)[np.unique(points.types.codes)]
        if weights.min() < 0 or not np.isfinite(totals).all() or totals.min() == 0:
            raise InputError(
                "weights must be finite, none negative, and some positive in each type. "
                "To ask whether a value depends on its neighbours, use partialk.response."
            )
    return points
