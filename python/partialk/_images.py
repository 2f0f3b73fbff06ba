"""The work on each image of a study, which any executor's workers can do."""

from collections.abc import Callable
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Any

import pandas as pd

from . import _analysis as an
from ._engine import Settings, ask, progress_bar, settings
from ._errors import InputError, PartialKError
from ._points import Points

COUNTS = ("observed", "predicted", "chance", "dispersion")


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
    links: list[an.Pair] | None = None
    r: float = 0.0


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


def measure(image: Image, question: Question, limits: Settings) -> dict[str, Any]:
    """Its `spacing` and usable `range`."""
    return _analyse(image, question, limits).settings


def survey(image: Image, question: Question, limits: Settings) -> dict[str, Any]:
    """The same, with the evidence from which a study chooses its links."""
    analysis = _analyse(image, question, limits)
    found = ask(analysis.plan, "Labels", limits=limits, request={"kind": "Survey"})
    names = analysis.points.names
    found["pairs"] = [(names[i], names[j]) for i, j in found["pairs"].reshape(-1, 2)]
    return analysis.settings | {"survey": found}


def count(image: Image, question: Question, limits: Settings) -> pd.DataFrame:
    """A row of counts for each of its pairs."""
    analysis = _analyse(image, question, limits)
    found = ask(analysis.plan, "CohortCounts", limits=limits, r=question.r)
    index = pd.MultiIndex.from_tuples(analysis.pairs)
    return pd.DataFrame({name: found[name][0] for name in COUNTS}, index)


Step = Callable[[Image, Question, Settings], Any]


def _attempt(step: Step, image: Image, question: Question, limits: Settings) -> Any:
    try:
        return step(image, question, limits)
    except PartialKError as error:
        return error.with_traceback(None)


def for_each(
    step: Step, images: dict[str, Image], question: Question, executor: Executor | None, doing: str
) -> dict[str, Any]:
    """Each image's result, or the error that it gave."""
    found = {}
    with progress_bar(doing, len(images)) as bar:
        if executor is None:
            for name, image in images.items():
                found[name] = _attempt(step, image, question, settings)
                bar.update()
            return found
        # The workers share the cores, and do not see this process's settings.
        limits = replace(settings, threads=settings.threads or 1)
        futures = {
            executor.submit(_attempt, step, image, question, limits): name
            for name, image in images.items()
        }
        try:
            for future in as_completed(futures):
                found[futures[future]] = future.result()
                bar.update()
        finally:
            for future in futures:
                future.cancel()
    return {name: found[name] for name in images}
