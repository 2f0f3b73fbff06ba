# Words for each caution and failure of the core. Each has a `kind`, and its own fields.

raise_caution <- function(found) {
  switch(found$kind,
    NeighbourModelUnconverged = caution(
      "The neighbour model did not converge, so direct results may be inexact.",
      i = "A covariate or stratum may separate the types completely. Leave it out, or pool rare
           types with {.arg mincount}."
    ),
    ResponseUnconverged = caution(
      "The model of a response did not converge, so its effects may be inexact.",
      i = "An outcome may be very rare, or a covariate may predict it exactly."
    ),
    CountModelUnconverged = caution(
      "The model of some pairs' counts did not converge, so their estimates may be inexact.",
      i = "Use fewer terms in the formula, or a longer {.arg r}."
    )
  )
}

raise_failure <- function(failure) {
  usual_kmax <- "{.arg kmax} is in cycles per unit length. About {format_number(failure$usual, 2)}
                 suits this pattern; or leave it out."
  switch(failure$kind,
    Cancelled = rlang::interrupt(),
    Bug = fail(
      "partialK has met a bug of its own: {failure$message}", i = "Please report it, with the call."
    ),
    OneType = fail(
      "Labels can be compared only among two or more types, and there is one.",
      i = "Keep all the cells in the pattern, or use {.code baseline = \"space\"}."
    ),
    UnmixedStrata = fail(
      "Every stratum holds a single type, so there are no labels to compare.",
      i = "Use {.arg strata} for regions, such as tumour and stroma, that each hold several types."
    ),
    MixedStrata = fail(
      "The strata are mixed in space: over {format_count(failure$limit)} pairs of them meet, which
       would take too long.",
      i = "Strata are for regions, tiles or cells. Give classes that mix as {.arg covariates}.",
      class = "partialK_size_error"
    ),
    InfiniteResponse = fail(
      "{.val {failure$response}} has infinite values.",
      i = "For the log of a count, use {.fn log1p}. Make any others NA."
    ),
    NotCounts = fail(
      "With {.arg exposure} the responses must be raw counts, and {.val {failure$response}} has
       fractions or negative values.",
      i = "Give the counts before any normalisation, or leave out {.arg exposure}."
    ),
    BadExposure = fail(
      "{.arg exposure} has negative or infinite values.",
      i = "Give each point's total count itself, and not its log or a scaled value."
    ),
    NoSpacing = fail(
      "All the points lie at one place, so there are no distances to compare.",
      i = "Check the coordinates: they may be rounded, or be those of the image or quadrat."
    ),
    NoThreads = fail(
      "The system would not start {failure$threads} threads.",
      i = "Use fewer, with {.code options(partialK.threads = n)}."
    ),
    Memory = refuse_memory(
      failure$bytes,
      "Use fewer distances, fewer strata, or fewer types (see {.arg types} and {.arg mincount}).
       Against space, a lower {.arg kmax} helps too."
    ),
    TooManyPairs = fail(
      "This would count about {format_number(failure$pairs, 2)} pairs of points, and the limit is
       {format_number(failure$limit)}.",
      i = "Use shorter distances {.arg r} or a smaller {.arg niche}.",
      i = "If many points lie at almost one place, thin them.",
      class = "partialK_size_error"
    ),
    NarrowTrend = fail(
      "{.arg trend} is so narrow that it would leave nothing to analyse.",
      i = "Give a bandwidth of at least {format_number(1.05 * failure$least, 2)}, in the pattern's
           units. It should be several times the range of the links that you seek."
    ),
    ThinWindow = fail(
      "The window is too thin for the test's grid, which has no node well inside it.",
      i = "Raise {.arg kmax}, or analyse straight parts of the window with {.fn partialStudy}.",
      class = "partialK_size_error"
    ),
    BasisTooLarge = fail(
      "The tapers cannot resolve this window: they would need {format_number(failure$terms)} terms,
       and the limit is {format_count(failure$limit)}.",
      i = "That number grows with the tapers, and as the window fills less of its bounding box.",
      i = "Analyse distant parts with {.fn partialStudy}, or use fewer types (see {.arg mincount}).
           For a map or spectrum, rotate a slanted window.",
      class = "partialK_size_error"
    ),
    Unresolved = fail(
      "The tapers cannot resolve this window: only {failure$made} of {failure$wanted} could be
       made.",
      i = "Its parts are too thin or scattered. Simplify it, or use fewer types."
    ),
    NoSides = fail(
      "The tapers have a number for each side, but the window is not a rectangle.",
      i = "Give one number, such as {failure$tapers}."
    ),
    ForeignTapers = fail(
      "{.arg tapers} were made for another window.", i = "Use {.code makeTapers(X)}."
    ),
    TooFewTapers = fail(
      "{failure$processes} types and covariates need at least {failure$processes + 1} tapers, not
       {failure$tapers}.",
      i = "Raise {.arg tapers}, leave it out for the default, or name fewer in {.arg given}."
    ),
    FarSpacing = fail(
      "{.arg dk} is far from one over the window's sides, which is {format_number(failure$steps)}.",
      i = "It is in cycles per unit length. Leave it out for the default."
    ),
    LowKmax = fail(
      "{.arg kmax} is below the spacing {.arg dk}, {format_number(failure$step)}.", i = usual_kmax
    ),
    TooManyWavenumbers = refuse_size(failure$count, "wavenumbers", failure$limit, usual_kmax),
    TooManyPixels = refuse_size(
      failure$count, "covariate pixels", failure$limit, "Lower {.arg kmax}."
    ),
    LongLag = fail(
      "{.arg rmax} can be at most half the window's shortest side, {failure$longest}."
    ),
    TooManyResults = refuse_memory(
      failure$bytes, "Report fewer {.arg types}, or use fewer distances {.arg r}."
    ),
    TooManyTypes = refuse_size(
      failure$count, "types and covariates", failure$limit,
      "Pool the rarer types with {.arg mincount}, or name fewer in {.arg given}."
    ),
    TooManyReported = refuse_memory(
      failure$bytes,
      "There would be {format_count(failure$pairs)} pairs of types to report. Choose some hundreds
       of {.arg types}, or name a graph's {.arg pairs}. The other types are still adjusted for."
    ),
    TooFewPoints = fail(
      "There are too few points to test.", i = "Each type needs two, and should have dozens."
    )
  )
  fail("The computation was stopped.")
}
