"""The work on each image of a study, which any executor's workers can do."""

from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, as_completed
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement
from typing import Any

from . import _analysis as an
from ._engine import Settings, ask, ask_study, progress_bar, settings
from ._errors import InputError, PartialKError, WorkerError, listed, noting_warnings
from ._points import Points


@dataclass
class Image:
    points: Points
    region: dict[str, Any] | None


@dataclass
class Question:
    """What every image is asked. A name that an image lacks is passed over there."""

    types: list[str] | None
    given: list[str] | None
    mincount: float
    options: dict[str, Any]
    direct: bool
    links: list[an.Pair] | None = None
    distances: list[float] = field(default_factory=list)


@dataclass
class Outcome:
    """What one step gave for one image: a value, or else the reason why it failed."""

    value: Any = None
    failure: str | None = None
    warnings: list[str] = field(default_factory=list)


def _analyse(image: Image, question: Question, limits: Settings) -> an.Analysis:
    points, present = image.points, an.present(image.points)
    wanted = question.types or an.common_types(points, question.mincount)
    reported = [name for name in wanted if name in present]
    if not reported:
        raise InputError("It has none of the types, or too few points of each.")
    known = [*present, *points.covariates]
    given = question.given and [name for name in question.given if name in known]
    points, adjusted = an.adjusters(points, given, present)
    pairs = list(combinations_with_replacement(reported, 2))
    options = question.options | {"links": question.links}
    return an.analyse(points, image.region, pairs, adjusted, question.mincount, options, limits)


def measure(image: Image, question: Question, limits: Settings) -> Any:
    """The scales from which a study chooses its distances."""
    return ask_study("Measure", limits=limits, pattern=image.points.job(), region=image.region)


def surveyed_names(points: Points) -> list[str]:
    """The types by whose places every image's survey is numbered."""
    return [*points.names, an.pool_name(points.names)]


def survey(image: Image, question: Question, limits: Settings) -> Any:
    """The evidence from which a study chooses its links."""
    analysis, known = _analyse(image, question, limits), surveyed_names(image.points)
    request = {"kind": "Survey", "types": [known.index(name) for name in analysis.points.names]}
    return ask(analysis.plan, "Labels", limits=limits, request=request)


def count(image: Image, question: Question, limits: Settings) -> dict[str, Any]:
    """The `partial` and `direct` counts of its `pairs`, its types' `sizes`, and its scales."""
    analysis = _analyse(image, question, limits)
    found = ask(analysis.plan, "Count", None, limits, r=question.distances, direct=question.direct)
    return {
        "partial": found["partial"],
        "direct": found["direct"],
        "pairs": analysis.pairs,
        "sizes": dict(zip(image.points.names, image.points.counts.tolist(), strict=True)),
        "range": analysis.settings["range"],
        "spacing": analysis.settings["spacing"],
    }


Step = Callable[[Image, Question, Settings], Any]


def _attempt(step: Step, image: Image, question: Question, limits: Settings) -> Outcome:
    with noting_warnings() as noted:
        try:
            return Outcome(step(image, question, limits), warnings=noted)
        except PartialKError as error:
            return Outcome(failure=str(error))


def _received(future: "Future[Outcome]") -> Outcome:
    try:
        return future.result()
    except BrokenExecutor:
        raise
    except Exception as error:
        # Each kind of executor reports a lost worker in its own way.
        return Outcome(failure=f"Its worker failed, with {type(error).__name__}: {error}")


def for_each(
    step: Step, images: dict[str, Image], question: Question, executor: Executor | None, doing: str
) -> dict[str, Outcome]:
    found = {}
    with progress_bar(doing, len(images)) as bar:
        if executor is None:
            for name, image in images.items():
                found[name] = _attempt(step, image, question, settings)
                bar.update()
            return found
        # The workers share the cores, and do not see this process's settings.
        limits = replace(settings, threads=settings.threads or 1)
        futures = {}
        try:
            for name, image in images.items():
                futures[executor.submit(_attempt, step, image, question, limits)] = name
            for future in as_completed(futures):
                found[futures[future]] = _received(future)
                bar.update()
        except BrokenExecutor:
            raise WorkerError(
                "A worker was killed, perhaps for lack of memory, and the executor stopped. The "
                f"images {listed(name for name in images if name not in found)} were lost. Run "
                "the study again with a new executor, and fewer workers."
            ) from None
        finally:
            for future in futures:
                future.cancel()
    return {name: found[name] for name in images}
