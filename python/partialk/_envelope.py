"""The test of one pair of types, and its envelope."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _analysis as an
from . import _plot_curves
from ._arguments import Names, choice, level
from ._checks import checked_points
from ._curves import Table, check_testable, pair_analysis
from ._drawing import Words
from ._engine import ask
from ._sources import Reading, read_source
from ._window import in_frame_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Envelope(Table):
    """The tested curve `obs`, and the limits `lo` and `hi` around `theo`, which is no association.

    The curve leaves the limits exactly when `p` is at most the level. The column `partial` is the
    partial curve, whichever curve was tested.
    """

    @property
    def p(self) -> float:
        """The p-value, which allows for all the distances."""
        return float(self.attrs["p"])

    def plot(  # type: ignore[override]
        self, *, ax: "Axes | None" = None, **words: Unpack[Words]
    ) -> "Axes":
        """Draws the tested curve and its limits, as ratios to no association.

        `ax` gives matplotlib axes to draw on. `title`, `xlabel` and `ylabel` replace the figure's.
        """
        return _plot_curves.envelope(self, words, ax)


def envelope(
    data: Any,
    cluster_key: Names,
    i: Hashable,
    j: Hashable | None = None,
    *,
    which: str = "direct",
    window: Any = None,
    fun: str | None = None,
    given: Names | None = None,
    strata: Names | None = None,
    covariates: Names | None = None,
    weights: str | None = None,
    niche: bool | float = False,
    trend: float | None = None,
    mincount: float = 0,
    r: ArrayLike | None = None,
    rmax: float | None = None,
    bw: float | None = None,
    alpha: float | None = None,
    **reading: Unpack[Reading],
) -> Envelope:
    """Tests one pair of types for association, and gives the test as limits around a curve.

    `which="direct"` is the test of a graph's edges, and `"partial"` tests the partial curve itself.
    Within one type there is only the partial answer. The other arguments are those of `curves`.

    Example:
        >>> import partialk as pk
        >>> pk.envelope(pk.example_cells(), "cell_type", "dendritic", "T cell").p < 0.001
        True
    """
    which, (alpha, _) = choice(which, "which", ("direct", "partial")), level(alpha, None)
    options = an.wanted(fun, r, rmax, bw, niche, trend)
    source = read_source(data, reading)
    points = checked_points(
        source,
        cluster_key,
        reading,
        strata=strata,
        covariates=covariates,
        weights=weights,
    )
    analysis = pair_analysis(points, in_frame_of(source, window), i, j, given, mincount, options)
    check_testable(analysis)
    no_curves = np.zeros((len(analysis.settled["test_distances"]), 0))
    found = ask(analysis.plan, "Envelope", "Testing", which=which, alpha=alpha, normals=no_curves)
    names = {
        "r": "r",
        "obs": "tested",
        "theo": "theo",
        "lo": "lower",
        "hi": "upper",
        "partial": "partial",
    }
    table = Envelope({name: found["curves"][part] for name, part in names.items()})
    tested = "partial" if analysis.settings["i"] == analysis.settings["j"] else which
    table.attrs.update(
        analysis.settings.items(), fun=fun or "L", which=tested, alpha=alpha, p=found["p"][0]
    )
    return table
