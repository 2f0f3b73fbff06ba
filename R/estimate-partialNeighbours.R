#' Where an association lies
#'
#' For each point of type `i`, the number of type `j` points within `r`, and the number predicted
#' from the other types and covariates. A partial curve is the total of their differences. This
#' shows where in the tissue or the plot that total comes from.
#'
#' With `baseline = "labels"` the prediction is the sum over the point's neighbours of the chance
#' that each is of type `j`, by the linear prediction of [partialK()]. With
#' `"space"` it is the integral of [partialIntensity()] over the part of the disc that is in the
#' window, held at a tenth of chance or more. One point's counts are noisy, so read the plot by its
#' patches.
#'
#' @inheritParams partialK
#' @inheritParams figures
#' @param r This is one distance. The default is twice the spacing of the points.
#' @param ... For `partialNeighbours`, further arguments of [partialK()], such as `baseline` and
#'   `strata`. For `plot`, they are those of [figures], and `cex` for the points' size.
#' @param x,object This is a result of `partialNeighbours`.
#' @return A data frame with a row for each point of type `i`, in the pattern's order. Its columns
#'   are the point's `index` in the pattern, its coordinates, and the `observed` and `predicted`
#'   numbers. With `weights` those are sums of relative weights.
#'
#'   `plot` colours each point by its observed number over the predicted one. The type `j` points
#'   are green triangles, and the others are grey. A volume is seen from above.
#' @examples
#' X <- rPartialModel("cooperative", spatstat.geom::square(200))
#' near <- partialNeighbours(X, "X", "Y", r = 5, baseline = "labels")
#' head(near)
#' plot(near)
#' @export
partialNeighbours <- function(X, i = NULL, j = i, r = NULL, given = NULL, ...) {
  check_present(missing(X), "X")
  unused <- c("r", "rmax", "sector", "debias", "bw", "trend")
  options <- read_options(list(...), unused, labels = TRUE)
  analysis <- map_analysis(X, i, j, given, options, "predictor")
  settings <- own_pair_settings(analysis)
  r <- check_optional(r, check_number, "r", open = TRUE) %||%
    core("ScoreDistance", spacing = settings$spacing)
  check_longest(r, analysis$region)

  focal <- which(unclass(analysis$type) == analysis$pairs[1])
  partners <- which(unclass(analysis$type) == analysis$pairs[2])
  coords <- stats::setNames(analysis$coords, c("x", "y", "z")[seq_along(analysis$coords)])
  table <- data.frame(
    index = analysis$index[focal] %||% focal, lapply(coords, `[`, focal),
    ask(analysis, "Neighbours", r = r)
  )
  some_of <- function(points) lapply(coords, `[`, points[even_sample(length(points), 50000)])
  structure(
    table,
    settings = c(settings, list(r = r)), backdrop = some_of(seq_along(analysis$type)),
    partners = if (diff(analysis$pairs[, 1]) != 0) some_of(partners),
    class = c("partialNeighbours", "data.frame")
  )
}
