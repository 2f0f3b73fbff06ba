#' Partial functions for every pair of types
#'
#' Estimates every pair, each adjusted for all the other types and covariates, in one pass. That
#' costs little more than one pair.
#'
#' @inheritParams partialK
#' @param fun `"K"`, `"L"`, `"C"` or `"pcf"`.
#' @param ... For `partialPairs`, further arguments of [partialK()], such as `covariates` or `rmax`.
#'   For `plot`, arguments for each panel, such as `ylim`.
#' @param types These are the types to report. The others are still adjusted for.
#' @param given These are the names of the types and covariates to adjust for, where they are not in
#'   the pair itself. `NULL` is all of them.
#' @param x,object This is a result of `partialPairs`.
#' @param i,j These are types, by name or by position among those reported.
#' @param style `"panels"`, or `"heatmap"`, which is the default for more than 12 types.
#' @param r,which This is the distance that a heat map shows, by default twice the spacing of the
#'   points, and whether it is `"partial"` or `"ordinary"`.
#' @param row.names,optional These are ignored.
#' @return An object of class `partialPairs`.
#' * `x[i, j]` is one pair's function table, as from [partialK()].
#' * `plot` draws a matrix of panels, each curve less its value under no association. A heat map
#'   shows the pairs observed over the pairs predicted, with like types together.
#' * `as.data.frame` has columns `i`, `j`, `r`, `theo`, `partial` and `ordinary`, with each
#'   unordered pair once. With a `sector` the two orders differ, and both are there.
#' * `as.fasp` gives a function array, as [spatstat.explore::alltypes()] does.
#' @examples
#' lansing <- spatstat.geom::unique.ppp(spatstat.data::lansing, rule = "unmark")
#' pairs <- partialPairs(lansing, types = c("blackoak", "hickory", "maple"))
#' pairs
#' plot(pairs)
#' plot(pairs["hickory", "maple"])
#' head(as.data.frame(pairs))
#' @order 1
#' @export
partialPairs <- function(X, fun = "L", ..., types = NULL, given = NULL) {
  check_present(missing(X), "X")
  options <- read_curve_options(fun, list(...))
  new_pairs(all_pairs_analysis(read_pattern(X, options), types, given, options))
}

new_pairs <- function(analysis, curves = estimate_curves(analysis)) {
  curves$settings$types <- analysis$reported
  pairs <- pair_names(analysis)
  structure(
    c(
      list(types = analysis$reported, i = pairs[1, ], j = pairs[2, ]),
      curves[c("r", "theo", "partial", "ordinary", "settings")],
      if (!is.null(curves$chance)) curves["chance"],
      if (curves$settings$fun == "C") curves["product"]
    ),
    class = "partialPairs"
  )
}

# The column that holds a pair, or NA.
pair_column <- function(x, pair) {
  c(which(x$i == pair[1] & x$j == pair[2]), which(x$i == pair[2] & x$j == pair[1]), NA)[1]
}

match_reported_pair <- function(i, j, types) {
  match_pair(i, j, stats::setNames(rep(1, length(types)), types))
}

#' @rdname partialPairs
#' @export
`[.partialPairs` <- function(x, i, j = i) {
  check_format(x)
  check_present(missing(i), "i")
  pair <- match_reported_pair(i, j, x$types)
  x$settings$types <- NULL
  curve_fv(x, pair_column(x, pair), pair)
}

#' @rdname partialPairs
#' @export
print.partialPairs <- function(x, ...) {
  warn_of_dots(...)
  check_format(x)
  say(
    paste0(
      "Partial ", x$settings$fun, " functions for ", length(x$i), " pairs of the types ",
      list_names(x$types), "."
    ),
    paste0(
      length(x$r), " distances from ", format_number(min(x$r)), " to ",
      format_distance(max(x$r), x$settings$units), "."
    ),
    sub("^Adjusted for", "Each pair is adjusted for the rest of", describe_adjustment(x$settings)),
    describe_settings(x$settings), describe_range(x$settings), describe_cautions(x$settings, x$r),
    partial_caveat(x$settings)
  )
  invisible(x)
}

#' @rdname partialPairs
#' @export
as.data.frame.partialPairs <- function(x, row.names = NULL, optional = FALSE, ...) {
  warn_of_dots(...)
  check_format(x)
  data.frame(
    i = rep(x$i, each = length(x$r)), j = rep(x$j, each = length(x$r)), r = x$r, theo = x$theo,
    partial = as.vector(x$partial), ordinary = as.vector(x$ordinary)
  )
}

#' @rdname partialPairs
#' @export
as.fasp <- function(x, ...) {
  if (!inherits(x, "partialPairs")) {
    fail("{.arg x} must be a result of {.fn partialPairs}.", x = "It is {describe_value(x)}.")
  }
  count <- length(x$types)
  functions <- Map(function(i, j) x[i, j], rep(x$types, each = count), x$types, USE.NAMES = FALSE)
  # The components are those of ?fasp.object, as spatstat has no public constructor.
  structure(
    list(
      fns = functions,
      which = matrix(seq_along(functions), count, byrow = TRUE, dimnames = list(x$types, x$types)),
      default.formula = rep(". ~ r", length(functions)), dataname = "X",
      title = paste("Partial", x$settings$fun, "functions")
    ),
    class = "fasp"
  )
}
