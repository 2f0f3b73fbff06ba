"""Many images, analysed alike."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Any, Unpack

import numpy as np
import pandas as pd

from . import _analysis as an
from . import _images
from ._arguments import Array, Names, as_list, choice, level, number, places_of, text_of
from ._checks import checked_points
from ._columns import column
from ._compare import Comparison, compare
from ._design import read_design
from ._engine import core
from ._errors import InputError, PartialKError, caution, listed
from ._graph import read_pairs
from ._images import COUNTS, Image, Question
from ._points import Points
from ._results import Result, check_key, keep
from ._sources import Reading, read_source


@dataclass(repr=False, eq=False)
class Study(Result):
    """The close pairs of points in each image of a cohort.

    Attributes:
        table: A row for each image and pair of types, with the pairs of points within `r` that are
            `observed`, `predicted` from the other types, and expected by `chance`.
        images: A row for each image, with the columns that are constant within every image.
        subjects: Each image's subject.
        types: The types that any image has.
        links: The pairs that every image's prediction allows for.
        failures: Why each image that was left out failed.
        settings: What was chosen or settled, such as the distance `r`.
    """

    table: pd.DataFrame
    images: pd.DataFrame
    subjects: "pd.Series[Any]"
    types: list[str]
    links: list[an.Pair]
    failures: dict[str, str]
    settings: dict[str, Any]

    def compare(
        self,
        formula: str,
        data: pd.DataFrame | None = None,
        *,
        pairs: Iterable[Names] | None = None,
        which: str = "partial",
        alpha: float | None = None,
        adjust: str | None = None,
    ) -> Comparison:
        """Tests each pair against the formula's first term, adjusted for its other terms.

        Args:
            formula: Such as `"~ response + age"`, in the columns of `images`. `"~ 1"` asks which
                pairs are associated across the whole cohort.
            data: Further columns, indexed by image or by subject.
            pairs: Those to test, by default all. Fewer pairs give more power.
            which: `"partial"` or `"ordinary"`.
            alpha: The level, by default 0.05.
            adjust: The allowance for many tests, as for `graph`.
        """
        alpha, adjust = level(alpha, adjust)
        design = read_design(formula, self.images, self.subjects, data)
        chosen = self._pairs(pairs)
        used = {"formula": formula, "which": which, "alpha": alpha, "adjust": adjust}
        return compare(self._counts(chosen, which), chosen, design, self.settings | used)

    def scores(
        self, *, pairs: Iterable[Names] | None = None, which: str = "partial"
    ) -> pd.DataFrame:
        """By image and pair, about the log of observed over predicted pairs, or NaN if absent."""
        chosen = self._pairs(pairs)
        scores = core("CentredScores", counts=self._counts(chosen, which))
        return pd.DataFrame(scores, self.images.index, [f"{i}:{j}" for i, j in chosen])

    def subject_scores(
        self,
        keep: Names | None = None,
        *,
        pairs: Iterable[Names] | None = None,
        which: str = "partial",
    ) -> pd.DataFrame:
        """By subject, each pair's score for a model of survival, and the columns to `keep`.

        An imprecise score is drawn toward 0, and it is NaN where a subject lacks the pair. For one
        pair, lifelines takes `study.subject_scores(["time", "dead"], pairs=pair).dropna()`.
        """
        chosen, (codes, names) = self._pairs(pairs), pd.factorize(self.subjects)
        scores = core("SubjectScores", counts=self._counts(chosen, which), subjects=codes)
        table = pd.DataFrame(scores, names.rename("subject"), [f"{i}:{j}" for i, j in chosen])
        for name in as_list(keep):
            values = column(self.images, name, "keep").groupby(self.subjects)
            if values.nunique().max() > 1:
                raise InputError(f"{name!r} differs between the images of one subject.")
            table[name] = values.first()
        return table

    def _pairs(self, pairs: Iterable[Names] | None) -> list[an.Pair]:
        if pairs is None:
            return list(combinations_with_replacement(self.types, 2))
        ends = (sorted(pair, key=self.types.index) for pair in read_pairs(pairs, self.types))
        return [(i, j) for i, j in ends]

    def _counts(self, pairs: list[an.Pair], which: str) -> dict[str, Array]:
        """Each by image and pair."""
        cells = pd.MultiIndex.from_tuples([(x, *pair) for x in self.images.index for pair in pairs])
        rows = self.table.set_index(["image", "i", "j"]).reindex(cells)
        counts = {name: rows[name].to_numpy(float).reshape(-1, len(pairs)) for name in COUNTS}
        is_partial = choice(which, "which", ("partial", "ordinary")) == "partial"
        return counts if is_partial else counts | {"predicted": counts["chance"]}

    def _summary(self) -> tuple[str, pd.DataFrame]:
        words = (
            f"Pairs within r = {self.settings['r']:g} in {len(self.images)} images of "
            f"{self.subjects.nunique()} subjects. Types: {listed(self.types)}. "
            f"Known of each image: {listed(self.images.columns)}. "
            f"Links: {listed(f'{i} with {j}' for i, j in self.links) or 'none'}."
        )
        failed = pd.DataFrame(self.failures.items(), columns=["failed", "reason"])
        return words, failed.head()


def study(
    data: Any,
    cluster_key: Names,
    library_key: Names,
    subject_key: str | None = None,
    *,
    r: float | None = None,
    window: Any = None,
    types: Names | None = None,
    given: Names | None = None,
    links: Iterable[Names] | None = None,
    strata: Names | None = None,
    covariates: Names | None = None,
    weights: str | None = None,
    niche: bool | float = False,
    mincount: float = 0,
    executor: Executor | None = None,
    key_added: str | None = None,
    **reading: Unpack[Reading],
) -> Study:
    """Counts the close pairs of every two types in each of many images, to compare subjects.

    Args:
        library_key: The columns that name the images.
        subject_key: The column that names patients or plots, by default one for each image.
        r: The distance, which by default holds about a dozen neighbours.
        window: As for `graph`, or a mapping from each image's name to its window.
        links: The pairs that predictions allow for, such as another study's. By default they are
            found from all the images together.
        executor: Any `concurrent.futures` executor, such as a Dask client's `get_executor()`.

    The other arguments are those of `graph`. An image that fails is left out, with a warning.

    Example:
        >>> import partialk as pk
        >>> cohort = pk.study(pk.example_cells(images=8), "cell_type", "image")
        >>> cohort.compare("~ group", pairs=("T cell", "dendritic")).table["p"].item() < 0.05
        True
    """
    if executor is not None and not isinstance(executor, Executor):
        raise InputError("executor must be a concurrent.futures.Executor: see client.get_executor.")
    options = an.wanted(r=None if r is None else number(r, "r"), niche=niche) | {"r": None}
    source = read_source(data, reading)
    check_key(key_added, source)
    uses = {"strata": strata, "covariates": covariates, "weights": weights}
    keys = {"library_key": as_list(library_key), "subject_key": subject_key}
    points = checked_points(source, cluster_key, reading, **uses, **keys)
    an.check_longest(r or 0, points)
    question = _question(points, types, given, mincount, options)
    cohort = _Cohort(points, window, executor)
    subjects = cohort.subjects()

    needs_links = window is None and len(an.present(points)) >= 3
    needs_links &= question.given is None or not set(question.given).isdisjoint(points.names)
    if links is not None and not needs_links:
        raise InputError("links needs the baseline of labels, three types, and some in given.")
    measured = cohort.settle_links(question, links) if needs_links else cohort.measure(question)
    spacings = [one["spacing"] for one in measured.values()]
    question.r = float(r or core("ScoreDistance", spacings=spacings)[0])
    if question.r > min(one["range"] for one in measured.values()):
        caution(
            f"r = {question.r:g} is beyond some images' usable range. Lower it, or use mincount."
        )
    counted = cohort.ask(_images.count, question, "Counting")
    if cohort.failures:
        name, reason = next(iter(cohort.failures.items()))
        caution(f"Left out {listed(cohort.failures)}: see .failures. For {name!r}: {reason}")

    table = pd.concat(counted, names=["image", "i", "j"]).reset_index()
    reported = [name for name in question.types or points.names if (table["i"] == name).any()]
    settings = {"baseline": "labels" if window is None else "space", "r": question.r}
    keep(source, key_added, settings, table=table)
    images = cohort.constant_columns(source.table)
    found = question.links or []
    return Study(table, images, subjects[images.index], reported, found, cohort.failures, settings)


def _question(
    points: Points, types: Names | None, given: Names | None, mincount: float, options: Any
) -> Question:
    known = [*an.present(points), *points.covariates]
    adjusted = None if given is None else [known[at] for at in places_of(given, known, "given")]
    reported = an.named_types(types, points, "types") or None
    return Question(reported, adjusted, number(mincount, "mincount", -1), options)


class _Cohort:
    """The images that have not failed so far."""

    def __init__(self, points: Points, window: Any, executor: Executor | None) -> None:
        self.executor = executor
        self.failures: dict[str, str] = {}
        self.images: dict[str, Image] = {}
        members = points.by_image()
        windows = dict.fromkeys(members, window)
        if isinstance(window, Mapping):
            windows = {text_of(name): own for name, own in window.items()}
            lacking = [name for name in members if windows.get(name) is None]
            if lacking:
                raise InputError(f"window has no entry for the images {listed(lacking)}.")
        for name, own in members.items():
            try:
                self.images[name] = Image(*an.placed(points.take(own), windows[name]))
            except PartialKError as error:
                self.failures[name] = str(error)
        self._check_some_left()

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
        repeated = core("RepeatedPatterns", patterns=each)
        if len(repeated) > 0:
            caution(
                f"Images such as {listed(np.array(list(self.images))[list(repeated)])} hold the "
                "same points, so they are not independent. Name their plot as subject_key."
            )

    def ask(self, step: _images.Step, question: Question, doing: str) -> dict[str, Any]:
        found = _images.for_each(step, self.images, question, self.executor, doing)
        for name in [name for name, one in found.items() if isinstance(one, PartialKError)]:
            self.failures[name] = str(found.pop(name))
            del self.images[name]
        self._check_some_left()
        return found

    def measure(self, question: Question) -> dict[str, Any]:
        return self.ask(_images.measure, question, "Measuring")

    def settle_links(self, question: Question, links: Any) -> dict[str, Any]:
        """Gives the question its links, and measures the images meanwhile."""
        if links is not None:
            rows = as_list(links.to_numpy() if isinstance(links, pd.DataFrame) else links)
            # A batch may lack a type that the whole cohort has.
            names = [text_of(name) for row in rows for name in as_list(row)]
            question.links = read_pairs(rows, names) if rows else []
            unknown = set(names) - set(next(iter(self.images.values())).points.names)
            if unknown:
                caution(f"links names {listed(sorted(unknown))}, of which there are no points.")
            return self.measure(question)
        measured = self.ask(_images.survey, replace(question, links=[]), "Seeking links")
        surveys = [one["survey"] for one in measured.values()]
        names = sorted({name for one in surveys for pair in one["pairs"] for name in pair})
        place = {name: at for at, name in enumerate(names)}
        for one in surveys:
            one["pairs"] = [(place[i], place[j]) for i, j in one["pairs"]]
        chosen = core("ChooseLinks", surveys=surveys).reshape(-1, 2)
        question.links = sorted((names[min(pair)], names[max(pair)]) for pair in chosen)
        return measured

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
