"""Tests of every pair of types."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd
from numpy.typing import ArrayLike

from . import _analysis as an
from . import _plots
from ._arguments import Names, as_list, choice, level, places_of
from ._checks import checked_points
from ._engine import ask
from ._errors import InputError, caution
from ._points import Points
from ._results import Result, check_key, clearest, describe_shown, keep, names_at, which_table
from ._sources import Reading, read_source

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False)
class Graph(Result):
    """Which pairs of types are associated.

    Attributes:
        table: A row for each pair, given the other types. `effect` is the relative excess of close
            pairs at `r_peak`, between `lower` and `upper`. `edge` says if it is significant.
        ordinary: The same with nothing adjusted for.
        types: The types that were tested.
        settings: What was chosen or settled, such as the distances `r`.
    """

    table: pd.DataFrame
    ordinary: pd.DataFrame
    types: list[str]
    settings: dict[str, Any]

    @property
    def edges(self) -> pd.DataFrame:
        """The rows of `table` that are significant."""
        return self.table[self.table["edge"]]

    def plot(
        self, style: str = "heatmap", *, which: str = "partial", ax: "Axes | None" = None
    ) -> "Axes":
        """Draws a `"heatmap"` or a `"network"`, of the partial or the ordinary table."""
        table = which_table(which, self.table, self.ordinary)
        is_network = choice(style, "style", ("heatmap", "network")) == "network"
        draw = _plots.network if is_network else _plots.heat_map
        return draw(table, self.types, f"{which.capitalize()} association", ax)

    def _summary(self) -> tuple[str, pd.DataFrame]:
        found, used = self.table["edge"], self.settings
        words = (
            f"{found.sum()} of {len(found)} pairs are partially associated, and "
            f"{self.ordinary['edge'].sum()} are before any adjustment ({used['baseline']}, "
            f"{used['adjust']}, alpha = {used['alpha']:g}, r up to {max(used['r']):.3g})."
        )
        columns = ["i", "j", "sign", "effect", "lower", "upper", "r_peak", "p_adjusted"]
        columns += ["alias"] * bool(self.edges["alias"].notna().any())
        return words + describe_shown(found.sum()), clearest(self.table, found, columns)


def graph(
    data: Any,
    cluster_key: Names,
    *,
    window: Any = None,
    types: Names | None = None,
    pairs: Iterable[Names] | None = None,
    given: Names | None = None,
    strata: Names | None = None,
    covariates: Names | None = None,
    weights: str | None = None,
    niche: bool | float = False,
    mincount: float = 0,
    r: ArrayLike | None = None,
    rmax: float | None = None,
    alpha: float | None = None,
    adjust: str | None = None,
    key_added: str | None = None,
    **reading: Unpack[Reading],
) -> Graph:
    """Tests which pairs of types attract or repel each other, given all the other types.

    Args:
        data: An AnnData, a SpatialData, or a pandas, polars or GeoPandas frame.
        cluster_key: The column of types, or several columns whose combinations are the types.
        window: Where points could be seen: `(xmin, xmax, ymin, ymax)`, a shapely polygon, or
            `"box"`. With it, types are compared with empty space, as suits trees. Without it they
            are compared with all the points, as suits cells.
        types: Those to test, by default all.
        pairs: In place of `types`, the pairs to test.
        given: The types and covariates to adjust for, by default all.
        strata: Columns of regions or cells, within which labels are compared.
        covariates: Columns to adjust for.
        weights: A column that says what each point counts for.
        niche: Whether to adjust for the wider mix of types too, or the radius of that mix.
        mincount: Types with fewer points are pooled, and only adjusted for.
        r: The distances to test. By default they suit the points' spacing.
        rmax: In place of `r`, the longest distance.
        alpha: The level, by default 0.05.
        adjust: The allowance for many pairs: `"holm"` by default, or another of R's `p.adjust`.
        key_added: Where in `uns` to keep the tables. By default nothing is written.
        **reading: `coords` names columns of coordinates, and `spatial_key` an AnnData's. For a
            SpatialData, `table_key` names a table and `points_key` molecules. `count` names a
            column with the number of molecules in each row.

    Example:
        >>> import partialk as pk
        >>> table = pk.graph(pk.example_cells(), "cell_type", pairs=[("B cell", "T cell")]).table
        >>> bool(table["edge"][0])
        False
    """
    alpha, adjust = level(alpha, adjust)
    options = an.wanted(r=r, rmax=rmax, niche=niche)
    source = read_source(data, reading)
    check_key(key_added, source)
    points = checked_points(
        source, cluster_key, reading, strata=strata, covariates=covariates, weights=weights
    )
    points, region = an.placed(points, window)
    tested = _tested_pairs(points, types, pairs, mincount)
    points, adjusted = an.adjusters(points, given, an.present(points))
    analysis = an.analyse(points, region, tested, adjusted, mincount, options)
    radii = analysis.settled["test_distances"]
    an.remark_on(analysis, radii[-1])
    if region is None and radii[-1] < analysis.settings["spacing"] / 2:
        caution("The test has hardly any pairs within r. Give r in the units of the coordinates.")

    found = ask(analysis.plan, "Graph", "Testing", alpha=alpha, adjust=adjust)
    names = analysis.points.names
    table, ordinary = (_table(found[which]["pairs"], names) for which in ("partial", "ordinary"))
    settings = analysis.settings | {"r": radii, "alpha": alpha, "adjust": adjust}
    keep(source, key_added, settings, table=table, ordinary=ordinary)
    return Graph(table, ordinary, list(dict.fromkeys(x for pair in tested for x in pair)), settings)


def read_pairs(pairs: Any, names: list[str]) -> list[an.Pair]:
    """Each pair once, from a list of pairs, a table of two columns, or a single pair."""
    rows = as_list(pairs.to_numpy() if isinstance(pairs, pd.DataFrame) else pairs)
    rows = [rows] if all(len(as_list(row)) == 1 for row in rows) else rows
    if any(len(as_list(row)) != 2 for row in rows):
        raise InputError("pairs must list pairs of types, such as [('a', 'b'), ('a', 'c')].")
    found: dict[frozenset[str], an.Pair] = {}
    for row in rows:
        i, j = (names[places_of(end, names, "pairs")[0]] for end in row)
        found.setdefault(frozenset((i, j)), (i, j))
    return list(found.values())


def _tested_pairs(
    points: Points, types: Names | None, pairs: Any, mincount: float
) -> list[an.Pair]:
    if pairs is not None and types is not None:
        raise InputError("Give types or pairs, not both.")
    if pairs is not None:
        tested = read_pairs(pairs, an.present(points))
    else:
        names = an.named_types(types, points, "types") or an.common_types(points, mincount)
        an.check_type_count(len(names))
        tested = list(combinations(names, 2))
    if not tested or any(i == j for i, j in tested):
        raise InputError(
            "A graph needs pairs of two different types. For one, see partialk.curves."
        )
    return tested


def _table(rows: dict[str, Any], names: list[str]) -> pd.DataFrame:
    aliases = names_at(names, rows["alias"]).reshape(-1, 2)
    named = {
        "i": names_at(names, rows["i"]),
        "j": names_at(names, rows["j"]),
        "alias": [None if i is None else f"{i} with {j}" for i, j in aliases],
    }
    return pd.DataFrame(rows | named).drop(columns="field")
