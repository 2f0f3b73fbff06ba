"""Tests of every pair of types."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _analysis as an
from . import _drawing as draw
from ._arguments import Array, Names, as_list, choice, level, places_of, text_of
from ._checks import checked_points
from ._drawing import Words
from ._engine import ask
from ._errors import InputError, caution
from ._explained import explained_table, in_words, ranked
from ._plot_explained import explained_plot
from ._plot_pairs import Scale, drawn_types, heat_map, network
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
        table: It has the direct test of each pair of types `i` and `j`, which allows for the other
            types and for each type's own patches. Its columns are described below.
        ordinary: It is the same table with no other type adjusted for.
        types: These are the types that were tested.
        settings: It holds what was chosen or settled, such as the distances `r`.

    Each row is read at `r_peak`, the distance at which its evidence is clearest.

    - `effect` is the relative excess of close pairs within that distance, so 0.5 is 50% more.
      `lower` and `upper` are its 95% interval, and `sign` is 1 for attraction and -1 for repulsion.
    - `p` allows for all the distances, and `p_adjusted` also for the number of pairs. `edge` says
      whether that is at most the level, and `deviation` is the evidence as a normal deviate.
    - `r_from` and `r_to` are the first and last distance that would make an edge alone.
    - `observed` counts the close pairs, and `predicted` is that count less the tested excess.
    - `near_i` is the share of the points of `i` that have one of `j` that close, and `near_j` is
      the same the other way round.
    - `alias` names any other pair whose link would look nearly the same.
    - `detectable` is the least attraction that had an 80% chance of being an edge.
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
        self,
        style: str = "heatmap",
        *,
        which: str = "direct",
        types: Names | None = None,
        ax: "Axes | None" = None,
        **words: Unpack[Words],
    ) -> "Axes":
        """Draws the graph, and returns the axes.

        Args:
            style: `"explained"` shows the three answers for the clearest pairs. `"heatmap"` shows
                every pair's effect, with like types together. `"network"` shows the edges as arcs.
            which: It is the table of the heat map, `"direct"` or `"ordinary"`. A direct network
                has the ordinary one beside it.
            types: Only the pairs among these types are drawn. By default, of more than 30 types,
                those of the clearest edges are.
            ax: The figure is drawn on these matplotlib axes, in place of new ones.
            **words: `title`, `xlabel` and `ylabel` replace the figure's own.
        """
        is_ordinary = choice(which, "which", ("direct", "ordinary", "partial")) == "ordinary"
        tables = {"Ordinary": self.ordinary} | ({} if is_ordinary else {"Direct": self.table})
        used, (name, table) = self.settings, list(tables.items())[-1]
        reach = f"r up to {draw.short(max(used['r']))}"
        if choice(style, "style", ("heatmap", "network", "explained")) == "explained":
            rows = ranked(self.explained, self.table, self.ordinary)
            shown = draw.chosen_types(types, self.types)
            return explained_plot(rows[rows["i"].isin(shown) & rows["j"].isin(shown)], words, ax)
        if style == "network":
            shown, left_out = drawn_types(self.types, types, list(tables.values())[::-1])
            ax = network({head: rows[rows["edge"]] for head, rows in tables.items()}, shown, ax)
            arcs = left_out or "Wider arcs have stronger evidence"
            return draw.worded(ax, words, f"Associations, {reach}", arcs)
        shown, left_out = drawn_types(self.types, types, [table])
        scale = Scale(f"Close pairs, observed / {'chance' if is_ordinary else 'predicted'}")
        logs = np.log1p(table["effect"].clip(lower=-0.999))
        ax = heat_map(table.assign(value=logs), shown, scale, ax)
        dots = f"Edges have a dot ({used['adjust']}, alpha = {used['alpha']:g})"
        return draw.worded(ax, words, f"{name} association, {reach}", dots, left_out)

    def _summary(self) -> tuple[str, pd.DataFrame]:
        found, used = self.table["edge"], self.settings
        words = (
            f"{found.sum()} of {len(found)} pairs are direct edges, and "
            f"{self.ordinary['edge'].sum()} are associated before any adjustment "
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
        data: It is an AnnData, a SpatialData, or a pandas, polars or GeoPandas frame.
        cluster_key: It names the column of types, or several whose combinations are the types.
        window: It is where points could be seen: `(xmin, xmax, ymin, ymax)`, a shapely polygon, or
            `"box"`. With it, types are compared with empty space, as suits trees. Without it they
            are compared with all the points, as suits cells.
        types: These are the types whose pairs are tested. The default is all of them.
        pairs: These pairs are tested in place of `types`, such as one gene with each of the others.
        given: These are the types and covariates to adjust for. The default is all of them.
        strata: These columns name regions or cells, within which labels are compared.
        covariates: These columns hold values to adjust for.
        weights: This column says what each point counts for.
        niche: If it is true, the wider mix of types is adjusted for too. A number is its radius.
        trend: It is a bandwidth, for a window. Anything broader that the types share is adjusted
            for.
        mincount: Types with fewer points than this are pooled, and only adjusted for.
        r: These are the distances to test. By default they suit the points' spacing.
        rmax: It is the longest distance to test, in place of `r`.
        alpha: It is the chance of any false edge that is accepted, by default 0.05.
        adjust: It is the allowance for many pairs: `"holm"` by default, or another of the methods
            of R's `p.adjust`, such as `"BH"`.
        key_added: The tables are kept under this key in `uns`. By default nothing is written.
        **reading: `coords` names columns of coordinates, and `spatial_key` an AnnData's. For a
            SpatialData, `table_key` names a table, `points_key` names molecules, and
            `coordinate_system` names the system to measure in. `count` names a column with the
            number of molecules in each row.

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
