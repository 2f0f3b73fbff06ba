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
#' @param W A window (`owin`, `box3` or `boxx`), or a point pattern.
#' @param n About how many tapers to make, and at least that many. On a box, it may also give the
#'   number for each side.
#' @param x Tapers.
#' @param which The tapers to draw. The default is the first nine.
#' @param ... Not used, and warned of.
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
  turn <- best_turn(region)
  tapers <- new_tapers(turn_region(region, turn), n, "n")
  tapers$turn <- turn
  tapers
}

new_tapers <- function(region, n, arg) {
  n <- check_number(n, arg, min = 1, whole = TRUE, lengths = c(1, region$dimension))
  check_limit(prod(n), "tapers", "Ask for fewer: twice the number of types is enough.")
  if (length(n) > 1 && !region$is_box) {
    fail(
      "{.arg {arg}} gives a number for each side, but the window is not a rectangle.",
      i = "Give one number, such as {prod(n)}."
    )
  }
  family <- if (region$is_box) sine_tapers(region$sides, n) else slepian_tapers(region, n)
  tapers <- structure(
    c(list(format = format_version, region = region), family),
    class = "partialTapers"
  )
  tapers$range <- lag_window(tapers)$range
  # On a compact window the range is about 0.7 of the width that each taper has to itself.
  if (!region$is_box && tapers$range < 0.25 * sqrt(region$volume / tapers$count)) {
    caution(
      "The tapers barely resolve this window: curves are usable only up to
       r = {format_number(tapers$range)}.",
      i = "Its parts are thin or scattered. Fill any small holes, for example with {.fn closing}."
    )
  }
  tapers
}

# Adds sines where the bandwidth is least, to tied sides together so that a square stays symmetric.
sine_tapers <- function(sides, n) {
  per_side <- if (length(n) == length(sides)) n else rep(1, length(sides))
  while (prod(per_side) < prod(n)) {
    bandwidth <- (per_side + 1) / sides
    per_side <- per_side + (bandwidth < min(bandwidth) * (1 + 1e-6))
  }
  list(count = prod(per_side), per_side = as.integer(per_side))
}

slepian_tapers <- function(region, n) {
  fill <- region$volume / prod(region$sides)
  # The time grows as the cube of the terms.
  terms <- 4 * n / fill
  if (terms > 1500 && terms <= rust_constants()$most_terms) {
    mention(
      "Making {n} tapers for a window that fills {format_percent(fill)} of its bounding box may take
       minutes.",
      i = "Keep them with {.fn makeTapers}."
    )
  }
  family <- run_engine(rust_design_tapers, region, as.integer(n))
  count <- length(family$integrals)
  if (count < n) {
    fail(
      "The tapers cannot resolve this window: only {count} of {n} could be made.",
      i = "Its parts are too thin or scattered. Simplify it, or use fewer types."
    )
  }
  c(list(count = count), family)
}

choose_tapers <- function(tapers, region, processes) {
  if (!inherits(tapers, "partialTapers")) {
    tapers <- new_tapers(region, tapers %||% max(16, 2 * processes + 4), "tapers")
  } else if (!same_shape(check_format(tapers)$region, region)) {
    fail("{.arg tapers} were made for another window.", i = "Use {.code makeTapers(X)}.")
  }
  if (tapers$count <= processes) {
    fail(
      "{processes} types and covariates need at least {processes + 1} tapers, not {tapers$count}.",
      i = "Raise {.arg tapers}, leave it out for the default, or name fewer in {.arg given}."
    )
  }
  tapers
}

same_shape <- function(a, b) {
  a$dimension == b$dimension && all(abs(a$sides / b$sides - 1) < 1e-6) &&
    length(a$edges) == length(b$edges) && all(abs(a$edges - b$edges) < 1e-6)
}

same_place <- function(a, b) same_shape(a, b) && all(abs(a$origin - b$origin) < 1e-6 * a$sides)

# The width over which the tapers smooth the spectrum, in multiples of 1 / side.
taper_bandwidth <- function(tapers, region) {
  tapers$per_side %||% (region$sides * sqrt(tapers$count / region$volume))
}

lag_window <- function(tapers, x = numeric(0), y = numeric(0), distances = numeric(0)) {
  rust_lag_window(tapers$region, unclass(tapers), as.double(x), as.double(y), distances)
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
