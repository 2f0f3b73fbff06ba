"""Tests of every pair of types."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd
from numpy.typing import ArrayLike

from . import _analysis as an
from . import _plots
from ._arguments import Array, Names, as_list, choice, level, places_of, text_of
from ._checks import checked_points
from ._engine import ask
from ._errors import InputError, caution
from ._explained import explained_plot, explained_table, in_words, ranked
from ._points import Points
from ._results import Result, check_key, clearest, describe_shown, keep, names_at
from ._sources import Reading, read_source
from ._traits import mantel_tests
from ._window import in_frame_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False)
class Graph(Result):
    """Which pairs of types are associated.

    Attributes:
        table: The direct test of each pair, which is given the other types and each type's own
            patches. `effect` is the relative excess of close pairs within `r_peak`, and `lower`
            and `upper` are its 95% interval. `edge` says whether `p_adjusted` is at most the
            level. `detectable` is the least effect that had an 80% chance of being an edge.
        ordinary: The same table with no other type adjusted for.
        types: The types that were tested.
        settings: What was chosen or settled, such as the distances `r`.
    """

    table: pd.DataFrame
    ordinary: pd.DataFrame
    types: list[str]
    settings: dict[str, Any]
    # A graph of 0.4.0 has neither.
    _explained: pd.DataFrame | None = None
    _deviations: dict[str, Array] | None = None

    @property
    def direct(self) -> pd.DataFrame:
        """Another name for `table`."""
        return self.table

    @property
    def explained(self) -> pd.DataFrame:
        """The three answers for each pair that is an edge in either table, or was named in `pairs`.

        `ordinary`, `partial` and `direct` are the effects within the distance `r`, and each has
        the ends of its 95% interval beside it. `edge` says whether the pair is a direct edge.
        `via` is the other type or covariate that explains most of the ordinary effect alone, and
        `via_share` is how much. It may only mark a zone, and is missing if the others explain
        little.
        """
        if self._explained is None:
            raise InputError("An earlier release made this graph. Run partialk.graph again.")
        return self._explained

    def anova(self, traits: Any, *, nsim: int = 9999, seed: int | None = None) -> pd.DataFrame:
        """Tests whether similar types attract or repel, by permuting the types as Mantel does.

        Args:
            traits: A dict or Series with a class or a number for each type, or a square DataFrame
                of the distances between the types.
            nsim: The number of permutations.
            seed: The seed of those permutations.

        Returns:
            A row for the direct table and one for the ordinary table. `correlation` is positive if
            similar types attract more than others do, and `p` is its two-sided p-value.
        """
        tables = {"direct": self.table, "ordinary": self.ordinary}
        return mantel_tests(tables, self._deviations, self.types, traits, nsim, seed)

    @property
    def edges(self) -> pd.DataFrame:
        """The rows of `table` that are significant."""
        return self.table[self.table["edge"]]

    def plot(
        self, style: str = "heatmap", *, which: str = "direct", ax: "Axes | None" = None
    ) -> "Axes":
        """Draws the `"explained"` table, or a `"heatmap"` or `"network"` of one of the others."""
        which = choice(which, "which", ("direct", "ordinary", "partial")).replace(
            "partial", "direct"
        )
        if choice(style, "style", ("heatmap", "network", "explained")) == "explained":
            return explained_plot(ranked(self.explained, self.table, self.ordinary), ax)
        table = self.ordinary if which == "ordinary" else self.table
        draw = _plots.network if style == "network" else _plots.heat_map
        return draw(table, self.types, f"{which.capitalize()} association", ax)

    def _summary(self) -> tuple[str, pd.DataFrame]:
        found, used = self.table["edge"], self.settings
        words = (
            f"{found.sum()} of {len(found)} pairs are direct edges, and "
            f"{self.ordinary['edge'].sum()} are associated with no other type adjusted for "
            f"({used['baseline']}, {used['adjust']}, alpha = {used['alpha']:g}, "
            f"r up to {max(used['r']):.3g})."
        )
        columns = ["i", "j", "sign", "effect", "lower", "upper", "r_peak", "p_adjusted"]
        columns += ["alias"] * bool(self.edges["alias"].notna().any())
        return words + describe_shown(found.sum()), clearest(self.table, found, columns)

    def _remarks(self) -> list[str]:
        if self._explained is None:
            return []
        missed = self.table.loc[~self.table["edge"], "detectable"].dropna()
        return [
            *in_words(ranked(self._explained, self.table, self.ordinary)),
            "Report the direct effect for whether two types interact, the ordinary one for whether "
            "they lie together, and the partial one for what the other types leave of that. An "
            "effect of 0.5 is 50% more close pairs.",
            *[
                f"Among the pairs with no direct edge, an effect of up to {missed.median():.2g} "
                "could typically have been missed. The column detectable has each pair's limit."
            ][: len(missed)],
            *self.settings["caveats"],
        ]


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
    trend: float | None = None,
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
        trend: In a window, a bandwidth. Anything broader that the types share is adjusted for.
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
    options = an.wanted(r=r, rmax=rmax, niche=niche, trend=trend)
    source = read_source(data, reading)
    check_key(key_added, source)
    points = checked_points(
        source, cluster_key, reading, strata=strata, covariates=covariates, weights=weights
    )
    points, region = an.placed(points, in_frame_of(source, window))
    tested = _tested_pairs(points, types, pairs, mincount)
    points, adjusted = an.adjusters(points, given, an.present(points))
    analysis = an.analyse(points, region, tested, adjusted, mincount, options)
    radii = analysis.settled["test_distances"]
    an.remark_on(analysis, radii[-1])
    if region is None and radii[-1] < analysis.settings["spacing"] / 2:
        caution("The test has hardly any pairs within r. Give r in the units of the coordinates.")

    edges = {"alpha": alpha, "adjust": adjust}
    found = ask(analysis.plan, "Graph", "Testing", options=edges | {"named": pairs is not None})
    names, both = analysis.points.names, ("direct", "ordinary")
    table, ordinary = (named_rows(found[which]["pairs"], names) for which in both)
    explained = explained_table(found["explained"], names, list(analysis.points.covariates))
    deviations = {which: found[which]["deviations"] for which in both}
    settings = analysis.settings | {"r": radii} | edges
    keep(source, key_added, settings, table=table, ordinary=ordinary, explained=explained)
    nodes = list(dict.fromkeys(name for pair in tested for name in pair))
    return Graph(table, ordinary, nodes, settings, explained, deviations)


def read_pairs(pairs: Any, names: list[str]) -> list[an.Pair]:
    """Each pair once, from a list of pairs, a table of two columns, or a single pair."""
    rows = as_list(pairs.to_numpy() if isinstance(pairs, pd.DataFrame) else pairs)
    rows = [rows] if all(len(as_list(row)) == 1 for row in rows) else rows
    if any(len(as_list(row)) != 2 for row in rows):
        raise InputError("pairs must list pairs of types, such as [('a', 'b'), ('a', 'c')].")
    found: dict[frozenset[str], an.Pair] = {}
    ends = [text_of(end) for row in rows for end in as_list(row)]
    known = dict(zip(dict.fromkeys(ends), places_of(ends, names, "pairs"), strict=True))
    for first, second in zip(ends[::2], ends[1::2], strict=True):
        i, j = names[known[first]], names[known[second]]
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
        an.check_size(len(names), len(names) ** 2 / 2, labels=True)
        tested = list(combinations(names, 2))
    if not tested or any(i == j for i, j in tested):
        raise InputError(
            "A graph needs pairs of two different types. For one, see partialk.curves."
        )
    return tested


def named_rows(rows: dict[str, Any], names: list[str]) -> pd.DataFrame:
    aliases = names_at(names, rows["alias"]).reshape(-1, 2)
    named = {
        "i": names_at(names, rows["i"]),
        "j": names_at(names, rows["j"]),
        "alias": [None if i is None else f"{i} with {j}" for i, j in aliases],
    }
    return pd.DataFrame(rows | named).drop(columns="field")
