"""Exceptions and warnings."""

import importlib
import inspect
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class PartialKError(Exception):
    """Anything that partialk refuses or cannot do."""


class InputError(PartialKError, ValueError):
    """The data or an argument cannot be used."""


class SizeError(PartialKError):
    """The work would take too much memory or time."""


class WorkerError(PartialKError):
    """An executor lost its workers, so a study could not be finished."""


class MissingPackageError(PartialKError, ImportError):
    """An optional package is needed."""


class PartialKWarning(UserWarning):
    """A result was made, but something about the input needs a look."""


_noted: ContextVar[list[str] | None] = ContextVar("noted", default=None)


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Lists this thread's warnings in place of raising them, so that a worker can send them on."""
    noted: list[str] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def caution(message: str) -> None:
    """Warns from the user's own line."""
    noted = _noted.get()
    if noted is not None:
        noted.append(message)
        return
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_code.co_filename.startswith(os.path.dirname(__file__)):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, PartialKWarning, stacklevel=level)


@contextmanager
def reading(what: str, remedy: str) -> Iterator[None]:
    """Turns another library's complaint about a user's input into an `InputError`."""
    try:
        yield
    except (PartialKError, MemoryError, Warning):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:300]}"
        raise InputError(f"{what} cannot be read ({cause}). {remedy}") from error


def need(module: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        name = module.split(".")[0]
        raise MissingPackageError(f"{name} is needed {purpose}. Run: pip install {name}") from error


def listed(names: Iterable[object], most: int = 12) -> str:
    shown = [repr(str(name)) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if shown[most:] else "")
