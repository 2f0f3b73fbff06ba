"""A study's images, and the order in which the core is asked about them."""

from collections import Counter
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from . import _analysis as an
from . import _images
from ._arguments import as_list, text_of
from ._engine import ask_input, ask_study
from ._errors import InputError, PartialKError, caution, listed, noting_warnings
from ._graph import read_pairs
from ._images import Image, Question
from ._points import Points
from ._window import windows_by_image


class Cohort:
    """The images that have not failed so far, and what went wrong with any."""

    def __init__(self, points: Points, window: Any, executor: Executor | None) -> None:
        self.executor = executor
        self.failures: dict[str, str] = {}
        self.warnings: dict[tuple[str, str], None] = {}
        self.images: dict[str, Image] = {}
        self.names = _images.surveyed_names(points)
        members = points.by_image()
        windows = windows_by_image(window, list(members))
        for name, own in members.items():
            try:
                with noting_warnings() as noted:
                    self.images[name] = Image(*an.placed(points.take(own), windows[name]))
                self._note(name, noted)
            except PartialKError as error:
                self.failures[name] = str(error)
        self._check_some_left()

    def _note(self, name: str, messages: list[str]) -> None:
        self.warnings |= {(name, message): None for message in messages}

    def _check_some_left(self) -> None:
        if not self.images:
            name, reason = next(iter(self.failures.items()))
            raise InputError(f"Every image failed. For {name!r}: {reason}")

    def subjects(self) -> "pd.Series[Any]":
        subjects = {}
        for name, image in self.images.items():
            own = image.points.marks.pop("subjects", None)
            if own is not None and len(own.unique()) > 1:
                raise InputError(
                    f"The image {name!r} has several subjects. Add that to library_key."
                )
            subjects[name] = name if own is None else own[0]
            del image.points.marks["images"]
        if own is None:
            self._remark_on_repeats()
        return pd.Series(subjects, name="subject", dtype=object)

    def _remark_on_repeats(self) -> None:
        each = [image.points.job() for image in self.images.values()]
        repeated = ask_input("RepeatedPatterns", patterns=each)
        if len(repeated) > 0:
            caution(
                f"Images such as {listed(np.array(list(self.images))[list(repeated)])} hold the "
                "same points, so they are not independent. Name their plot as subject_key."
            )

    def ask(self, step: _images.Step, question: Question, doing: str) -> dict[str, Any]:
        outcomes = _images.for_each(step, self.images, question, self.executor, doing)
        for name, outcome in outcomes.items():
            self._note(name, outcome.warnings)
            if outcome.failure is not None:
                self.failures[name] = outcome.failure
                del self.images[name]
        self._check_some_left()
        return {name: outcomes[name].value for name in self.images}

    def given_links(self, links: Any) -> list[an.Pair]:
        rows = as_list(links.to_numpy() if isinstance(links, pd.DataFrame) else links)
        # A batch may lack a type that the whole cohort has.
        names = [text_of(name) for row in rows for name in as_list(row)]
        unknown = set(names) - set(self.names)
        if unknown:
            caution(f"links names {listed(sorted(unknown))}, of which there are no points.")
        return read_pairs(rows, names) if rows else []

    def found_links(self, question: Question, measures: list[Any]) -> list[an.Pair]:
        surveys = self.ask(_images.survey, replace(question, links=[]), "Seeking links")
        chosen = ask_study("Settle", measures=measures, surveys=list(surveys.values()))["links"]
        ends = [] if chosen is None else chosen.reshape(-1, 2)
        named = (sorted([self.names[i], self.names[j]]) for i, j in ends)
        return sorted((i, j) for i, j in named)

    def remark(self) -> None:
        """Sums up the images' failures and warnings."""
        if self.failures:
            name, reason = next(iter(self.failures.items()))
            caution(f"Left out {listed(self.failures)}: see .failures. For {name!r}: {reason}")
        if self.warnings:
            names, messages = zip(*self.warnings, strict=True)
            commonest = Counter(messages).most_common(1)[0][0]
            caution(
                f"{len(set(names))} of the images gave warnings: see .warnings. "
                f"For {names[messages.index(commonest)]!r}: {commonest}"
            )

    def constant_columns(self, table: pd.DataFrame) -> pd.DataFrame:
        rows = [image.points.rows for image in self.images.values()]
        firsts, members = np.array([own[0] for own in rows]), np.concatenate(rows)
        leaders = np.repeat(firsts, [len(own) for own in rows])

        def is_constant(values: "pd.Series[Any]", count: int | None = None) -> bool:
            own, first = values.iloc[members[:count]], values.iloc[leaders[:count]]
            return own.reset_index(drop=True).equals(first.reset_index(drop=True))

        # Most columns are ruled out by a few rows.
        kept = [is_constant(values, 100) and is_constant(values) for _, values in table.items()]
        return table.iloc[firsts].loc[:, kept].set_axis(pd.Index(self.images, name="image"))
