"""Words for the faults of input that the core finds from its values."""

from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Array, Names, as_list
from ._columns import column, is_quantity, numbers
from ._engine import CONSTANTS, ask_input, settings
from ._errors import InputError, SizeError, caution, listed
from ._points import Points, as_core, read_points
from ._sources import Reading, Source

# The most images whose other columns are judged.
_JUDGED_IMAGES = 20
_BYTES_PER_POINT = 40


def checked_points(source: Source, cluster_key: Names, reading: Reading, **uses: Any) -> Points:
    """The points, once the table's other columns have been judged. `uses` name further columns."""
    points = read_points(source, cluster_key, **uses)
    named = {*as_list(cluster_key), *as_list(uses.get("library_key"))}
    _remark_on_twins(points.names)
    _remark_on_status(source.table, points, named)
    found = _verdicts(points, source.table, named)
    _remark_on_layers(found, source.image_key)
    count = _count_column(reading.get("count"), found)
    if count is None:
        return points
    if uses.get("weights") == count:
        del points.marks["weights"]
    return _counted(points, numbers(column(source.table, count, "count"))[points.rows])


def _remark_on_twins(names: list[str]) -> None:
    twins = ask_input("TwinTypes", names=names)
    for kind, cause in (
        ("spelling", "case, spaces or a full stop"),
        ("accent", "accents' encoding"),
    ):
        if len(twins[kind]) > 0:
            caution(
                f"The types {listed(names[at] for at in twins[kind])} differ only by {cause}. "
                "They are kept apart. If they are the same, merge them."
            )


def _remark_on_status(table: pd.DataFrame, points: Points, named: set[Any]) -> None:
    rows = table.iloc[np.random.default_rng(0).choice(points.rows, 2000)]
    text = {name: own for name, own in rows.items() if not is_quantity(own) and name not in named}
    labels = [list({str(label) for label in own}) for own in text.values()]
    marked = ask_input("MarkDead", names=[str(name) for name in text], labels=labels)
    states = [name for name, is_marked in zip(text, marked, strict=True) if is_marked]
    if states:
        caution(
            f"The data has dead stems as well as live ones, in {listed(states)}, and all are "
            "analysed. Choose the rows that you want, and one census."
        )


