"""Words for the faults of input that the core finds from its values."""

from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Array, Names, as_list
from ._columns import column, is_quantity, numbers
from ._engine import CONSTANTS, core, settings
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
    found = _verdicts(points, source.table, named)
    _remark_on_layers(found, source.image_key)
    count = _count_column(reading.get("count"), found)
    if count is None:
        return points
    if uses.get("weights") == count:
        del points.marks["weights"]
    return _counted(points, numbers(column(source.table, count, "count"))[points.rows])


def _verdicts(points: Points, table: pd.DataFrame, named: set[Any]) -> dict[str, list[Any]]:
    """The columns that have each verdict in any image."""
    images = list(points.by_image().values())
    found: dict[str, dict[Any, None]] = {}
    for members in images[:: -(-len(images) // _JUDGED_IMAGES)]:
        coords = points.coords if len(images) == 1 else [axis[members] for axis in points.coords]
        sample = points.take(members[core("SamplePatches", coords=coords)])
        rows = table.iloc[sample.rows]
        columns = {name: _as_judged(values) for name, values in rows.items() if name not in named}
        plain = {name: values for name, values in columns.items() if values is not None}
        verdicts = core("JudgeColumns", sample=sample.job(), columns=list(plain.values()))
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
    odd = core("JudgeStrata", coords=points.coords, strata=as_core(strata))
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
    if np.count_nonzero(np.bincount(strata.codes)) <= CONSTANTS["most_meeting_strata"]:
        caution(f"{found}. If that means 'in no cell', it gives false edges. Leave those rows out.")
        return points
    caution(
        f"{found}, so their {stray.sum():,} points were left out as being in no cell. "
        "To keep them, divide them among smaller strata."
    )
    return points.take(~stray)
