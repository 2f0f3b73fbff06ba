"""Responses as the core takes them: column after column, and sparse ones without their zeros."""

from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Array, places_of, text, text_of
from ._columns import column, is_quantity, labels, numbers
from ._errors import InputError, listed, reading
from ._sources import Source


def read_values(source: Source, names: list[Any], layer: str | None, rows: Array) -> dict[str, Any]:
    """The `values`, where each column `starts`, any sparse `points`, and the `events` of labels."""
    if not names:
        raise InputError("values must name some genes or columns.")
    in_table = [name for name in names if name in source.table.columns]
    if source.cells is not None and layer is None:
        both = [name for name in in_table if name in source.cells.var_names]
        if both:
            raise InputError(
                f"{listed(both)} is both a gene and a column of obs. Rename that column, or name "
                "the gene's layer."
            )
    if source.cells is None or len(in_table) == len(names) and layer is None:
        if layer is not None:
            raise InputError("layer has a use only for an AnnData's genes.")
        each = [_outcomes(column(source.table, name, "values").iloc[rows]) for name in names]
        found = _dense(np.column_stack([values for values, _ in each]))
        found["events"] = [event for _, event in each]
    else:
        with reading("The genes", "Load them first, with .to_memory()."):
            matrix = _genes(source.cells, names, layer, in_table)[rows]
        found = _sparse(matrix) if hasattr(matrix, "tocsc") else _dense(matrix)
        found["events"] = [None] * len(names)
    return found | {"names": names}


def read_exposure(source: Source, name: str, rows: Array) -> Array:
    """Each point's total count."""
    totals = column(source.table, text(name, "exposure"), "exposure").iloc[rows]
    if not is_quantity(totals):
        raise InputError(f"exposure must name each point's total count, and {name!r} holds labels.")
    return numbers(totals)


def _genes(cells: Any, names: list[Any], layer: str | None, in_table: list[Any]) -> Any:
    genes = [text_of(gene) for gene in cells.var_names]
    if set(in_table) - set(genes):
        raise InputError(f"{listed(in_table)} are columns of obs. Ask about those and genes apart.")
    if layer is not None:
        places_of(text(layer, "layer"), [key for key in cells.layers if key is not None], "layer")
    matrix = cells.X if layer is None else cells.layers[layer]
    if matrix is None:
        raise InputError("The AnnData has no X. Name one of its layers as layer.")
    only_raw = set(names).difference(genes).intersection(getattr(cells.raw, "var_names", []))
    if only_raw:
        raise InputError(f"{listed(sorted(only_raw))} is only in .raw. Give data.raw.to_adata().")
    places = places_of(names, genes, "values")
    repeated = pd.Index(genes).duplicated(keep=False)[places]
    if repeated.any():
        raise InputError(
            "Some of those genes share their name. Call var_names_make_unique() first."
        )
    # A file on disk is read only in order.
    ordered = np.sort(places)
    chosen = matrix[:, ordered]
    chosen = chosen.compute() if hasattr(chosen, "compute") else chosen
    chosen = chosen.tocsr() if hasattr(chosen, "tocsr") else np.asarray(chosen)
    return chosen[:, np.searchsorted(ordered, places)]


def _dense(matrix: Array) -> dict[str, Any]:
    count, columns = matrix.shape
    starts = [count * at for at in range(columns + 1)]
    return {"values": np.asarray(matrix, dtype=float).ravel(order="F"), "starts": starts}


def _sparse(matrix: Any) -> dict[str, Any]:
    by_column = matrix.tocsc()
    by_column.sum_duplicates()
    return {
        "values": by_column.data.astype(float),
        "starts": by_column.indptr.tolist(),
        "points": by_column.indices.astype(np.int32),
    }


def _outcomes(values: "pd.Series[Any]") -> tuple[Array, str | None]:
    """Numbers, and if they stand for two labels, the name of the one that counts as 1."""
    if is_quantity(values):
        return numbers(values), None
    outcomes = labels(values)
    if not 1 <= len(outcomes.categories) <= 2:
        raise InputError(
            f"{values.name!r} must hold numbers or two outcomes, and has "
            f"{listed(outcomes.categories) or 'none'}. Ask about one against the rest."
        )
    return np.where(outcomes.codes < 0, np.nan, outcomes.codes), outcomes.categories[-1]