def _verdicts(points: Points, table: pd.DataFrame, named: set[Any]) -> dict[str, list[Any]]:
    """The columns that have each verdict in any image."""
    images = list(points.by_image().values())
    found: dict[str, dict[Any, None]] = {}
    for members in images[:: -(-len(images) // _JUDGED_IMAGES)]:
        coords = points.coords if len(images) == 1 else [axis[members] for axis in points.coords]
        sample = points.take(members[ask_input("SamplePatches", coords=coords)])
        rows = table.iloc[sample.rows]
        columns = {name: _as_judged(values) for name, values in rows.items() if name not in named}
        plain = {name: values for name, values in columns.items() if values is not None}
        verdicts = ask_input(
            "JudgeColumns",
            sample=sample.job(),
            columns=list(plain.values()),
            names=[str(name) for name in plain],
        )
        for name, verdict in zip(plain, verdicts, strict=True):
            found.setdefault(verdict, {})[name] = None
    return {verdict: list(names) for verdict, names in found.items()}


def _as_judged(values: "pd.Series[Any]") -> Array | None:
    try:
        if is_quantity(values) and not pd.api.types.is_complex_dtype(values):
            return numbers(values)
        return (pd.factorize(values)[0] + 1).astype(np.int32)
    except (TypeError, NotImplementedError):
        return None


def _remark_on_layers(found: dict[str, list[Any]], image_key: str | None) -> None:
    def message(names: list[Any]) -> str:
        return (
            f"The data seems to have several images on top of each other, by {listed(names)}. "
            f"Take one of them, or keep them apart with a study and library_key={names[0]!r}. "
            "If the coordinates are within each field, name the global ones as coords."
        )

    # An object says which column names its images, so there any overlap is an error.
    if any(image_key in found.get(verdict, []) for verdict in ("overlap", "layers", "repeats")):
        raise InputError(message([image_key]))
    if "repeats" in found:
        caution(
            f"The same points come under several values of {listed(found['repeats'])}, as when "
            "censuses are stacked. Take one of them, or add that column to library_key."
        )
    elif "layers" in found:
        caution(message(found["layers"]))


def _count_column(count: str | bool | None, verdicts: dict[str, list[Any]]) -> Any:
    if count is not None:
        return count or None
    found = verdicts.get("counts", [])
    if not found and "whole" in verdicts:
        caution(
            f"The data has a row for each type at each place. If {listed(verdicts['whole'])} "
            "counts the points there, name it as count. If not, give count=False."
        )
    if len(found) > 1:
        raise InputError(
            f"The data has a row for each type at each spot, and {listed(found)} could each be a "
            "count. Name the number of molecules as count, or give count=False."
        )
    if found:
        caution(
            f"The data has a row for each type at each spot, so {found[0]!r} is taken as the "
            f"number of molecules. Give count={found[0]!r}, or count=False for a point to a row."
        )
    return next(iter(found), None)


def _counted(points: Points, counts: Array) -> Points:
    if not ((counts >= 0) & (counts == np.round(counts))).all() or not counts.any():
        raise InputError("count must be whole numbers, none negative or missing. See weights.")
    if _BYTES_PER_POINT * counts.sum() > settings.memory:
        raise SizeError(
            f"{counts.sum():,.0f} molecules are too many for partialk.settings.memory. "
            "Raise that, or take a region or some types."
        )
    return points.take(np.repeat(np.arange(len(counts)), counts.astype(np.int64)))


def without_unassigned(points: Points) -> Points:
    """Among cells as strata, the molecules in no cell would be one vast stratum."""
    strata = points.marks.get("strata")
    if strata is None:
        return points
    odd = ask_input("JudgeStrata", coords=points.coords, strata=as_core(strata))
    if odd["scattered"][0]:
        caution(
            "Most strata lie in several distant places, so different cells may be taken for one. "
            "If cells are numbered within each field, give both: strata=['fov', 'cell']."
        )
    if len(odd["stray"]) == 0:
        return points
    stray = np.isin(strata.codes, odd["stray"])
    found = f"The strata {listed(strata.categories[odd['stray']])} are far wider than the others"
    # Fewer strata may be regions, of which one can rightly be vast.
    if np.count_nonzero(np.bincount(strata.codes)) <= CONSTANTS["most_regions"]:
        caution(f"{found}. If that means 'in no cell', it gives false edges. Leave those rows out.")
        return points
    caution(
        f"{found}, so their {stray.sum():,} points were left out as being in no cell. "
        "To keep them, divide them among smaller strata."
    )
    return points.take(~stray)


def remark_on_duplicates(points: Points) -> list[str]:
    """Warns of points that lie on another. It gives the first type with the same points as each."""
    found = ask_input("Duplicates", pattern=points.job())
    advice = {
        "spots": "They count at distance 0, as molecules at one spot should.",
        "errors": "They count at distance 0. If they are errors, use drop_duplicates().",
        "individual": "They count at distance 0. If rows are repeated, or are the stems of one "
        "tree, keep one of each with drop_duplicates().",
    }
    if found["count"][0] > 0 and found["kind"][0] in advice:
        caution(f"{found['count'][0]:,} points lie exactly on another. {advice[found['kind'][0]]}")
    return list(points.types.categories[found["originals"]])


def remark_on_window(points: Points, region: dict[str, Array]) -> None:
    """Against space, packed points or an empty window make every pair seem associated."""
    found = ask_input("JudgeWindow", coords=points.coords, region=region)
    has_labels = np.count_nonzero(points.counts) > 1
    if has_labels and found["empty"][0] > 0:
        coded = points.rows[found["coded"]]
        caution(
            f"About {found['empty'][0]:.0%} of the window has no points, which makes all the types "
            "seem to attract, and can hide a real link. Check its units, and its order: a box is "
            "(xmin, xmax, ymin, ymax), so give shapely's bounds as shapely.box(*bounds). If the "
            "points fill only part of it, give their outline as a polygon."
            + (f" Rows {listed(coded, 5)} have a code for a missing coordinate." * bool(len(coded)))
        )
    if has_labels and found["packed"][0]:
        caution(
            "The points are packed, as cells are, so against empty space every pair of types will "
            "seem associated. Leave out window, to ask how the types lie among the points."
        )
    elif found["lattice"][0]:
        caution("The points lie on a lattice, so the true curve has steps, which are smoothed.")
