"""Values as responses to neighbours."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _analysis as an
from . import _drawing as draw
from ._arguments import Names, as_list, distances, flag, level, text_of
from ._checks import checked_points
from ._drawing import Words
from ._engine import CONSTANTS, core
from ._errors import InputError, caution, listed
from ._plot_intervals import intervals
from ._points import Points
from ._results import Result, check_key, clearest, describe_shown, keep, names_at, which_table
from ._sources import Reading, read_source
from ._values import read_exposure, read_values

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_DIFFERENCE = "own - other"


@dataclass(repr=False, eq=False)
class Response(Result):
    """Which values depend on which neighbours.

    Attributes:
        table: It has a row for each `response`, type (`of`) and neighbouring type (`near`).
            `effect` is the change in the mean, in the log odds of the `event`, or in the log rate,
            when one plus the neighbours doubles, given crowding and the other types. `lower` and
            `upper` are its 95% interval, at the clearest distance `r_peak`. `p` allows for all the
            distances, and `p_adjusted` for all the rows. `edge` marks a finding, `deviation` is the
            test's normal deviate, and `n` counts the values. In a `leaky` row the neighbours' own
            values are far higher, so molecules may only have been given to the wrong cell.
        ordinary: It is the same table, adjusted for neither crowding nor other types.
        settings: It holds what was chosen or settled, such as the distances `r`.
    """

    table: pd.DataFrame
    ordinary: pd.DataFrame
    settings: dict[str, Any]

    def plot(
        self,
        *,
        which: str = "partial",
        types: Names | None = None,
        ax: "Axes | None" = None,
        **words: Unpack[Words],
    ) -> "Axes":
        """Draws the clearest effects with their 95% intervals, and returns the axes.

        Args:
            which: It is `"partial"` for the adjusted table, or `"ordinary"`.
            types: Only the rows of these neighbouring types are drawn, or for a conspecific
                question those of these responding types.
            ax: The figure is drawn on these matplotlib axes, in place of new ones.
            **words: `title`, `xlabel` and `ylabel` replace the figure's own.
        """
        table = which_table(which, self.table, self.ordinary)
        is_conspecific = self.settings.get("conspecific")
        if is_conspecific:
            table = table[table["near"] == _DIFFERENCE]
        # What every row shares goes in the title.
        parts = {"response": "{}", "of": "in {}", "near": "near {}"}
        # The mean over the types is always drawn.
        table = table.assign(p=table["p"] - table["of"].isna()).fillna({"of": "all, on average"})
        if types is not None:
            role = "of" if is_conspecific else "near"
            table = table[table[role].isin(draw.chosen_types(types, list(table[role].unique())))]
        if is_conspecific:
            del parts["near"]
        varying = [name for name in parts if table[name].nunique() > 1] or list(parts)[-1:]
        shared = [parts[name].format(table[name].iloc[0]) for name in parts if name not in varying]
        names = [
            " ".join(parts[name].format(row[name]) for name in varying).removeprefix("in ")
            for _, row in table.iterrows()
        ]
        ax, shown = intervals(table.assign(name=names, estimate=table["effect"]), ax)
        label = "Own kind less others" if is_conspecific else "Change"
        title = " ".join(["Response", *(["of"] * ("response" not in varying)), *shared])
        return draw.worded(ax, words, title, shown, xlabel=f"{label}, as the neighbours double")

    def _summary(self) -> tuple[str, pd.DataFrame]:
        table, used = self.table, self.settings
        level = f"({used['adjust']}, alpha = {used['alpha']:g}, r up to {max(used['r']):.3g})"
        columns = ["response", "of", "near", "effect", "lower", "upper", "p_adjusted", "leaky"]
        if not used.get("conspecific"):
            found = table["edge"]
            words = f"{found.sum()} of {table['p'].count()} responses to a neighbouring type are "
            words += f"significant {level}.{describe_shown(found.sum())}"
            return words, clearest(table, found, columns)
        means = table[table["of"].isna() & table["p"].notna()].head(15).assign(of="(mean)")
        single = table[table["of"].notna() & (table["near"] == _DIFFERENCE)]
        found = single["edge"]
        words = f"Own kind and others differ in {found.sum()} of {single['p'].count()} tests of "
        words += f"single types {level}. The means over the types come first."
        return words, pd.concat([means[columns[:-1]], clearest(single, found, columns[:-1])])


def response(
    data: Any,
    cluster_key: Names,
    values: Names,
    of: Names | None = None,
    *,
    near: Names | None = None,
    layer: str | None = None,
    leakage: bool = False,
    conspecific: bool = False,
    exposure: str | None = None,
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
        values: It names genes, or columns that hold numbers or two outcomes. Each is judged by its
            own values, so without `exposure` a gene whose counts are all 0 or 1 is two outcomes.
        of: It names the types that respond. The default is all that have 50 points.
        near: It names the neighbouring types to report. The default is all of them.
        layer: It names the AnnData's layer to take genes from, in place of `X`.
        leakage: If it is true, the model adjusts for the values of touching cells, which may have
            spilt over.
        conspecific: If it is true, each type has three rows. "own" is the effect of doubling one
            plus the neighbours of a point's own kind, "other" that of adding as many of other kinds
            instead, and "own - other" their difference. Three rows whose `of` is missing are the
            means over the types, which allow for the types' differences.
        exposure: It names the column of each point's total count. The values must then be raw
            counts, and an effect is the log of a ratio of rates.
        library_key: It names the columns that tell images apart, if there are several.
        subject_key: It names the column of their subjects. By default each image is one.

    The other arguments are those of `graph`.

    Example:
        >>> import partialk as pk
        >>> table = pk.response(pk.example_cells(), "cell_type", "GZMB", of="T cell").table
        >>> table.loc[table["edge"], "near"].tolist()
        ['tumour']
    """
    alpha, adjust = level(alpha, adjust)
    model = {"leakage": flag(leakage, "leakage"), "conspecific": flag(conspecific, "conspecific")}
    if conspecific and near is not None:
        raise InputError(
            "With conspecific, the neighbours are own kind and others. Leave out near."
        )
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
    place = {name: at for at, name in enumerate(points.names)}
    job = points.job() | read_values(source, names, layer, points.rows)
    job |= {
        "of": [place[name] for name in responding],
        "near": [place[name] for name in nearby],
        "r": _distances(r, points),
        "exposure": None if exposure is None else read_exposure(source, exposure, points.rows),
    }
    found = core("Responses", "Testing", job=job | model, alpha=alpha, adjust=adjust)
    labelled = zip(job["events"], found["binary"], strict=True)
    events = [(event or "1") if binary else None for event, binary in labelled]
    table, ordinary = (
        _table(found[which], names, points.names, found["kinds"] or points.names, events)
        for which in ("partial", "ordinary")
    )
    _check_tested(table, names)
    settings = {"r": found["r"], "alpha": alpha, "adjust": adjust, **model}
    settings["exposure"] = exposure is not None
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
    an.check_size(len(points.names))
    if not responding and points.counts.max() < CONSTANTS["enough_values"]:
        raise InputError(f"No type has {CONSTANTS['enough_values']} points. Name one as of.")


def _distances(r: ArrayLike | None, points: Points) -> Any:
    radii = distances(r)
    if radii is not None:
        if len(radii) > 16 or radii[0] == 0:
            raise InputError("r must be at most 16 distances, all above 0.")
        an.check_longest(radii[-1], points, 0.5)
    return radii


def _table(
    rows: dict[str, Any], names: list[str], types: list[str], near: list[str], events: Any
) -> pd.DataFrame:
    named = {
        "response": names_at(names, rows["response"]),
        "of": names_at(types, rows["of"]),
        "near": names_at(near, rows["near"]),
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
