"""A SpatialData's cells, molecules and windows, in one coordinate system and one unit.

Each element has coordinates of its own, and a transformation to each of some named systems. A
table's rows describe the instances of some elements, which are its regions.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Array, text_of
from ._coordinates import are_preferred, stored_coords
from ._errors import InputError, caution, listed, need

# It gives the 3 by 3 matrix that takes an element's own x and y to those of the points.
ToPoints = Callable[[Any], Array]


def systems_of(element: Any) -> dict[str, Any]:
    transformations = need("spatialdata.transformations", "to read a SpatialData")
    return dict(transformations.get_transformation(element, get_all=True))


def matrix_to(system: str, element: Any, axes: str = "xy") -> Array:
    known = systems_of(element)
    if system not in known:
        raise InputError(
            f"An element has no transformation to the coordinate system {system!r}, only to "
            f"{listed(known)}. Give it one with spatialdata's set_transformation, or name a system "
            "that all the elements share as coordinate_system."
        )
    return np.asarray(known[system].to_affine_matrix(tuple(axes), tuple(axes)))


def _usual_system(elements: list[Any]) -> str | None:
    """The one that all share, if any does."""
    shared = [
        name for name in systems_of(elements[0]) if all(name in systems_of(x) for x in elements)
    ]
    if len(shared) > 1 and "global" not in shared:
        caution(f"The coordinate system is {shared[0]!r}. Give coordinate_system to choose.")
    return "global" if "global" in shared else next(iter(shared), None)


def _keeps_shapes(matrix: Array) -> bool:
    """Whether a transformation only shifts, turns and changes the unit."""
    scales = np.linalg.svd(matrix[:-1, :-1], compute_uv=False)
    return bool(np.isclose(scales.min(), scales.max(), rtol=1e-3))


def placed_molecules(
    element: Any, coords: list[Array], chosen: str | None
) -> tuple[list[Array], ToPoints]:
    """They keep their own unit, unless a system is `chosen` or theirs would distort distances."""
    system = chosen or str(_usual_system([element]))
    matrix = matrix_to(system, element, "xyz"[: len(coords)])
    if chosen is None and _keeps_shapes(matrix):
        return coords, lambda shape: np.linalg.solve(
            matrix_to(system, element), matrix_to(system, shape)
        )
    if chosen is None:
        caution(
            f"The molecules are taken in the system {system!r}, as their axes have other scales."
        )
    return list(matrix[:-1] @ [*coords, np.ones(len(coords[0]))]), lambda x: matrix_to(system, x)


def _each_once(shapes: Any, name: str) -> Any:
    """A row that is there twice does no harm, but two shapes with one identifier would."""
    kept = shapes[~shapes.index.duplicated()]
    differs = (
        kept.geometry.loc[shapes.index].to_wkb().to_numpy() != shapes.geometry.to_wkb().to_numpy()
    )
    if differs.any():
        raise InputError(
            f"The element {name!r} gives the identifier {shapes.index[differs][0]} to different "
            "shapes. Give each shape an identifier of its own, or name columns of obs as coords."
        )
    return kept


@dataclass
class Regions:
    """The elements that a table describes, with each row's region and instance."""

    elements: dict[str, Any]
    rows: pd.DataFrame
    chosen: str | None

    @cached_property
    def shared(self) -> str | None:
        return self.chosen or _usual_system(list(self.elements.values()))

    def system_of(self, element: Any) -> str:
        """Samples often have a system each, and are then kept in their own."""
        return self.shared or str(_usual_system([element]))

    @cached_property
    def centroids(self) -> list[Array]:
        parts = {name: self._centroids_of(name) for name in self.elements}
        wanted = pd.MultiIndex.from_frame(self.rows.astype(object).map(text_of))
        places = pd.concat(parts).reindex(wanted)
        if places.isna().all(axis=None):
            raise InputError(
                f"No identifier in the table's column {self.rows.columns[1]!r} is in the index of "
                "its region's element. Make them agree, or give coords."
            )
        return stored_coords(places)

    def _centroids_of(self, name: str) -> pd.DataFrame:
        element = self.elements[name]
        system = self.system_of(element)
        matrix_to(system, element)
        if hasattr(element, "geometry") and element.index.has_duplicates:
            element = _each_once(element, name)
        places = need("spatialdata", "to find the cells").get_centroids(element, system).compute()
        return pd.DataFrame(places.set_axis(places.index.map(text_of)))

    def _are_placed_alike(self) -> bool:
        first, *others = (matrix_to(self.system_of(x), x) for x in self.elements.values())
        return _keeps_shapes(first) and all(np.allclose(other, first) for other in others)

    def placed_cells(self, stored: list[Array] | None) -> list[Array]:
        """The table's `stored` coordinates keep their unit, if they are in one frame."""
        if stored is None or self.chosen is not None:
            return self.centroids
        is_whole = not np.isnan(stored[0]).all()
        if is_whole and self._are_placed_alike() or not are_preferred(self.centroids, stored):
            return stored
        caution(
            "The table's stored coordinates are missing, or are not in one unit and frame. The "
            "cells are taken at their regions' centroids instead. Give spatial_key to choose "
            "otherwise."
        )
        return self.centroids

    def to_points(self, coords: list[Array]) -> ToPoints:
        def of_shape(shape: Any) -> Array:
            both = np.column_stack([*self.centroids[:2], np.ones(len(coords[0])), *coords[:2]])
            both = both[np.isfinite(both).all(axis=1)]
            fitted = np.linalg.lstsq(both[:, :3], both[:, [3, 4, 2]], rcond=None)[0].T
            return np.asarray(fitted @ matrix_to(self.system_of(shape), shape))

        return of_shape


def regions_of(data: Any, cells: Any, chosen: str | None) -> Regions | None:
    """There are none if the table describes no element, or one that is not there."""
    annotated = cells.uns.get("spatialdata_attrs", {})
    if annotated.get("region_key") is None:
        return None
    rows = cells.obs[[annotated["region_key"], annotated["instance_key"]]]
    names = list(rows.iloc[:, 0].unique())
    if not all(name in data for name in names):
        return None
    return Regions({text_of(name): data[name] for name in names}, rows, chosen)
