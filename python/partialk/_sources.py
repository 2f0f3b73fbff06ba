"""AnnData, SpatialData and data frames in one form: a table, and coordinates for its rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from ._arguments import Array, as_list, text
from ._coordinates import PROJECT, named_coords, refuse_degrees, stored_coords, stored_or_global
from ._engine import ask_input
from ._errors import InputError, listed, need
from ._errors import reading as guarded
from ._spatialdata import ToPoints, placed_molecules, regions_of


class Reading(TypedDict, total=False):
    """Where the points are.

    Attributes:
        coords: It names two or three columns. By default they are found.
        spatial_key: It is the coordinates' key in an AnnData's `obsm`, by default `"spatial"`.
        table_key: It names the table of a SpatialData, if that has several.
        points_key: It names the molecules of a SpatialData, in place of its table.
        coordinate_system: It names the SpatialData's system in which distances are measured. By
            default, stored coordinates keep their own unit if they are all in one frame. Otherwise
            the system is the one that all the regions share.
        count: It names the column that counts the molecules in each row. By default such a column
            is found, with a warning. `False` makes each row one point.
    """

    coords: Sequence[str]
    spatial_key: str
    table_key: str
    points_key: str
    coordinate_system: str
    count: str | bool


@dataclass
class Source:
    table: pd.DataFrame
    coords: list[Array]
    # The AnnData that holds the table, if one does, and the column in which it names its images.
    cells: Any = None
    image_key: str | None = None
    crs: Any = None
    # For a SpatialData, how its other elements are brought to these coordinates.
    to_points: ToPoints | None = None


def _comes_from(data: object, package: str) -> bool:
    return any(kind.__module__.split(".")[0] == package for kind in type(data).__mro__)


def read_source(data: Any, reading: Reading) -> Source:
    unknown = set(reading) - set(Reading.__annotations__)
    if unknown:
        raise TypeError(f"There is no argument {listed(sorted(unknown))}.")
    for name in ("spatial_key", "table_key", "points_key", "coordinate_system"):
        if reading.get(name) is not None:
            text(reading.get(name), name)
    with guarded("The data", "Give a plain pandas frame of its coordinates and types instead."):
        source = _any_source(data, reading)
    if any(np.isinf(axis).any() for axis in source.coords):
        raise InputError("Some coordinates are infinite. Correct or remove those rows.")
    refuse_degrees(source.coords)
    return replace(source, table=_in_native_order(source.table))


def _any_source(data: Any, reading: Reading) -> Source:
    if _comes_from(data, "spatialdata") and hasattr(data, "tables"):
        return _from_spatialdata(data, reading)
    _refuse(
        reading, ["table_key", "points_key", "coordinate_system"], "data that is no SpatialData"
    )
    if _comes_from(data, "anndata"):
        return _from_anndata(data, reading)
    _refuse(reading, ["spatial_key"], "a data frame")
    return _from_frame(data, reading)


def _in_native_order(table: pd.DataFrame) -> pd.DataFrame:
    """pandas cannot take rows of numbers whose bytes are in another machine's order."""
    kinds = {name: kind for name, kind in table.dtypes.items() if isinstance(kind, np.dtype)}
    foreign = {name: kind.newbyteorder() for name, kind in kinds.items() if not kind.isnative}
    return table.astype(foreign) if foreign else table


def _refuse(reading: Reading, names: list[str], kind: str) -> None:
    for name in names:
        if reading.get(name) is not None:
            raise InputError(f"{name} has no use for {kind}. Leave it out.")


def _from_frame(data: Any, reading: Reading) -> Source:
    if _comes_from(data, "polars"):
        data = data.collect() if hasattr(data, "collect") else data
        need("pyarrow", "to read a polars frame")
        data = data.to_pandas(use_pyarrow_extension_array=True)
    elif hasattr(data, "to_delayed") and getattr(data, "ndim", 0) == 2 and hasattr(data, "columns"):
        data = _computed(data)
    if not isinstance(data, pd.DataFrame):
        raise InputError(
            "data must be an AnnData, a SpatialData, or a pandas, polars or GeoPandas frame. "
            f"It is a {type(data).__name__}."
        )
    is_mapped = _comes_from(data, "geopandas") and str(data.active_geometry_name) in data
    if is_mapped and not reading.get("coords"):
        return _from_geometry(data)
    return Source(data, named_coords(data, reading.get("coords")))


