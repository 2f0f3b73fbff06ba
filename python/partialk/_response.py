"""Values as responses to neighbours."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _analysis as an
from . import _plots
from ._arguments import Names, as_list, distances, level, text_of
from ._checks import checked_points
from ._engine import CONSTANTS, core
from ._errors import InputError, caution, listed
from ._points import Points
from ._results import Result, check_key, clearest, describe_shown, keep, names_at, which_table
from ._sources import Reading, read_source
from ._values import read_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False)
class Response(Result):
    """Which values depend on which neighbours.

    Attributes:
        table: A row for each response, type (`of`) and neighbouring type (`near`). `effect` is the
            change in the mean, or in the log odds of the `event`, when one plus the neighbours
            doubles. In a `leaky` row the neighbours' own values are far higher, so molecules may
            only have been given to the wrong cell.
        ordinary: The same with no other type adjusted for.
        settings: What was chosen or settled, such as the distances `r`.
    """

    table: pd.DataFrame
    ordinary: pd.DataFrame
    settings: dict[str, Any]

    def plot(self, *, which: str = "partial", ax: "Axes | None" = None) -> "Axes":
        """Draws the clearest effects, with their intervals."""
        table = which_table(which, self.table, self.ordinary)
        names = table["response"] + " in " + table["of"] + ", near " + table["near"]
        rows = table.assign(name=names, estimate=table["effect"], found=table["edge"])
        return _plots.dots(rows, "change when one plus the neighbours doubles", ax)

    def _summary(self) -> tuple[str, pd.DataFrame]:
        found, used = self.table["edge"], self.settings
        words = (
            f"{found.sum()} of {self.table['p'].count()} responses to a neighbouring type are "
            f"significant ({used['adjust']}, alpha = {used['alpha']:g}, r up to "
            f"{max(used['r']):.3g})."
        )
        columns = ["response", "of", "near", "effect", "lower", "upper", "p_adjusted", "leaky"]
        return words + describe_shown(found.sum()), clearest(self.table, found, columns)


def response(
    data: Any,
    cluster_key: Names,
    values: Names,
    of: Names | None = None,
    *,
    near: Names | None = None,
    layer: str | None = None,
    leakage: bool = False,
    library_key: Names | None = None,
    subject_key: str | None = None,
    strata: Names | None = None,
    covariates: Names | None = None,
    weights: str | None = None,
    mincount: float = 0,
    r: ArrayLike | None = None,
    alpha: float | None = None,
    adjust: str | None = None,
    key_added: str | None = None,
    **reading: Unpack[Reading],
) -> Response:
    """Tests whether expression, growth or death depends on each type of neighbour.

    Args:
        values: The names of genes, or of columns that hold numbers or two outcomes.
        of: The types that respond, by default all that have 50 points.
        near: The neighbouring types, by default all.
        layer: The AnnData's layer to take genes from, in place of `X`.
        leakage: Whether to adjust for the neighbours' own values, which may have spilt over.
        library_key: The columns that name images, if there are several.
        subject_key: The column that names their subjects, by default one for each image.

    The other arguments are those of `graph`.

    Example:
        >>> import partialk as pk
        >>> table = pk.response(pk.example_cells(), "cell_type", "GZMB", of="T cell").table
        >>> table.loc[table["edge"], "near"].tolist()
        ['tumour']
    """
    alpha, adjust = level(alpha, adjust)
    if not isinstance(leakage, bool | np.bool_):
        raise InputError(f"leakage must be True or False. It is {leakage!r}.")
    source = read_source(data, reading)
    check_key(key_added, source)
    uses = {"strata": strata, "covariates": covariates, "weights": weights}
    images = {"library_key": library_key, "subject_key": subject_key}
    points = _with_subjects(checked_points(source, cluster_key, reading, **uses, **images))
    responding, nearby = an.named_types(of, points, "of"), an.named_types(near, points, "near")
    common = {*an.common_types(points, mincount), *responding, *nearby}
    points = an.pooled(points, [name for name in an.present(points) if name not in common])[0]
    _check_types(points, responding)

    names = list(dict.fromkeys(text_of(name) for name in as_list(values)))
    job = points.job() | read_values(source, names, layer, points.rows)
    job |= {
        "of": [points.names.index(name) for name in responding],
        "near": [points.names.index(name) for name in nearby],
        "r": _distances(r, points),
        "leakage": bool(leakage),
    }
    found = core("Responses", "Testing", job=job, alpha=alpha, adjust=adjust)
    table, ordinary = (
        _table(found[which], names, points.names, job["events"])
        for which in ("partial", "ordinary")
    )
    _check_tested(table, names)
    settings = {"r": found["r"], "alpha": alpha, "adjust": adjust, "leakage": bool(leakage)}
    keep(source, key_added, settings, table=table, ordinary=ordinary)
    return Response(table, ordinary, settings)


def _with_subjects(points: Points) -> Points:
    """Each image is a subject, unless subjects are named. One image has neither."""
    images, subjects = points.marks.pop("images", None), points.marks.pop("subjects", None)
    if images is None and subjects is not None:
        raise InputError("subject_key is for several images. Name those as library_key.")
    if images is None or len(images.unique()) == 1:
        return points
    images = images.remove_unused_categories()
    subjects = images if subjects is None else subjects.remove_unused_categories()
    if len(subjects.categories) == 1:
        raise InputError("All the images are of one subject. Leave out subject_key.")
    points.marks |= {"images": images, "subjects": subjects}
    return points


def _check_types(points: Points, responding: list[str]) -> None:
    an.check_type_count(len(points.names))
    if not responding and points.counts.max() < CONSTANTS["enough_values"]:
        raise InputError(f"No type has {CONSTANTS['enough_values']} points. Name one as of.")


def _distances(r: ArrayLike | None, points: Points) -> Any:
    radii = distances(r)
    if radii is not None:
        if len(radii) > 16 or radii[0] == 0:
            raise InputError("r must be at most 16 distances, all above 0.")
        an.check_longest(radii[-1], points, 0.5)
    return radii


def _table(rows: dict[str, Any], names: list[str], types: list[str], events: Any) -> pd.DataFrame:
    named = {
        "response": names_at(names, rows["response"]),
        "of": names_at(types, rows["of"]),
        "near": names_at(types, rows["near"]),
        "event": names_at(events, rows["response"]),
    }
    table = pd.DataFrame(rows | named)
    table.insert(list(table).index("deviation"), "sign", np.sign(rows["deviation"]))
    return table


def _check_tested(table: pd.DataFrame, names: list[str]) -> None:
    tested = set(table.loc[table["p"].notna(), "response"])
    untested = [name for name in names if name not in tested]
    message = (
        f"{listed(untested)} cannot be tested: in each type the values are constant or too few, or "
        "the covariates fix them, or no neighbour is within r. Check values, of and r."
    )
    if not tested:
        raise InputError(message)
    if untested:
        caution(message)
