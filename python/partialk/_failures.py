"""Words for each way in which the core can fail, and for each of its cautions."""

from typing import Any

from ._errors import InputError, PartialKError, SizeError, caution

_MEMORY = (
    "This needs at least {bytes:,.0f} bytes, and the budget is {budget:,.0f}. Choose some types, "
    "pool rare ones with mincount, use fewer distances or strata, or raise "
    "partialk.settings.memory."
)
_WINDOW = "The window is too thin or scattered. Simplify it, or make a study of its parts."
_BUG = "partialk has met a bug of its own. Please report it, with the call."
# These come from settings that only the R package has.
_SETTINGS = ("NoSides", "ForeignTapers", "TooFewTapers", "FarSpacing", "LowKmax", "LongLag")

_WORDS: dict[str, tuple[type[PartialKError], str]] = {
    "Cancelled": (PartialKError, "The computation was stopped."),
    "Bug": (PartialKError, _BUG + " The core said: {message}"),
    "NoThreads": (
        PartialKError,
        "The system would not start {threads} threads. Lower partialk.settings.threads.",
    ),
    "Memory": (SizeError, _MEMORY),
    "TooManyResults": (SizeError, _MEMORY),
    "TooManyTypes": (
        SizeError,
        "There are {count:,} types, and the limit is {limit:,}. Check that cluster_key names the "
        "types, or pool the rarer ones with mincount.",
    ),
    "TooManyReported": (
        SizeError,
        "There would be {pairs:,.0f} pairs of types to report, which need {bytes:,.0f} bytes, and "
        "the budget is {budget:,.0f}. Choose some hundreds of types, or name the pairs. The other "
        "types are still adjusted for.",
    ),
    "TooManyPairs": (
        SizeError,
        "This would count about {pairs:.2g} pairs of points. Use a shorter r or a smaller niche.",
    ),
    "TooFewPoints": (InputError, "There are too few points. Each type should have dozens."),
    "OneType": (InputError, "Labels need two or more types, and there is one. Keep all the cells."),
    "UnmixedStrata": (
        InputError,
        "Every stratum holds a single type. Use strata for regions that each hold several.",
    ),
    "MixedStrata": (
        SizeError,
        "The strata are mixed in space: over {limit:,} pairs of them meet. Strata are for regions, "
        "tiles or cells. Give classes that mix as covariates.",
    ),
    "InfiniteResponse": (
        InputError,
        "{response!r} has infinite values. For the log of a count, use numpy.log1p.",
    ),
    "NotCounts": (
        InputError,
        "With exposure the values must be raw counts, and {response!r} has fractions or negative "
        "values. Name the layer that holds the counts, or leave out exposure.",
    ),
    "BadExposure": (
        InputError,
        "exposure has negative or infinite values. Name each point's total count, not its log.",
    ),
    "NoSpacing": (InputError, "All the points lie at one place. Check the coordinates."),
    "NarrowTrend": (
        InputError,
        "trend is so narrow that it would leave nothing to analyse. Give a bandwidth above "
        "{least:.3g}, in the units of the coordinates.",
    ),
    "BasisTooLarge": (SizeError, _WINDOW),
    "Unresolved": (InputError, _WINDOW),
    "ThinWindow": (InputError, _WINDOW),
    "TooManyWavenumbers": (
        SizeError,
        "This needs {count:.2g} wavenumbers, and the limit is {limit:.2g}. Use part of the plot.",
    ),
    "TooManyPixels": (
        SizeError,
        "This needs {count:.2g} pixels, and the limit is {limit:.2g}. Use part of the plot.",
    ),
} | dict.fromkeys(_SETTINGS, (PartialKError, _BUG))

_CAUTIONS = {
    "NeighbourModelUnconverged": (
        "The neighbour model did not converge, so direct results may be inexact. A covariate or "
        "stratum may separate the types completely. Leave it out, or pool rare types with mincount."
    ),
    "ResponseUnconverged": (
        "The model of a response did not converge, so its effects may be inexact. An outcome may "
        "be very rare, or a covariate may predict it exactly."
    ),
    "CountModelUnconverged": (
        "The model of some pairs' counts did not converge, so their estimates may be inexact. "
        "Use fewer terms in the formula, or a longer r."
    ),
}


def _fields(record: dict[str, Any]) -> dict[str, Any]:
    return {name: values[0] for name, values in record.items() if len(values) > 0}


def say_cautions(cautions: list[dict[str, Any]]) -> None:
    """Warns of each record of a caution's `kind` and fields."""
    for fields in map(_fields, cautions):
        caution(_CAUTIONS[fields["kind"]].format(**fields))


def worded(failure: dict[str, Any], budget: float) -> PartialKError:
    """The exception for a record of a failure's `kind` and fields."""
    fields = _fields(failure)
    exception, message = _WORDS[fields["kind"]]
    return exception(message.format(**fields, budget=budget))
