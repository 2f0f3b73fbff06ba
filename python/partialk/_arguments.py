"""Checks on simple arguments. Each returns the value in the form that the core takes."""

import difflib
import math
from collections.abc import Hashable, Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import InputError, listed

Array = NDArray[Any]
Names = Hashable | Iterable[Hashable]

_MOST_DISTANCES = 100_000
_ADJUSTMENTS = ("holm", "hochberg", "hommel", "bonferroni", "BH", "BY", "fdr", "none")


def number(value: object, name: str, above: float = 0, below: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not above < float(value) < below:
        bound = f" and below {below:g}" if below < math.inf else ""
        raise InputError(f"{name} must be a number above {above:g}{bound}. It is {value!r}.")
    return float(value)


def flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False. It is {value!r}.")
    return bool(value)


def choice(value: object, name: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {listed(choices)}. It is {value!r}.")
    return value


def level(alpha: float | None, adjust: str | None) -> tuple[float, str]:
    """The level and the allowance for many tests, or the core's defaults."""
    usual = _core.constants()
    return (
        number(usual["alpha"][0] if alpha is None else alpha, "alpha", 0, 1),
        choice(usual["adjust"][0] if adjust is None else adjust, "adjust", _ADJUSTMENTS),
    )


def distances(r: ArrayLike | None) -> Array | None:
    if r is None:
        return None
    try:
        values = np.atleast_1d(np.asarray(r))
    except ValueError:
        values = np.zeros(0)
    if values.size > _MOST_DISTANCES:
        raise InputError(f"r has {values.size:,} distances, and the limit is {_MOST_DISTANCES:,}.")
    valid = values.ndim == 1 and values.size > 0 and values.dtype.kind in "iuf"
    values = values.astype(float) if valid else values
    if not (valid and np.isfinite(values).all() and values[0] >= 0 and values[-1] > 1e-100):
        raise InputError("r must be distances: finite numbers, none negative, and one above 0.")
    if (np.diff(values) <= 0).any():
        raise InputError("r must be increasing. Use numpy.unique(r).")
    return values


def as_list(names: Names | None) -> list[Any]:
    if names is None:
        return []
    several = isinstance(names, Iterable) and not isinstance(names, str | bytes)
    return list(names) if several else [names]  # type: ignore[arg-type]


def text_of(label: Any) -> str:
    if isinstance(label, bytes):
        label = label.decode("utf-8", "replace")
    elif isinstance(label, float | np.floating) and float(label).is_integer():
        label = int(label)
    return str(label).replace("\u00a0", " ").strip()


def text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be text. It is {value!r}.")
    return value


def places_of(wanted: Names | None, known: Sequence[Any], argument: str) -> list[int]:
    """Where each name stands among those known, once each."""
    texts = [text_of(name) for name in known]
    places = {name: at for at, name in enumerate(texts)}
    names = [text_of(name) for name in as_list(wanted)]
    for name in names:
        if name not in places:
            nearest = difflib.get_close_matches(name[:100], texts, 1)
            raise InputError(
                f"{argument} asks for {name[:100]!r}, which is not in the data. "
                + (f"The nearest is {nearest[0]!r}. " if nearest else "")
                + f"The choices are {listed(texts, 30)}."
            )
    return list(dict.fromkeys(places[name] for name in names))
