"""Calls into the core, with threads, a memory budget and a progress bar."""

import atexit
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from tqdm.auto import tqdm

from . import _core
from ._arguments import number
from ._failures import say_cautions, worded

T = TypeVar("T")

CONSTANTS = {name: values[0] for name, values in _core.constants().items()}
# A bar is shown only after this many seconds.
_QUIET = 1.0


@dataclass(slots=True)
class Settings:
    """What every call may use. No result depends on these, except by rounding.

    Attributes:
        threads: By default, the cores that this process may use, up to 16.
        memory: The budget of one call, in bytes.
        progress: Whether long work shows a bar.
        portable: Whether to do without the processor's vector instructions. That is slower, and
            does not depend on which of them it has.
    """

    threads: int | None = None
    memory: float = float(CONSTANTS["memory"])
    progress: bool = True
    portable: bool = False


settings = Settings()


def progress_bar(doing: str | None, total: float, limits: Settings = settings) -> "tqdm[Any]":
    shown = "{desc} {bar} {percentage:.0f}%"
    hidden = doing is None or not limits.progress
    return tqdm(
        desc=doing, total=total, delay=_QUIET, leave=False, disable=hidden, bar_format=shown
    )


def core(kind: str, doing: str | None = None, limits: Settings = settings, **fields: Any) -> Any:
    """The answer to one kind of the core's `Request`."""
    return run(_core.answer, {"kind": kind} | fields, doing, limits)


def ask_input(kind: str, **fields: Any) -> Any:
    """The answer to one kind of its `InputRequest`."""
    return core("Input", request={"kind": kind} | fields)


def ask_study(
    kind: str, doing: str | None = None, limits: Settings = settings, **fields: Any
) -> Any:
    """The answer to one kind of its `StudyRequest`."""
    return core("Study", doing, limits, request={"kind": kind} | fields)


def ask(
    plan: _core.Plan,
    kind: str,
    doing: str | None = None,
    limits: Settings = settings,
    **fields: Any,
) -> Any:
    """The answer to one kind of its `PlanRequest`."""
    return run(plan.answer, {"kind": kind} | fields, doing, limits)


# Python kills a daemon thread that comes back from the core once it is exiting, and that aborts the
# process. So those calls are stopped first.
_exiting = threading.Event()
_threads_in_core: set[threading.Thread] = set()


@atexit.register
def _stop_calls() -> None:
    _exiting.set()
    while any(thread.is_alive() for thread in tuple(_threads_in_core)):
        time.sleep(0.01)


def _leave_if_exiting() -> None:
    if _exiting.is_set() and threading.current_thread() is not threading.main_thread():
        raise SystemExit


@contextmanager
def _in_core() -> Iterator[None]:
    _threads_in_core.add(threading.current_thread())
    try:
        _leave_if_exiting()
        yield
    finally:
        _threads_in_core.discard(threading.current_thread())


def run(
    entry: Callable[[Any, Any], T], record: dict[str, Any], doing: str | None, limits: Settings
) -> T:
    """Gives an entry point its control, and words its failure."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    chosen = min(cores or 1, 16) if limits.threads is None else limits.threads
    threads = int(number(chosen, "settings.threads", 0.99, 257))
    memory = number(limits.memory, "settings.memory")
    with _in_core(), progress_bar(doing, 1, limits) as bar:

        def progress(share: float) -> None:
            _leave_if_exiting()
            bar.update(share - bar.n)

        control = {
            "memory": memory,
            "portable": bool(limits.portable),
            "progress": progress,
            "caution": say_cautions,
        }
        while True:
            try:
                return entry(record, control | {"threads": threads})
            except _core.Refusal as refusal:
                failure = refusal.args[0]
            # Each thread has tables of its own. Fewer take longer, and give the same result.
            if failure["kind"] != ["Memory"] or threads == 1:
                raise worded(failure, memory)
            threads //= 2