def _from_geometry(data: Any) -> Source:
    shapes = data.geometry
    # GeoJSON is in degrees by definition, but QuPath writes pixels in it.
    is_marked = shapes.crs is not None and shapes.crs.is_geographic
    if (
        is_marked
        and ask_input("AreDegrees", coords=list(shapes.total_bounds.reshape(2, 2).T), marked=True)[
            0
        ]
    ):
        raise InputError(
            f"{PROJECT}, with data.to_crs(data.estimate_utm_crs()). If they are really pixels, use "
            "data.set_crs(None, allow_override=True)."
        )
    shapely = need("shapely", "to read a geometry")
    if (shapes.geom_type == "MultiPoint").any():
        data = data.explode()
    centres = shapely.centroid(np.asarray(data.geometry))
    centres[shapely.is_empty(centres)] = None
    table = pd.DataFrame(data.drop(columns=shapes.name))
    return Source(table, [shapely.get_x(centres), shapely.get_y(centres)], crs=shapes.crs)


def _computed(frame: Any) -> pd.DataFrame:
    """Each partition of a Dask frame may number its categories in its own way."""
    parts = need("dask", "to read these points").compute(*frame.to_delayed())
    parts = [part for part in parts if len(part)] or parts[:1]

    def joined(name: str) -> Any:
        each = [part[name] for part in parts]
        if all(isinstance(one.dtype, pd.CategoricalDtype) for one in each):
            return pd.api.types.union_categoricals(each, ignore_order=True)
        return pd.concat(each, ignore_index=True)

    table = pd.DataFrame({name: joined(name) for name in parts[0].columns})
    return table.set_axis(parts[0].index.append([part.index for part in parts[1:]]))


def _from_anndata(cells: Any, reading: Reading, image_key: str = "library_id") -> Source:
    # One that was read lazily keeps even its table on disk.
    table = cells.obs.to_memory() if hasattr(cells.obs, "to_memory") else cells.obs
    key, coords = reading.get("spatial_key") or "spatial", as_list(reading.get("coords"))
    if coords and (set(coords) <= set(table.columns) or key not in cells.obsm):
        return Source(table, named_coords(table, coords), cells)
    if key not in cells.obsm:
        raise InputError(
            f"There are no coordinates in obsm[{key!r}]. Give spatial_key, or name columns of obs "
            f"as coords. The keys of obsm are {listed(cells.obsm)}."
        )
    stored = stored_coords(cells.obsm[key], coords)
    if not coords and not reading.get("spatial_key"):
        stored = stored_or_global(stored, table)
    if np.isnan(stored[0]).all() and len(table) > 0:
        raise InputError(
            f"The coordinates in obsm[{key!r}] are all missing. Give another spatial_key, or name "
            "columns of obs as coords."
        )
    return Source(table, stored, cells, image_key)


def _element(elements: Any, key: str | None, argument: str) -> Any:
    names = list(elements)
    if key not in names and (key is not None or len(names) != 1):
        raise InputError(f"{argument} must be one of the SpatialData's: {listed(names) or 'none'}.")
    return elements[key or names[0]]


def _from_spatialdata(data: Any, reading: Reading) -> Source:
    system = reading.get("coordinate_system")
    if reading.get("points_key") is not None:
        _refuse(reading, ["table_key", "spatial_key"], "points")
        element = _element(data.points, reading["points_key"], "points_key")
        coords = as_list(reading.get("coords")) or ["x", "y"]
        source = _from_frame(element, {"coords": coords})
        if coords == list("xyz")[: len(coords)]:
            source.coords, source.to_points = placed_molecules(element, source.coords, system)
        return source

    cells = _element(data.tables, reading.get("table_key"), "table_key")
    region_key = cells.uns.get("spatialdata_attrs", {}).get("region_key") or "library_id"
    regions, coords = regions_of(data, cells, system), as_list(reading.get("coords"))
    is_named = reading.get("spatial_key") or coords and set(coords) <= set(cells.obs.columns)
    if regions is None or is_named:
        _refuse(
            reading, ["coordinate_system"], "coordinates that are named, or that have no region"
        )
        source = _from_anndata(cells, reading, region_key)
    else:
        stored = stored_coords(cells.obsm["spatial"]) if "spatial" in cells.obsm else None
        places = regions.placed_cells(stored and stored_or_global(stored, cells.obs))
        places = stored_coords(np.column_stack(places), coords) if coords else places
        source = Source(cells.obs, places, cells, region_key)
    return replace(source, to_points=regions.to_points(source.coords) if regions else None)
