"""One pair of types: its curves, and each point's neighbours."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _analysis as an
from . import _plot_curves
from ._arguments import Names, number
from ._checks import checked_points
from ._drawing import Words
from ._engine import CONSTANTS, ask, core
from ._errors import InputError, caution
from ._points import Points
from ._results import check_key, keep
from ._sources import Reading, read_source
from ._window import in_frame_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Table(pd.DataFrame):
    """A data frame whose `attrs` say how it was made. What is derived from it is a plain frame."""

    @property
    def table(self) -> pd.DataFrame:
        """The same, as a plain data frame."""
        return pd.DataFrame(self)


class Curves(Table):
    """One pair's curves, with a row for each distance `r`.

    `ordinary` is the curve with nothing adjusted for, and `partial` is what the other types and
    covariates leave of it. `theo` is the value with no association, above which the types attract.
    With a band, `lower` and `upper` hold the whole true partial curve with 95% confidence.
    """

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *self.attrs.get("caveats", [])])

    def plot(  # type: ignore[override]
        self, *, ax: "Axes | None" = None, **words: Unpack[Words]
    ) -> "Axes":
        """Draws both curves and any band, as ratios to their value with no association.

        `ax` gives matplotlib axes to draw on. `title`, `xlabel` and `ylabel` replace the figure's.
        """
        return _plot_curves.curves(self, words, ax)


class Neighbours(Table):
    """A row for each point: its coordinates, and its neighbours `observed` and `predicted`."""

    def plot(  # type: ignore[override]
        self, *, ax: "Axes | None" = None, **words: Unpack[Words]
    ) -> "Axes":
        """Maps where the points have more neighbours than predicted, and where fewer.

        `ax` gives matplotlib axes to draw on. `title`, `xlabel` and `ylabel` replace the figure's.
        """
        return _plot_curves.neighbours(self, words, ax)


def curves(
    data: Any,
    cluster_key: Names,
    i: Hashable,
    j: Hashable | None = None,
    *,
    window: Any = None,
    fun: str | None = None,
    given: Names | None = None,
    strata: Names | None = None,
    covariates: Names | None = None,
    weights: str | None = None,
    niche: bool | float = False,
    trend: float | None = None,
    mincount: float = 0,
    r: ArrayLike | None = None,
    rmax: float | None = None,
    bw: float | None = None,
    band: bool = False,
    key_added: str | None = None,
    **reading: Unpack[Reading],
) -> Curves:
    """Estimates the partial and the ordinary function of two types, or of one with itself.

    `fun` is `"L"` by default, `"K"`, `"pcf"` with the bandwidth `bw`, or in a window `"C"`.
    `band=True` adds `lower` and `upper`, a 95% band for the whole partial curve, and by default
    then gives only the distances that are tested. The other arguments are those of `graph`.

    Example:
        >>> import partialk as pk
        >>> found = pk.curves(pk.example_cells(), "cell_type", "B cell", "T cell", r=[10, 20])
        >>> list(found.columns), bool((found["ordinary"] > found["partial"]).all())
        (['r', 'theo', 'partial', 'ordinary'], True)
    """
    options = an.wanted(fun, r, rmax, bw, niche, trend)
    source = read_source(data, reading)
    check_key(key_added, source)
    points = checked_points(
        source, cluster_key, reading, strata=strata, covariates=covariates, weights=weights
    )
    analysis = pair_analysis(points, in_frame_of(source, window), i, j, given, mincount, options)
    if band:
        check_testable(analysis)
        found = ask(analysis.plan, "Band", "Estimating", alpha=CONSTANTS["alpha"])["curves"]
        table = Curves(
            {name: found[name] for name in ("r", "theo", "partial", "ordinary", "lower", "upper")}
        )
    else:
        found = ask(analysis.plan, "Curves", "Estimating")
        if len(found["unseen"]):
            caution(
                "A type lies only on the window's edge, so its curves are NaN. Enlarge the window."
            )
        both = {which: found[which][:, 0] for which in ("partial", "ordinary")}
        table = Curves({"r": found["r"], "theo": found["theo"]} | both)
    table.attrs.update(analysis.settings.items(), fun=fun or "L")
    keep(source, key_added, analysis.settings, table=table)
    return table


def neighbours(
    data: Any,
    cluster_key: Names,
    i: Hashable,
    j: Hashable | None = None,
    *,
    r: float | None = None,
    window: Any = None,
    given: Names | None = None,
    strata: Names | None = None,
    covariates: Names | None = None,
    weights: str | None = None,
    niche: bool | float = False,
    mincount: float = 0,
    key_added: str | None = None,
    **reading: Unpack[Reading],
) -> Neighbours:
    """Counts the points of `j` within `r` of each point of `i`, beside what the others predict.

    The rows keep the data's index, such as `obs_names`. By default `r` holds about a dozen
    neighbours. The other arguments are those of `graph`.

    Example:
        >>> import partialk as pk
        >>> near = pk.neighbours(pk.example_cells(), "cell_type", "dendritic", "T cell", r=15)
        >>> bool(near["observed"].sum() > near["predicted"].sum())
        True
    """
    options = an.wanted(r=None if r is None else number(r, "r"), niche=niche)
    source = read_source(data, reading)
    check_key(key_added, source)
    points = checked_points(
        source, cluster_key, reading, strata=strata, covariates=covariates, weights=weights
    )
    options["purpose"] = "predictor"
    analysis = pair_analysis(points, in_frame_of(source, window), i, j, given, mincount, options)
    radius = float(r or core("ScoreDistance", spacing=analysis.settings["spacing"])[0])
    found = ask(analysis.plan, "Neighbours", "Counting", r=radius)
    focal = analysis.points.take(np.asarray(analysis.points.types == analysis.settings["i"]))
    places = dict(zip("xyz", focal.coords, strict=False))
    table = Neighbours(places | found, index=source.table.index[focal.rows])
    table.attrs.update(analysis.settings.items(), r=radius)
    keep(source, key_added, analysis.settings | {"r": radius}, table=table)
    return table


def check_testable(analysis: an.Analysis) -> None:
    used = analysis.settings
    if used["baseline"] == "space" and used["i"] == used["j"]:
        raise InputError(
            "In a window, one type's test and band need the R package. Give two types, or leave "
            "out window."
        )


def pair_analysis(
    points: Points,
    window: Any,
    i: Hashable,
    j: Hashable | None,
    given: Names | None,
    mincount: float,
    options: dict[str, Any],
) -> an.Analysis:
    points, region = an.placed(points, window)
    first, second = (
        an.named_types([end], points, "i or j")[0] for end in (i, i if j is None else j)
    )
    others = [name for name in an.present(points) if name not in (first, second)]
    points, adjusted = an.adjusters(points, given, others)
    if first in adjusted or second in adjusted:
        raise InputError("i and j cannot be adjusted for. Leave them out of given.")
    analysis = an.analyse(points, region, [(first, second)], adjusted, mincount, options)
    analysis.settings |= {"i": first, "j": second}
    an.remark_on(analysis, 0)
    return analysis
