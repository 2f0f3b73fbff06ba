"""Many images, analysed alike."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _analysis as an
from . import _images
from ._arguments import Names, as_list, choice, distances, flag, level, number, places_of
from ._checks import checked_points
from ._cohort import Cohort
from ._columns import column, plain_values
from ._compare import Comparison, compare, read_classes
from ._counts import Gathered, Kept, as_table, from_table
from ._design import read_design
from ._engine import ask_study
from ._errors import InputError, caution, listed
from ._graph import read_pairs
from ._images import Question
from ._points import Points
from ._results import Result, check_key, describe_distances, keep
from ._sources import Reading, read_source
from ._window import in_frame_of


@dataclass(repr=False, eq=False)
class Study(Result):
    """The close pairs of points in each image of a cohort.

    Attributes:
        table: It has a row for each image and pair of types. That gives the pairs of points within
            `settings["r"]` that are `observed`, that are `predicted` from the other types, and
            that are expected by `chance`. `dispersion` is a count's variance over its mean.
        images: It has a row for each image, with the columns that are constant within every image.
        subjects: It names each image's subject.
        types: These are the types that any image has.
        links: These are the pairs that the direct answer allows for in every image.
        failures: It says why each image that was left out failed.
        settings: It holds what was chosen or settled. A comparison tests the `distances`, and a
            table of scores uses `r`.
        warnings: It has a row for each warning that an image gave.
    """

    table: pd.DataFrame
    images: pd.DataFrame
    subjects: "pd.Series[Any]"
    types: list[str]
    links: list[an.Pair]
    failures: dict[str, str]
    settings: dict[str, Any]
    # A study of 0.4.0 has neither.
    warnings: pd.DataFrame | None = None
    _kept: Kept | None = None

    def compare(
        self,
        formula: str,
        data: pd.DataFrame | None = None,
        *,
        pairs: Iterable[Names] | None = None,
        which: str = "partial",
        r: ArrayLike | None = None,
        alpha: float | None = None,
        adjust: str | None = None,
    ) -> Comparison:
        """Tests each pair against the formula's first term, adjusted for its other terms.

        Args:
            formula: It is text such as `"~ response + age"`, in the columns of `images`. `"~ 1"`
                asks which pairs are associated across the whole cohort. With
                `"Surv(days, dead) ~ age"`, each pair enters Cox's model, which needs lifelines.
            data: It gives further columns, and is indexed by image or by subject.
            pairs: These are tested in place of all the pairs, which gives more power. A third
                entry names a pair's class, and the pairs of one class are pooled into one row.
            which: It is the answer to compare. `"partial"` allows for the other types, `"direct"`
                also for each type's own patches, and `"ordinary"` for nothing.
            r: It is one distance or several, and by default the study's own. Each row reports its
                clearest, with a p-value that allows for them all. A new distance is counted anew.
            alpha: It is the error rate, by default 0.05.
            adjust: It is the allowance for many tests, as for `graph`.
        """
        alpha, adjust = level(alpha, adjust)
        naming = self.settings.get("naming")
        design = read_design(formula, self.images, self.subjects, data, naming)
        chosen, rows, classes = read_classes(pairs, self._pairs)
        radii = _read_distances(r) or self.settings.get("distances", [self.settings["r"]])
        found = self._gather(chosen, radii, which)
        if classes is not None:
            found.counts = ask_study("PoolCounts", counts=found.counts, classes=classes)
        used = {"formula": formula, "which": which, "alpha": alpha, "adjust": adjust}
        used |= {"distances": radii, "chosen": pairs is not None}
        used |= {"r": radii[0]} if len(radii) == 1 else {}
        return compare(found, rows, self.types, design, self.settings | used)

    def scores(
        self,
        *,
        pairs: Iterable[Names] | None = None,
        which: str = "partial",
        r: float | None = None,
    ) -> pd.DataFrame:
        """Gives each image a score for each pair, or NaN if it lacks the pair.

        A score is about the log of the pairs observed within `r` over those predicted. The
        arguments are those of `compare`, and the default distance is `settings["r"]`.
        """
        names, counts = self._at_one_distance(pairs, r, which)
        return pd.DataFrame(ask_study("CentredScores", counts=counts), self.images.index, names)

    def subject_scores(
        self,
        keep: Names | None = None,
        *,
        pairs: Iterable[Names] | None = None,
        which: str = "partial",
        r: float | None = None,
    ) -> pd.DataFrame:
        """Gives each subject a score for each pair, for a model of survival of your own.

        An imprecise score is drawn toward 0, and it is NaN where a subject lacks the pair. `keep`
        names columns of `images` to put beside the scores. The other arguments are as for `scores`.
        """
        names, counts = self._at_one_distance(pairs, r, which)
        codes, subjects = pd.factorize(self.subjects)
        scores = ask_study("SubjectScores", counts=counts, subjects=codes)
        table = pd.DataFrame(scores, subjects.rename("subject"), names)
        for name in as_list(keep):
            values = plain_values(column(self.images, name, "keep")).groupby(self.subjects)
            if values.nunique().max() > 1:
                raise InputError(f"{name!r} differs between the images of one subject.")
            table[name] = values.first()
        return table

    def _pairs(self, pairs: Iterable[Names] | None) -> list[an.Pair]:
        if pairs is None:
            return list(combinations_with_replacement(self.types, 2))
        ends = (sorted(pair, key=self.types.index) for pair in read_pairs(pairs, self.types))
        return [(i, j) for i, j in ends]

    def _at_one_distance(
        self, pairs: Iterable[Names] | None, r: float | None, which: str
    ) -> tuple[list[str], dict[str, Any]]:
        chosen, radius = self._pairs(pairs), self.settings["r"] if r is None else number(r, "r")
        return [f"{i}:{j}" for i, j in chosen], self._gather(chosen, [radius], which).counts[0]

    def _gather(self, pairs: list[an.Pair], r: list[float], which: str) -> Gathered:
        if choice(which, "which", ("partial", "direct", "ordinary")) == "direct":
            self._check_direct()
        if self._kept is None:
            return from_table(self.table, list(self.images.index), self.settings, pairs, r, which)
        if r != self.settings["distances"]:
            _remark_on_range(r[-1], self.settings["range"])
        return self._kept.gather(self.types, pairs, r, which)

    def _check_direct(self) -> None:
        if self.settings["baseline"] == "space":
            raise InputError(
                "A cohort has a direct answer only with labels. In a window, use which='partial'."
            )
        if not self.settings.get("direct", True):
            raise InputError(
                "This study has no direct answer, as it was run with direct=False. "
                "Run partialk.study again without that."
            )

    def _summary(self) -> tuple[str, pd.DataFrame]:
        words = (
            f"Pairs {describe_distances(self.settings, 'at')} in {len(self.images)} images of "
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
    r: ArrayLike | None = None,
    window: Any = None,
    types: Names | None = None,
    given: Names | None = None,
    direct: bool = True,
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
        library_key: These columns name the images.
        subject_key: This column names the patients or plots. By default each image is its own.
        r: It is one distance or several. The default is nine, from a quarter of the points'
            spacing to four spacings.
        window: It is as for `graph`, or it gives each image's window by that image's name, as a
            dict or a GeoSeries does.
        direct: With `False`, the direct answer is left out, which saves most of the time.
        links: These are the pairs that the direct answer allows for, such as another study's. By
            default they are found from all the images together.
        executor: It is any `concurrent.futures` executor, such as a Dask client's `get_executor()`.

    The other arguments are those of `graph`. An image that fails is left out, with a warning.

    Example:
        >>> import partialk as pk
        >>> cohort = pk.study(pk.example_cells(images=8), "cell_type", "image")
        >>> cohort.compare("~ group", pairs=("T cell", "dendritic")).table["p"].item() < 0.05
        True
    """
    if executor is not None and not isinstance(executor, Executor):
        raise InputError("executor must be a concurrent.futures.Executor: see client.get_executor.")
    asked = _read_distances(r)
    source = read_source(data, reading)
    check_key(key_added, source)
    uses = {"strata": strata, "covariates": covariates, "weights": weights}
    keys = {"library_key": as_list(library_key), "subject_key": subject_key}
    points = checked_points(source, cluster_key, reading, **uses, **keys)
    an.check_longest(max(asked, default=0), points)
    an.check_size(0, len(as_list(types) or an.common_types(points, mincount)) ** 2 / 2, labels=True)
    is_direct = flag(direct, "direct") and window is None
    question = _question(points, types, given, mincount, an.wanted(niche=niche), is_direct)
    can_link = is_direct and len(an.present(points)) >= 3
    can_link &= question.given is None or not set(question.given).isdisjoint(points.names)
    if links is not None and not can_link:
        raise InputError("links needs labels, direct=True, three types, and some of them in given.")

    cohort = Cohort(points, in_frame_of(source, window), executor)
    subjects = cohort.subjects()
    measures = cohort.ask(_images.measure, question, "Measuring")
    question.distances = asked or _settle(measures)["distances"].tolist()
    if links is not None:
        question.links = cohort.given_links(links)
    elif can_link:
        question.links = cohort.found_links(question, list(measures.values()))
    counted = cohort.ask(_images.count, question, "Counting")
    cohort.remark()

    plan = _settle({name: measures[name] | {"range": counted[name]["range"]} for name in counted})
    settings: dict[str, Any] = {
        "baseline": "labels" if window is None else "space",
        "r": asked[-1] if asked else float(plan["score_distance"][0]),
        "distances": asked or plan["distances"].tolist(),
        "range": float(plan["range"][0]),
        "direct": is_direct,
        "naming": keys["library_key"] if subject_key is None else None,
    }
    _remark_on_range(settings["r"], settings["range"])
    seen = {i for one in counted.values() for i, _ in one["pairs"]}
    reported = [name for name in question.types or points.names if name in seen]
    kept = Kept(counted, cohort.images, question)
    pairs = list(combinations_with_replacement(reported, 2))
    counts = kept.gather(reported, pairs, [settings["r"]], "partial").counts[0]
    table = as_table(counts, list(counted), pairs)
    keep(source, key_added, settings, table=table)
    return Study(
        table=table,
        images=cohort.constant_columns(source.table),
        subjects=subjects[list(counted)],
        types=reported,
        links=question.links or [],
        failures=cohort.failures,
        settings=settings,
        warnings=pd.DataFrame(list(cohort.warnings), columns=["image", "message"]),
        _kept=kept,
    )


def _settle(measures: dict[str, Any]) -> Any:
    return ask_study("Settle", measures=list(measures.values()))


def _read_distances(r: ArrayLike | None) -> list[float]:
    radii = distances(r)
    return [] if radii is None else [number(radius, "r") for radius in np.asarray(radii).tolist()]


def _remark_on_range(r: float, usable: float) -> None:
    if r > usable:
        caution(f"r = {r:g} is beyond the usable range of {usable:.3g}. Lower it, or use mincount.")


def _question(
    points: Points,
    types: Names | None,
    given: Names | None,
    mincount: float,
    options: dict[str, Any],
    direct: bool,
) -> Question:
    known = [*an.present(points), *points.covariates]
    adjusted = None if given is None else [known[at] for at in places_of(given, known, "given")]
    reported = an.named_types(types, points, "types") or None
    return Question(reported, adjusted, number(mincount, "mincount", -1), options, direct)
