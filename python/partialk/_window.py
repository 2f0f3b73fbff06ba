"""A window, as the core takes it: a bounding box, and for other shapes the boundary."""

from typing import Any

import numpy as np

from ._arguments import Array
from ._errors import InputError, caution, need
from ._points import Points

_FORMS = "window must be (xmin, xmax, ymin, ymax), a shapely polygon, or 'box' for the points' own."


def windowed(points: Points, window: Any) -> tuple[Points, dict[str, Array]]:
    """The points that lie in the window, and its region."""
    if hasattr(window, "union_all"):
        if window.crs is not None and points.crs is not None and window.crs != points.crs:
            raise InputError(
                "The window has another coordinate system. Use window.to_crs(data.crs)."
            )
        window = window.union_all()
    is_shape = hasattr(window, "geom_type")
    inside, region = _in_shape(points, window) if is_shape else _in_box(points, window)
    sides = region["sides"]
    if not (sides.min() > 1e-30 and sides.max() < min(1e30, 1e6 * sides.min())):
        raise InputError(f"The window's sides, {sides}, are too small, large or unequal. {_FORMS}")
    if not inside.any():
        raise InputError(f"No point lies in the window. Check its units and order. {_FORMS}")
    if inside.all():
        return points, region
    order = "" if is_shape else " A box is (xmin, xmax, ymin, ymax)."
    caution(f"Dropped {(~inside).sum():,} points outside the window.{order}")
    return points.take(inside), region


def _in_box(points: Points, window: Any) -> tuple[Array, dict[str, Array]]:
    if isinstance(window, str) and window == "box":
        window = [(axis.min(), axis.max()) for axis in points.coords]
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
