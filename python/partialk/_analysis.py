"""An analysis is checked points, the roles of their types, and the core's plan for them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Names, as_list, choice, distances, number, places_of
from ._checks import remark_on_duplicates, without_unassigned
from ._engine import CONSTANTS, Settings, ask, ask_input, run, settings
from ._errors import InputError, caution, listed
from ._points import Points
from ._window import windowed

Pair = tuple[str, str]


@dataclass
class Analysis:
    # Those that take part, with no unused type.
    points: Points
    pairs: list[Pair]
    plan: _core.Plan
    # The defaults that the plan has settled.
    settled: dict[str, Any]
    # What a result records of how it was made.
    settings: dict[str, Any]


def placed(points: Points, window: Any) -> tuple[Points, dict[str, Any] | None]:
    """The points that the baseline uses, and the region if that is space."""
    if window is None:
        return without_unassigned(points), None
    if "strata" in points.marks or points.covariates:
        raise InputError(
            "strata and covariates need the baseline of labels, so leave out window. "
            "Against space, covariates are maps, which only the R package takes."
        )
    return windowed(points, window)


def present(points: Points) -> list[str]:
    return [name for name, count in zip(points.names, points.counts, strict=True) if count > 0]


def named_types(wanted: Names | None, points: Points, argument: str) -> list[str]:
    if wanted is not None and not as_list(wanted):
        raise InputError(f"{argument} is empty. Name some types, or leave it out.")
    names = present(points)
    return [names[at] for at in places_of(wanted, names, argument)]


def common_types(points: Points, mincount: float) -> list[str]:
    least = max(number(mincount, "mincount", -1), 1)
    return [name for name, count in zip(points.names, points.counts, strict=True) if count >= least]


def adjusters(points: Points, given: Names | None, usual: list[str]) -> tuple[Points, list[str]]:
    """The types to adjust for, and the points with only the covariates that are `given`."""
    if given is None:
        return points, usual
    known = [*present(points), *points.covariates]
    names = [known[at] for at in places_of(given, known, "given")]
    covariates = {name: values for name, values in points.covariates.items() if name in names}
    return replace(points, covariates=covariates), [x for x in names if x not in covariates]


def pool_name(names: list[str]) -> str:
    name = "(rare)"
    while name in names:
        name += "'"
    return name


def pooled(points: Points, rare: list[str]) -> tuple[Points, list[str]]:
    """Merges some types into one, whose name is listed too, and drops those that are unused."""
    name = pool_name(points.names)
    kept, gone = set(present(points)), set(rare)
    merged = pd.Index([(name if x in gone else x) if x in kept else None for x in points.names])
    codes, names = merged.factorize()
    types = pd.Categorical.from_codes(codes[points.types.codes], pd.Index(names))
    return replace(points, types=types), [name] * bool(rare)


def wanted(
    fun: str | None = None,
    r: ArrayLike | None = None,
    rmax: float | None = None,
    bw: float | None = None,
    niche: bool | float = False,
    trend: float | None = None,
) -> dict[str, Any]:
    if r is not None and rmax is not None:
        raise InputError("Give r or rmax, not both.")
    if bw is not None and fun != "pcf":
        raise InputError("bw has a use only with fun='pcf'.")
    return {
        "fun": None if fun is None else choice(fun, "fun", ("K", "L", "C", "pcf")),
        "r": distances(r),
        "rmax": None if rmax is None else number(rmax, "rmax"),
        "bw": None if bw is None else number(bw, "bw"),
        "niche": bool(niche) if isinstance(niche, bool | np.bool_) else number(niche, "niche"),
        "trend": None if trend is None else number(trend, "trend"),
    }


def analyse(
    points: Points,
    region: dict[str, Any] | None,
    pairs: list[Pair],
    given: list[str],
    mincount: float,
    options: dict[str, Any],
    limits: Settings = settings,
) -> Analysis:
    """`options` are from `wanted`, and may have `links`, and the plan's `purpose`."""
    reported = {name for pair in pairs for name in pair}
    common = reported.union(common_types(points, mincount))
    points, pool = pooled(points, [name for name in given if name not in common])
    given = [name for name in given if name in common] + pool
    omitted, originals = np.zeros(0, int), remark_on_duplicates(points)
    if region is not None:
        # A copy of a type would explain the original away.
        is_copy = {name: name != first for name, first in zip(points.names, originals, strict=True)}
        given = [name for name in given if not is_copy[name]]
        takes_part = np.isin(points.names, [*reported, *given])
        omitted = points.counts[~takes_part]
        points = pooled(points.take(takes_part[points.types.codes]), [])[0]
    check_size(len(points.names), len(pairs), labels=region is None)
    _check_options(points, region, options)

    place = {name: at for at, name in enumerate(points.names)}
    links = options.get("links")
    job = points.job() | options
    job |= {
        "region": region,
        "omitted": omitted.tolist(),
        "pairs": [(place[i], place[j]) for i, j in pairs],
        "adjusters": np.isin(points.names, given).tolist(),
        "links": links and [(place[i], place[j]) for i, j in links if i in place and j in place],
    }
    plan = run(_core.Plan, job, None, limits)
    settled = ask(plan, "Settings", limits=limits)
    if region is None and settled["labels"]["narrow_niche"][0]:
        caution(
            "The niche is hardly wider than the points' spacing, so it will absorb direct links."
        )
    record = {
        "baseline": "labels" if region is None else "space",
        "given": [*given, *points.covariates],
        "counts": dict(zip(points.names, points.counts.tolist(), strict=True)),
        "dimension": len(points.coords),
        "spacing": float(settled["spacing"][0]),
        "range": float(settled["range"][0]),
        "trend": options["trend"],
        "caveats": _caveats(settled["labels"], len(points.names)) if region is None else [],
    }
    return Analysis(points, pairs, plan, settled, record)


