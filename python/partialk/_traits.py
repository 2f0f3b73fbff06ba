"""Whether similar types attract or repel."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Array, number
from ._engine import core
from ._errors import InputError, caution, listed

_FEWEST_TYPES = 4


def mantel_tests(
    tables: dict[str, pd.DataFrame],
    deviations: dict[str, Array] | None,
    types: list[str],
    traits: Any,
    nsim: int,
    seed: int | None,
) -> pd.DataFrame:
    kept, known = _read_traits(traits, types)
    orders = np.tile(np.arange(len(kept)), (int(number(nsim, "nsim", 0.99, 1e7)), 1))
    permutations = list(np.random.default_rng(seed).permuted(orders, axis=1))
    rows = []
    for which, table in tables.items():
        ends = np.array([pd.Index(kept).get_indexer(pd.Index(table[end])) for end in "ij"])
        used = (ends >= 0).all(axis=0)
        # A graph of 0.4.0 kept only each pair's largest deviation.
        each = deviations[which] if deviations else table[["deviation"]].to_numpy().T
        test = core(
            "Mantel",
            pairs=ends[:, used],
            deviations=each[:, used],
            traits=known,
            permutations=permutations,
        )
        rows.append(
            {"which": which, "types": len(kept)} | {name: one[0] for name, one in test.items()}
        )
    found = pd.DataFrame(rows)
    if found["p"].isna().all():
        raise InputError(
            "All the tested pairs are equally alike in traits, so there is nothing to compare. "
            "With classes such as families, some types must share one and some must not."
        )
    return found


def _read_traits(traits: Any, types: list[str]) -> tuple[list[str], dict[str, Array]]:
    """The types that have a trait, and their `values` or `distances`."""
    traits = pd.Series(traits) if isinstance(traits, Mapping) else traits
    if not isinstance(traits, pd.Series | pd.DataFrame) or traits.index.has_duplicates:
        raise InputError(
            "traits must be a dict, a Series or a square DataFrame of distances, with each type's "
            "name once. From a table, use table.set_index('species')['family']."
        )
    traits = traits.rename(index=str)
    if isinstance(traits, pd.Series):
        traits = traits.replace([np.inf, -np.inf], np.nan).dropna()
    kept = [name for name in types if name in traits.index]
    if len(kept) < _FEWEST_TYPES:
        raise InputError(
            f"traits has a value for {len(kept)} of the graph's types, and at least "
            f"{_FEWEST_TYPES} are needed. It must be indexed by the types: {listed(types)}."
        )
    if len(kept) < len(types):
        caution(f"Left out {listed(x for x in types if x not in kept)}, which have no trait.")
    if isinstance(traits, pd.DataFrame):
        return kept, {"distances": _distances(traits.rename(columns=str), kept)}
    values = traits[kept]
    is_number = pd.api.types.is_numeric_dtype(values)
    return kept, {"values": values.to_numpy(float) if is_number else values.factorize()[0]}


def _distances(table: pd.DataFrame, types: list[str]) -> Array:
    square = (
        table.reindex(index=types, columns=types)
        .apply(pd.to_numeric, errors="coerce")
        .to_numpy(float)
    )
    if (
        not np.isfinite(square).all()
        or not np.allclose(square, square.T)
        or square.diagonal().any()
    ):
        raise InputError(
            "The distances in traits must have a row and a column for each type, and be known, the "
            "same both ways, and 0 from a type to itself. For one trait, give its column alone."
        )
    return np.asarray(square)
