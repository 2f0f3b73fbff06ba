"""A window, as the core takes it: a bounding box, and for other shapes the boundary."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arguments import Array, text_of
from ._checks import remark_on_window
from ._engine import ask_input
from ._errors import InputError, caution, listed, need, reading
from ._points import Points
from ._sources import Source
from ._spatialdata import matrix_to, systems_of

_FORMS = "window must be (xmin, xmax, ymin, ymax), a shapely polygon, or 'box' for the points' own."


def in_frame_of(source: Source, window: Any) -> Any:
    """A window, or each of a mapping of them, in the coordinates of the source's points."""
    if isinstance(window, Mapping):
        return {name: in_frame_of(source, own) for name, own in window.items()}
    if not hasattr(window, "union_all"):
        return window
    if window.crs is not None and source.crs is not None and window.crs != source.crs:
        raise InputError("The window has another coordinate system. Use window.to_crs(data.crs).")
    if "transform" not in window.attrs:
        return window
    if source.to_points is None:
        if any(not np.allclose(matrix_to(name, window), np.eye(3)) for name in systems_of(window)):
            caution(
                "The window is an element of a SpatialData, and its transformation was not "
                "applied. Give the whole SpatialData as the data, so that both are in one "
                "coordinate system."
            )
        return window
    with reading("The window", "Give a shapely polygon in the points' own coordinates."):
        shapes = window.buffer(window["radius"]) if "radius" in window.columns else window.geometry
        matrix = source.to_points(window)
        return shapes.affine_transform([*matrix[:2, :2].ravel(), *matrix[:2, 2]])


def windows_by_image(window: Any, names: list[str]) -> dict[str, Any]:
    """A table of shapes gives each image its own, by its index or by any column that names them."""
    if hasattr(window, "union_all") and len(window) > 1:
        columns = [window.index, *(window[name] for name in getattr(window, "columns", []))]
        keys = [[text_of(label) for label in labels] for labels in columns]
        naming = max(keys, key=lambda labels: len(set(labels) & set(names)))
        if set(naming).isdisjoint(names):
            raise InputError(
                "The window has several shapes, and neither its index nor a column names the "
                f"images {listed(names)}. Index it by them, or give window.union_all() for one "
                "window."
            )
        window = {name: window.geometry[np.array(naming) == name] for name in set(naming)}
    if not isinstance(window, Mapping):
        return dict.fromkeys(names, window)
    windows = {text_of(name): own for name, own in window.items()}
    lacking = [name for name in names if windows.get(name) is None]
    if lacking:
        raise InputError(f"window has no entry for the images {listed(lacking)}.")
    return windows


def windowed(points: Points, window: Any) -> tuple[Points, dict[str, Array]]:
    """The points that lie in the window, and its region."""
    if hasattr(window, "union_all"):
        if not window.is_valid.all():
            raise InputError("Some of the window's shapes are invalid. Use window.make_valid().")
        window = window.union_all()
    is_shape = hasattr(window, "geom_type")
    inside, region = _in_shape(points, window) if is_shape else _in_box(points, window)
    sides = region["sides"]
    if not (sides.min() > 1e-30 and sides.max() < min(1e30, 1e6 * sides.min())):
        raise InputError(f"The window's sides, {sides}, are too small, large or unequal. {_FORMS}")
    if not inside.any():
        raise InputError(f"No point lies in the window. Check its units and order. {_FORMS}")
    if not inside.all():
        order = "" if is_shape else " A box is (xmin, xmax, ymin, ymax)."
        caution(f"Dropped {(~inside).sum():,} points outside the window.{order}")
        points = points.take(inside)
    remark_on_window(points, region)
    return points, region


def _own_box(points: Points) -> list[tuple[float, float]]:
    strays = points.rows[ask_input("StrayPoints", coords=points.coords)]
    if len(strays) > 0:
        caution(
            f"Rows {listed(strays, 5)} lie far from the rest, and stretch the window. Correct them "
            "if they are errors, or give the true window."
        )
    return [(axis.min(), axis.max()) for axis in points.coords]


def _in_box(points: Points, window: Any) -> tuple[Array, dict[str, Array]]:
    if isinstance(window, str) and window == "box":
        window = _own_box(points)
    try:
        low, high = np.asarray(window, dtype=float).reshape(len(points.coords), 2).T
    except (TypeError, ValueError):
        raise InputError(f"{_FORMS} The points have {len(points.coords)} coordinates.") from None
    within = [
        (a <= axis) & (axis <= b) for axis, a, b in zip(points.coords, low, high, strict=True)
    ]
    return np.logical_and.reduce(within), {"origin": low, "sides": high - low}


def _in_shape(points: Points, shape: Any) -> tuple[Array, dict[str, Array]]:
    shapely = need("shapely", "to read this window")
    if shape.geom_type == "GeometryCollection":
        # Mending a polygon leaves its spikes as lines, which enclose nothing.
        shape = shapely.union_all([part for part in shapely.get_parts(shape) if part.area > 0])
    if shape.geom_type not in ("Polygon", "MultiPolygon") or len(points.coords) != 2:
        raise InputError(f"{_FORMS} A polygon needs two coordinates.")
    if shape.is_empty or not shape.is_valid:
        raise InputError("The window is empty, or crosses itself. Mend it with shapely.make_valid.")
    low, high = np.reshape(shape.bounds, (2, 2))
    region = {"origin": low, "sides": high - low}
    if not shape.equals(shape.envelope):
        # The window lies to the left of each edge, whose ends are shares of the bounding box.
        parts = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(shape)]
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]
        shares = [(ring - low) / (high - low) for ring in rings]
        region["edges"] = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in shares]).ravel()
    return shapely.intersects_xy(shape, *points.coords), region
