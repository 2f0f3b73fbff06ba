"""Which columns or stored arrays are the coordinates. The core chooses among them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Array, as_list
from ._columns import column, is_quantity, numbers
from ._engine import ask_input
from ._errors import InputError, caution, listed

PROJECT = "The coordinates are longitude and latitude, which do not measure distance. Project them"

# For x and y, the columns whose mean it is: one, or the two sides of a box.
Axes = list[list[Any]]


def refuse_degrees(coords: list[Array], names: Sequence[Any] = ()) -> None:
    if ask_input("AreDegrees", coords=coords, names=[str(name) for name in names])[0]:
        raise InputError(f"{PROJECT}. If they are distances, subtract the least of each axis.")


def _candidates(table: pd.DataFrame, only_global: bool = False) -> list[Axes]:
    names = list(table.columns)
    found = ask_input("CoordinateColumns", names=[str(name) for name in names])
    kept = [one for one in found if one["global"][0] or not only_global]
    return [[[names[at] for at in one[axis]] for axis in "xy"] for one in kept]


def _read(table: pd.DataFrame, axes: Axes) -> list[Array]:
    each = [[numbers(column(table, name, "coords")) for name in axis] for axis in axes]
    return [sides[0] if len(sides) == 1 else (sides[0] + sides[1]) / 2 for sides in each]


def _names(axes: Axes) -> list[Any]:
    return [name for axis in axes for name in axis]


def _is_numeric(table: pd.DataFrame, axes: Axes) -> bool:
    return all(is_quantity(column(table, name, "coords")) for name in _names(axes))


def named_coords(table: pd.DataFrame, coords: Sequence[str] | None) -> list[Array]:
    """The columns that are named, or else the likeliest that hold each point's own place."""
    names = as_list(coords)
    choices = [[[name] for name in names]] if names else _candidates(table)
    if not choices or len(choices[0]) not in (2, 3) or len(set(names)) < len(names):
        raise InputError(
            "Name two or three columns of coordinates as coords. "
            f"The columns are {listed(table.columns, 30)}."
        )
    choices[1:] = [axes for axes in choices[1:] if _is_numeric(table, axes)]
    frames = [_read(table, axes) for axes in choices]
    chosen = int(ask_input("ChooseFrame", frames=frames)[0]) if len(frames) > 1 else 0
    axes = choices.pop(chosen)
    if choices:
        caution(
            f"The coordinates are {listed(_names(axes))}. The table also has "
            f"{listed(_names(choices[0]))}. Give coords to choose."
        )
    refuse_degrees(frames[chosen], _names(axes[:2]))
    return frames[chosen]


def stored_coords(stored: Any, coords: Sequence[str] | None = None) -> list[Array]:
    """By name if they have names, and otherwise in order."""
    stored = stored.to_memory() if hasattr(stored, "to_memory") else stored
    if not isinstance(stored, pd.DataFrame):
        stored = stored.toarray() if hasattr(stored, "toarray") else np.asarray(stored)
        stored = pd.DataFrame(stored.reshape(len(stored), stored[:1].size))
    plane = _names(next(iter(_candidates(stored)), []))
    order = [*plane, *(name for name in stored.columns if name not in plane)]
    if len(order) not in (2, 3):
        raise InputError(f"The stored coordinates have {len(order)} columns, not two or three.")
    axes = dict(zip("xyz", (numbers(stored[name]) for name in order), strict=False))
    return named_coords(pd.DataFrame(axes), coords) if coords else list(axes.values())


def are_preferred(other: list[Array], stored: list[Array]) -> bool:
    """Whether some global coordinates should take the place of an object's stored ones."""
    return bool(ask_input("ChooseFrame", frames=[stored, other], stored=True)[0])


def stored_or_global(stored: list[Array], table: pd.DataFrame) -> list[Array]:
    for axes in _candidates(table, only_global=True):
        if _is_numeric(table, axes) and are_preferred(_read(table, axes), stored):
            caution(
                f"The coordinates are {listed(_names(axes))}, as the stored ones are missing or "
                "seem to be within each field. Give coords or spatial_key to choose."
            )
            return _read(table, axes)
    return stored
