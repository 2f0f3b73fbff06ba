"""Exceptions and warnings, and words for each way in which the core can fail."""

import importlib
import inspect
import os
import warnings
from collections.abc import Iterable, Sequence
from typing import Any


class PartialKError(Exception):
    """Anything that partialk refuses or cannot do."""


class InputError(PartialKError, ValueError):
    """The data or an argument cannot be used."""


class SizeError(PartialKError):
    """The work would take too much memory or time."""


class MissingPackageError(PartialKError, ImportError):
    """An optional package is needed."""


class PartialKWarning(UserWarning):
    """A result was made, but something about the input needs a look."""


def caution(message: str) -> None:
    """Warns from the user's own line."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_code.co_filename.startswith(os.path.dirname(__file__)):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, PartialKWarning, stacklevel=level)


def need(module: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        name = module.split(".")[0]
        raise MissingPackageError(f"{name} is needed {purpose}. Run: pip install {name}") from error


def listed(names: Iterable[object], most: int = 12) -> str:
    shown = [repr(str(name)) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if shown[most:] else "")


_MEMORY = (
    "This needs at least {0:,.0f} bytes, and the budget is {budget:,.0f}. Pool rare types with "
    "mincount, use fewer distances or strata, or raise partialk.settings.memory."
)
_WINDOW = "The window is too thin or scattered. Simplify it, or make a study of its parts."
_FAILURES: dict[str, tuple[type[PartialKError], str]] = {
    "one type": (
        InputError,
        "Labels need two or more types, and there is one. Keep all the cells.",
    ),
    "unmixed strata": (
        InputError,
        "Every stratum holds a single type. Use strata for regions that each hold several.",
    ),
    "mixed strata": (
        SizeError,
        "The strata are mixed in space: over {0:,.0f} pairs of them meet. Strata are for regions, "
        "tiles or cells. Give classes that mix as covariates.",
    ),
    "no spacing": (InputError, "All the points lie at one place. Check the coordinates."),
    "too few points": (InputError, "There are too few points. Each type should have dozens."),
    "too little memory": (SizeError, _MEMORY),
    "too many results": (SizeError, _MEMORY),
    "too many pairs": (
        SizeError,
        "This would count about {0:.2g} pairs of points. Use a shorter r or a smaller niche.",
    ),
    "thin window": (InputError, _WINDOW),
    "unresolved": (InputError, _WINDOW),
    "basis too large": (SizeError, _WINDOW),
    "no threads": (PartialKError, "The threads would not start. Lower partialk.settings.threads."),
    "bug": (PartialKError, "partialk has met a bug of its own. Please report it, with the call."),
}


def worded(failure: str, sizes: Sequence[float], budget: float) -> PartialKError:
    other = (SizeError, f"Refused: {failure}. Use fewer types, or a simpler window.")
    kind, message = _FAILURES.get(failure, other)
    return kind(message.format(*sizes, budget=budget))
