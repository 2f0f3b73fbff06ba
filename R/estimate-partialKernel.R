#' The linear predictor behind the partial K function
#'
#' Adjusting for other types and covariates means predicting type `i` from them, and keeping what
#' is left. These functions show that prediction.
#'
#' The predicted intensity at \eqn{u} is the mean intensity of type `i`, plus a kernel
#' \eqn{w(u - z)} for each adjusting point \eqn{z}, less that sum's mean. A covariate contributes
#' the integral of its kernel times its centred values. So if each parent has three offspring, the
#' kernel is three times the density of their displacement. The prediction is linear, and can be
#' negative. A smooth covariate says little about its own kernel, so in `partialIntensity` each
#' covariate acts only through its value at the place and its mean nearby, by least squares.
#'
#' The raw estimate is noisy. Its transform is multiplied by
#' \eqn{\exp(-(2\pi\,\mathrm{bw}\,|k|)^4 / 4)}, which leaves broad features as they are.
#'
#' @inheritParams partialK
#' @param i This is the type to predict, by name or position. The default is the first.
#' @param ... These are further arguments of [partialK()], such as `covariates`. `bw` is the length
#'   below which detail is smoothed away: 0 gives the raw estimate, and the default is chosen for
#'   each adjuster from its estimated signal and noise. For `partialKernel`, `rmax` is the largest
#'   lag on each axis.
#' @param x This is a result of `partialKernel`. Its `plot` has red for more points, and blue for
#'   fewer.
#' @return `partialKernel` gives a list of images over lags, named by what was adjusted for. A
#'   factor has one for each level but the first, and a constant or redundant covariate has none.
#'   `partialIntensity` gives an image on the window. In one and three dimensions each image is
#'   replaced by a data frame of coordinates and `value`.
#' @examples
#' X <- rPartialModel("independent", spatstat.geom::square(200))
#' plot(partialKernel(X, "X", given = "Z", rmax = 10))
#' plot(partialIntensity(X, "X", given = "Z"))
#' @export
partialKernel <- function(X, i = NULL, given = NULL, ...) {
  check_present(missing(X), "X")
  analysis <- predictor_analysis(X, i, given, list(...), unused = NULL)
  if (length(adjuster_names(analysis)) == 0) {
    fail("There is nothing to predict from.", i = "Add types or {.arg covariates} to {.arg given}.")
  }
  found <- ask_space(analysis, "Kernels")
  settings <- predictor_settings(analysis, found)
  # A field's kernel is for its standardised values.
  scales <- vapply(analysis$fields, `[[`, 0, "scale")
  scales <- c(rep(1, length(found$images) - length(scales)), scales)
  kernel <- function(image, scale) grid_result(image$values / scale, image$centres, settings$units)
  kernels <- stats::setNames(Map(kernel, found$images, scales), adjuster_names(analysis))
  in_given_order <- order(match(names(kernels), analysis$given))
  kernels <- grid_results(kernels[in_given_order])
  structure(kernels, settings = settings, class = c("partialKernel", class(kernels)))
}

#' @rdname partialKernel
#' @export
partialIntensity <- function(X, i = NULL, given = NULL, ...) {
  check_present(missing(X), "X")
  analysis <- predictor_analysis(X, i, given, list(...), unused = "rmax")
  found <- ask_space(analysis, "Intensity", of = analysis$pairs[1])
  settings <- predictor_settings(analysis, found)
  image <- found$images[[1]]
  values <- replace(image$values, !cells_inside(analysis$region, image$centres, image$steps), NA)
  structure(grid_result(values, image$centres, settings$units), settings = settings)
}

predictor_analysis <- function(X, i, given, arguments, unused) {
  options <- read_options(arguments, c("r", "sector", "debias", "trend", unused))
  map_analysis(X, i, i, given, options, "predictor")
}

adjuster_names <- function(analysis) {
  c(intersect(names(analysis$counts), analysis$given), vapply(analysis$fields, `[[`, "", "name"))
}

predictor_settings <- function(analysis, found) {
  bw <- stats::setNames(found$bandwidths, adjuster_names(analysis))
  c(own_pair_settings(analysis), list(bw = bw))
}
