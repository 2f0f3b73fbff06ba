"""What results share: their tables, how they print, and how they are kept in an AnnData."""

import html
import textwrap
from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Array, choice, text
from ._errors import InputError
from ._sources import Source


class Result:
    """A `table` of tests, which `result[...]` indexes too, and the `settings` that made it."""

    table: pd.DataFrame
    settings: dict[str, Any]

    def __getitem__(self, key: Any) -> Any:
        return self.table[key]

    def _summary(self) -> tuple[str, pd.DataFrame]:
        raise NotImplementedError

    def _remarks(self) -> list[str]:
        """The paragraphs that follow the table."""
        return []

    def __repr__(self) -> str:
        words, shown = self._summary()
        table = shown.to_string(index=False, float_format=_short, na_rep="")
        remarks = [textwrap.fill(one, 100, subsequent_indent="  ") for one in self._remarks()]
        return "\n".join([words, *[table][: len(shown)], *remarks])

    def _repr_html_(self) -> str:
        words, shown = self._summary()
        table = shown.to_html(index=False, float_format=_short, na_rep="") if len(shown) else ""
        remarks = "".join(f"<p>{html.escape(one)}</p>" for one in self._remarks())
        return f"<p>{html.escape(words)}</p>{table}{remarks}"


def _short(value: float) -> str:
    return f"{value:.3g}"


def clearest(table: pd.DataFrame, found: "pd.Series[Any]", columns: list[str]) -> pd.DataFrame:
    """The first 20 findings, or the clearest 3 rows if there are none."""
    shown = table[found].sort_values("p").head(20) if found.any() else table.nsmallest(3, "p")
    return shown[columns]


def describe_shown(found: int) -> str:
    if found == 0:
        return " These are the clearest, and are not significant:"
    return " These are the clearest 20, and .table has them all:" if found > 20 else ""


def describe_distances(settings: dict[str, Any], several: str) -> str:
    r = settings.get("distances", [settings["r"]])
    if len(r) == 1:
        return f"within r = {r[0]:g}"
    return f"{several} {len(r)} distances from {r[0]:g} to {r[-1]:g}"


def which_table(which: str, partial: pd.DataFrame, ordinary: pd.DataFrame) -> pd.DataFrame:
    return partial if choice(which, "which", ("partial", "ordinary")) == "partial" else ordinary


def names_at(names: list[str], places: Array) -> Array:
    """A missing place, which is -1, gives `None`."""
    return np.array([*names, None], dtype=object)[places]


def check_key(key_added: str | None, source: Source) -> None:
    if key_added is None:
        return
    if source.cells is None:
        raise InputError("key_added needs an AnnData or a SpatialData's table. Leave it out.")
    if "/" in text(key_added, "key_added") or not key_added.strip(" ."):
        raise InputError(
            "key_added must be a name with no slash, such as 'partialk'. An .h5ad file could not "
            f"hold {key_added!r}."
        )
    if source.cells.isbacked and source.cells.is_view:
        raise InputError("key_added cannot be written to a view of a file. Use .to_memory() first.")


def keep(source: Source, key_added: str | None, settings: dict[str, Any], **tables: Any) -> None:
    """Puts a result in `uns`, in forms that an `.h5ad` file can hold."""
    if key_added is not None:
        plain = {
            name: value for name, value in settings.items() if np.isscalar(value) or name == "r"
        }
        storable = {name: _storable(table) for name, table in tables.items()}
        source.cells.uns[key_added] = storable | {"settings": plain}


def _storable(table: pd.DataFrame) -> pd.DataFrame:
    """Text becomes categories, which may be missing."""
    stored = pd.DataFrame(table).copy()
    stored.attrs = {}
    for name, values in table.items():
        if not pd.api.types.is_numeric_dtype(values):
            stored[name] = pd.Categorical(values, pd.Index(values.dropna().unique(), dtype=object))
    stored.index = pd.Index([str(label) for label in table.index], dtype=object)
    return stored
