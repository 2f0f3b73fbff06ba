"""AnnData, SpatialData and data frames in one form: a table, and coordinates for its rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from ._arguments import Array, as_list, text
from ._columns import column, is_quantity, numbers
from ._engine import core
from ._errors import InputError, caution, listed, need

_PROJECT = "The coordinates are longitude and latitude, which do not measure distance. Project them"


class Reading(TypedDict, total=False):
    """Where the points are.

    Attributes:
        coords: The names of two or three columns. By default they are found.
        spatial_key: The coordinates' key in an AnnData's `obsm`, by default `"spatial"`.
        table_key: The table of a SpatialData, if it has several.
        points_key: The molecules of a SpatialData, in place of its table.
        count: The column that counts the molecules in each row. By default such a column is found,
            with a warning. `False` makes each row one point.
    """

    coords: Sequence[str]
    spatial_key: str
    table_key: str
    points_key: str
    count: str | bool


@dataclass
class Source:
    table: pd.DataFrame
    coords: list[Array]
    # The AnnData that holds the table, if one does, and the column in which it names its images.
    cells: Any = None
    image_key: str | None = None
    crs: Any = None


def _comes_from(data: object, package: str) -> bool:
    return any(kind.__module__.split(".")[0] == package for kind in type(data).__mro__)


def read_source(data: Any, reading: Reading) -> Source:
    unknown = set(reading) - set(Reading.__annotations__)
    if unknown:
        raise TypeError(f"There is no argument {listed(sorted(unknown))}.")
    for name in ("spatial_key", "table_key", "points_key"):
        if reading.get(name) is not None:
            text(reading.get(name), name)
    if _comes_from(data, "spatialdata") and hasattr(data, "tables"):
        source = _from_spatialdata(data, reading)
    elif _comes_from(data, "anndata"):
        _refuse(reading, ["table_key", "points_key"], "an AnnData")
        source = _from_anndata(data, reading)
    else:
        _refuse(reading, ["table_key", "points_key", "spatial_key"], "a data frame")
        source = _from_frame(data, reading)
    if any(np.isinf(axis).any() for axis in source.coords):
        raise InputError("Some coordinates are infinite. Correct or remove those rows.")
    _refuse_degrees(source.coords, named=False)
    return source


def _refuse_degrees(coords: list[Array], named: bool) -> None:
    if core("AreDegrees", coords=coords, named=named)[0]:
        raise InputError(f"{_PROJECT}. If they are distances, subtract the least of each axis.")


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
    return Source(data, _named_coords(data, reading.get("coords")))


def _from_geometry(data: Any) -> Source:
    shapes = data.geometry
    # GeoJSON is in degrees by definition, but QuPath writes pixels in it.
    if (
        shapes.crs is not None
        and shapes.crs.is_geographic
        and abs(shapes.total_bounds).max() <= 360
    ):
        raise InputError(f"{_PROJECT}, with data.to_crs(data.estimate_utm_crs()).")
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


def _axis_pair(names: Sequence[Any]) -> list[Any]:
    """Two columns whose names differ only by x and y: global ones first, and local ones last."""
    plain = {re.sub(r"[\s._-]", "", str(name).lower()): name for name in names}
    usual = "(cell|nucleus)?(centroid|cent(er|re)|position|pos|location|coord|spatial)(um|px|mm)?"
    for stem in (".*(global|slide).*|g|p", "", usual, ".*(local|fov).*"):
        for word, name in plain.items():
            partner = plain.get(word.replace("x", "y", 1)) if "x" in word else None
            if partner is not None and re.fullmatch(stem, word.replace("x", "", 1)):
                return [name, partner]
    return []


def _named_coords(table: pd.DataFrame, coords: Sequence[str] | None) -> list[Array]:
    names = as_list(coords) or _axis_pair(list(table.columns))
    if len(names) not in (2, 3) or len(set(names)) < len(names):
        raise InputError(
            "Name two or three columns of coordinates as coords. "
            f"The columns are {listed(table.columns, 30)}."
        )
    values = [numbers(column(table, name, "coords")) for name in names]
    words = {
        word.lower()
        for name in names[:2]
        for word in re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", str(name))
    }
    if words & {"lon", "long", "lng", "longitude"} and words & {"lat", "latitude"}:
        _refuse_degrees(values, named=True)
    return values


def _stored_coords(stored: Any, coords: Sequence[str] | None) -> list[Array]:
    """By name if they have names, and otherwise in order. A constant third axis is left out."""
    if not isinstance(stored, pd.DataFrame):
        stored = stored.toarray() if hasattr(stored, "toarray") else np.asarray(stored)
        stored = pd.DataFrame(stored.reshape(len(stored), stored[:1].size))
    plane = _axis_pair(list(stored.columns))
    order = [*plane, *(name for name in stored.columns if name not in plane)]
    if len(order) not in (2, 3):
        raise InputError(f"The stored coordinates have {len(order)} columns, not two or three.")
    axes = dict(zip("xyz", (numbers(stored[name]) for name in order), strict=False))
    if coords:
        return _named_coords(pd.DataFrame(axes), coords)
    return [axis for name, axis in axes.items() if name != "z" or pd.Series(axis).nunique() > 1]


def _from_anndata(cells: Any, reading: Reading, image_key: str = "library_id") -> Source:
    key, coords = reading.get("spatial_key") or "spatial", as_list(reading.get("coords"))
    if coords and (set(coords) <= set(cells.obs.columns) or key not in cells.obsm):
        return Source(cells.obs, _named_coords(cells.obs, coords), cells)
    if key not in cells.obsm:
        raise InputError(
            f"There are no coordinates in obsm[{key!r}]. Give spatial_key, or name columns of obs "
            f"as coords. The keys of obsm are {listed(cells.obsm)}."
        )
    stored = _stored_coords(cells.obsm[key], coords)
    is_chosen = coords or reading.get("spatial_key")
    return Source(
        cells.obs, stored if is_chosen else _or_global(stored, cells.obs), cells, image_key
    )


def _or_global(stored: list[Array], table: pd.DataFrame) -> list[Array]:
    """A table's global coordinates, unless the stored ones are the same but for units and turns."""
    pair = _axis_pair([name for name in table if re.search("global|slide", str(name).lower())])
    if not pair or not all(is_quantity(table[name]) for name in pair):
        return stored
    named = [numbers(table[name]) for name in pair]
    both = np.column_stack([axis[:: len(axis) // 2000 + 1] for axis in (*named, *stored[:2])])
    both = both[np.isfinite(both).all(axis=1)]
    if len(both) < 4:
        return stored
    both -= both.mean(axis=0)
    unexplained = np.linalg.lstsq(both[:, :2], both[:, 2:], rcond=None)[1].sum()
    if unexplained <= 0.01 * (both[:, 2:] ** 2).sum():
        return stored
    caution(
        f"The coordinates are {listed(pair)}, as the stored ones seem to be within each field. "
        "Give coords or spatial_key to choose."
    )
    return named


def _element(elements: Any, key: str | None, argument: str) -> Any:
    names = list(elements)
    if key not in names and (key is not None or len(names) != 1):
        raise InputError(f"{argument} must be one of the SpatialData's: {listed(names) or 'none'}.")
    return elements[key or names[0]]


def _from_spatialdata(data: Any, reading: Reading) -> Source:
    if reading.get("points_key") is not None:
        _refuse(reading, ["table_key", "spatial_key"], "points")
        return _from_frame(_element(data.points, reading["points_key"], "points_key"), reading)
    cells = _element(data.tables, reading.get("table_key"), "table_key")
    annotated = cells.uns.get("spatialdata_attrs", {})
    region_key = annotated.get("region_key")
    coords = as_list(reading.get("coords"))
    is_named = reading.get("spatial_key") or coords and set(coords) <= set(cells.obs.columns)
    if "spatial" in cells.obsm or is_named or region_key is None:
        return _from_anndata(cells, reading, region_key or "library_id")
    places = _centroids(data, cells.obs[region_key], cells.obs[annotated["instance_key"]])
    return Source(cells.obs, _stored_coords(places, coords), cells, region_key)


def _centroids(data: Any, regions: "pd.Series[Any]", instances: "pd.Series[Any]") -> pd.DataFrame:
    """Of the shapes or labels that a table's rows describe."""
    spatialdata = need("spatialdata", "to find the cells")
    parts = {}
    for region in regions.unique():
        if region not in data:
            raise InputError(f"The table describes {region!r}, which is missing. Give coords.")
        systems = list(spatialdata.transformations.get_transformation(data[region], get_all=True))
        system = "global" if "global" in systems else systems[0]
        if system != "global" and len(systems) > 1:
            caution(f"The cells of {region!r} are taken in the coordinate system {system!r}.")
        parts[region] = spatialdata.get_centroids(data[region], system).compute()
    places: pd.DataFrame = pd.concat(parts)
    return places.reindex(pd.MultiIndex.from_arrays([regions, instances]))
