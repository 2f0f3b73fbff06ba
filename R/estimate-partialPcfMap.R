#' Partial pair correlation in every direction
#'
#' A picture of the partial pair correlation over the steps from a type `i` point to a type `j`
#' point. Use it to see which `sector` to ask [partialK()] about.
#'
#' @inheritParams partialK
#' @param X This is a planar pattern, as for [partialK()].
#' @param ... These are further arguments of [partialK()]. `rmax` is the largest step along each
#'   axis. The default `bw` smooths over about 100 pairs of points.
#' @return An image (`im`). With no partial association its values are near 1.
#' @examples
#' parents <- spatstat.random::rpoispp(200)
#' offspring <- spatstat.geom::shift(parents, c(-0.04, 0.04))[spatstat.geom::square(1)]
#' plot(partialPcfMap(list(parents = parents, offspring = offspring), "parents", "offspring"))
#' @export
partialPcfMap <- function(X, i = NULL, j = i, given = NULL, ...) {
  check_present(missing(X), "X")
  options <- read_options(list(...), unused = c("r", "sector", "trend"))
  analysis <- map_analysis(X, i, j, given, options, "map")
  if (analysis$region$dimension != 2) {
    fail("{.arg X} must be planar.", i = "In one and three dimensions, use {.fn partialPcf}.")
  }
  map <- ask_space(analysis, "PairMap")
  settings <- c(own_pair_settings(analysis), list(bw = map$bandwidth))
  structure(grid_result(map$image$values, map$image$centres, settings$units), settings = settings)
}
