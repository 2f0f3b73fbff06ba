#' Tapers for a window
#'
#' The estimator looks at a pattern through several smooth weight functions, called tapers, and
#' averages what it sees. Every function chooses them itself. Make them yourself to look at them,
#' or to reuse them for many patterns on one complicated window.
#'
#' A box gets products of sines. Any other planar window, with holes or separate parts, as a
#' polygon or a mask, gets Slepian tapers: the slowly varying functions most concentrated on it.
#' Both kinds are orthonormal on the window. A slanted window is first turned level, if that halves
#' its bounding box, and `plot` shows it so.
#'
#' There must be more tapers than types and covariates. More tapers allow more to be adjusted for,
#' but shorten the usable range of distances. That range ends where the *lag window*, the factor by
#' which tapering shrinks the covariance at a distance, falls to 0.25.
#'
#' @param W This is a window (`owin`, `box3` or `boxx`), or a point pattern.
#' @param n This says about how many tapers to make, and at least that many. On a box, it may also
#'   give the number for each side.
#' @param x This is a family of tapers.
#' @param which These are the tapers to draw. The default is the first nine.
#' @param ... These are not used, and any gives a warning.
#' @return An object of class `partialTapers`, for the `tapers` argument of [partialK()] and the
#'   other functions. Its `count` is the number of tapers, and `range` the usable range.
#' @examples
#' tapers <- makeTapers(spatstat.data::letterR, 16)
#' tapers
#' plot(tapers, which = 1:3)
#' @order 1
#' @export
makeTapers <- function(W, n = 16) {
  check_present(missing(W), "W")
  if (inherits(W, c("ppp", "ppx"))) {
    W <- spatstat.geom::domain(W)
  }
  region <- as_region(W)
  counts <- check_taper_counts(n, "n", region)
  made <- core("Tapers", region = region, counts = counts, doing = "Making tapers")
  remark_on_tapers(new_tapers(made, region))
}

check_taper_counts <- function(n, arg, region) {
  n <- check_number(n, arg, min = 1, whole = TRUE, lengths = c(1, region$dimension))
  check_limit(prod(n), "tapers", "Ask for fewer: twice the number of types is enough.")
  n
}

# The core's `family` for the user's `region`. Their own region is the one that they were made in.
new_tapers <- function(family, region) {
  turn <- if (!is.null(family$angle)) list(turn = list(angle = family$angle, pivot = region$origin))
  if (!is.null(turn)) {
    region[names(family$frame)] <- family$frame
  }
  family[c("frame", "angle")] <- NULL
  parts <- c(list(format = format_version, region = region), family, turn)
  structure(parts, class = "partialTapers")
}

# On a compact window the range is about 0.7 of the width that each taper has to itself.
remark_on_tapers <- function(tapers) {
  if (!tapers$region$is_box && tapers$range < 0.25 * sqrt(tapers$region$volume / tapers$count)) {
    caution(
      "The tapers barely resolve this window: curves are usable only up to
       r = {format_number(tapers$range)}.",
      i = "Its parts are thin or scattered. Fill any small holes, for example with {.fn closing}."
    )
  }
  tapers
}

describe_tapers <- function(tapers) {
  if (is.numeric(tapers)) {
    return(paste(paste(tapers, collapse = " x "), "tapers"))
  }
  if (is.null(tapers$per_side)) {
    return(paste(tapers$count, "Slepian tapers"))
  }
  paste(paste(tapers$per_side, collapse = " x "), "sine tapers")
}

#' @rdname makeTapers
#' @export
print.partialTapers <- function(x, ...) {
  warn_of_dots(...)
  check_format(x)
  say(
    paste0(describe_tapers(x), ", enough for ", x$count - 1, " types and covariates at most."),
    paste0("Usable range: r up to ", format_number(x$range), ".")
  )
  invisible(x)
}