def _caveats(settled: dict[str, Any], types: int) -> list[str]:
    """What the data cannot answer."""
    few = (
        "With two types there is no third to adjust for, so every answer is the ordinary one."
        if types == 2
        else "With three types the others have no mix to adjust for, so between two types the "
        "partial answer is the ordinary one."
    )
    sparse = (
        "These points are few in kind and do not fill their space. If they could lie anywhere in "
        "a window, giving that window has far more power."
    )
    return [few] * bool(settled["few_types"][0]) + [sparse] * bool(settled["sparse"][0])


def check_size(types: int, pairs: float = 0, labels: bool = False) -> None:
    """Only the curves and graphs of `labels` take thousands of types."""
    ask_input("CheckSize", types=types, pairs=float(pairs), labels=labels)


def _check_options(points: Points, region: dict[str, Any] | None, options: dict[str, Any]) -> None:
    if region is None and options["fun"] == "C":
        raise InputError("fun='C' needs a window. Labels have 'K', 'L' and 'pcf'.")
    if region is not None and options["niche"] is not False:
        raise InputError("niche needs the baseline of labels, so leave out window.")
    if region is None and options["trend"] is not None:
        raise InputError("trend needs a window. With labels, niche adjusts for broad zones.")
    check_longest(max([options["rmax"] or 0, *as_list(options["r"])]), points)


def check_longest(r: float, points: Points, widths: float = 100) -> None:
    across = float(np.linalg.norm([np.ptp(axis) for axis in points.coords]))
    if r > widths * across > 0:
        raise InputError(
            f"The distances reach {r:g}, and the points are only {across:.3g} across. "
            "Give r in the units of the coordinates."
        )


def remark_on(analysis: Analysis, r: float) -> None:
    """Warns of rare types, and of a longest distance `r` at which a result says little."""
    counts, few = analysis.settings["counts"], CONSTANTS["few_points"]
    reported = dict.fromkeys(name for pair in analysis.pairs for name in pair)
    rare = [name for name in reported if counts[name] < few]
    if rare:
        caution(
            f"{listed(rare)} have fewer than {few} points, too few for a reliable result. "
            f"mincount={few} pools such types, unless they are asked for by name."
        )
    if r > analysis.settings["range"] * (1 + 1e-9):
        caution(
            f"r = {r:.3g} is beyond the usable range of {analysis.settings['range']:.3g}, where "
            "curves are shrunk toward independence. Lower it, or pool rare types with mincount."
        )
