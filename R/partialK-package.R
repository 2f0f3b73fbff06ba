#' partialK: the partial K function
#'
#' How two types of point attract or repel each other after the other types and covariates are
#' accounted for. Start with `vignette("partialK")` or [partialL()].
#'
#' # Options
#' * `partialK.threads`: the number of threads. The default is the cores available, up to 16.
#'   Results are identical for any number.
#' * `partialK.memory`: the budget for working memory, in bytes. The default is `4e9`. A larger job
#'   is done in several passes or on fewer threads, with identical results, or else is refused.
#' * `partialK.portable`: `TRUE` turns off the AVX2, AVX-512 or NEON instructions that are used
#'   where the processor has them. Results then differ only by rounding.
#'
#' # Limits
#' | What | Most |
#' |---|---|
#' | Types whose labels are compared | 20,000 |
#' | Types and covariates against space, or around a response | 1,000 |
#' | Pairs of types in one result, with the default budget | 2 million |
#' | Strata. Beyond 500, only pairs within a stratum are counted | 1 million |
#' | Ordered pairs of up to 500 strata that meet, as all do if they are mixed in space | 50,000 |
#' | Close pairs of points to count | 200 billion |
#' | Tapers | 4,096 |
#' | If not on a box: 4 x tapers x bounding box's area / window's area | 4,000 |
#' | Wavenumbers | 500 million |
#' | Polygon vertices, or pixel edges on a mask's boundary | 1 million |
#' | Pixels in a covariate | 50 million |
#' | Distances | 100,000 |
#' | A text file, uncompressed | 5 GB |
#'
#' # Error rates and speed
#' Every measured figure is in the file `system.file("measurements.md", package = "partialK")`.
#' `vignette("methods", "partialK")` has the formulae.
#'
#' # Conditions
#' Errors, warnings and messages have the classes `partialK_error`, `partialK_warning` and
#' `partialK_message`. Long calls show their progress, and stop on an interrupt.
#'
#' # Saved results
#' Results and tapers are plain R data. Those kept with [saveRDS()] open in every later release.
#' @aliases partialK-package NULL
#' @keywords internal
#' @useDynLib partialK, .registration = TRUE
#' @importFrom rlang %||%
"_PACKAGE"
