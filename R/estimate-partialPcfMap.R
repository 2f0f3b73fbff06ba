#' Partial pair correlation in every direction
#'
#' A picture of the partial pair correlation over the steps from a type `i` point to a type `j`
#' point. Use it to see which `sector` to ask [partialK()] about.
#'
#' @inheritParams partialK
#' @param X A planar pattern, as for [partialK()].
#' @param ... Further arguments of [partialK()]. `rmax` is the largest step along each axis. The
#'   default `bw` smooths over about 100 pairs of points.
#' @return An image (`im`). With no partial association its values are near 1.
#' @examples
#' parents <- spatstat.random::rpoispp(200)
#' offspring <- spatstat.geom::shift(parents, c(-0.04, 0.04))[spatstat.geom::square(1)]
#' plot(partialPcfMap(list(parents = parents, offspring = offspring), "parents", "offspring"))
#' @export
partialPcfMap <- function(X, i = NULL, j = i, given = NULL, ...) {
  check_present(missing(X), "X")
  options <- read_options(list(...), unused = c("r", "sector"))
  analysis <- map_analysis(X, i, j, given, options, dk_multiple = 1)
  if (analysis$region$dimension != 2) {
    fail("{.arg X} must be planar.", i = "In one and three dimensions, use {.fn partialPcf}.")
  }
  spectrum <- new_spectrum(analysis, "spectrum")
  pair_density <- prod(analysis$counts[analysis$pairs]) / analysis$region$volume
  bw <- options$bw %||% max(damping / analysis$kmax, sqrt(100 / (4 * pi * pair_density)))
  smoothed <- (spectrum$partial - spectrum$theo) *
    exp(-(2 * pi * bw * grid_norms(spectrum$wavenumbers))^2 / 2)

  lags <- lag_grid(analysis)
  # The spectrum's lag runs from j to i, so it is reversed.
  covariance <- inverse_transform(Conj(smoothed), spectrum$wavenumbers, analysis$dk, lags)
  if (options$correction == "taper") {
    nodes <- grid_table(lags)
    kept <- lag_window(analysis$tapers, nodes$x, nodes$y)$at_lags
    covariance <- covariance / pmax(kept, rust_constants()$lag_floor)
  }
  image <- grid_result(1 + covariance / prod(spectrum$intensities), lags, spectrum$settings$units)
  structure(image, settings = c(spectrum$settings, list(bw = bw)))
}
