#' Where an association lies
#'
#' For each point of type `i`, the number of type `j` points within `r`, and the number predicted
#' from the other types and covariates. A partial curve is the total of their differences. This
#' shows where in the tissue or the plot that total comes from.
#'
#' With `baseline = "labels"` the prediction is the sum over the point's neighbours of the chance
#' that each is of type `j`, by the neighbour model of [partialK()] without this pair's link. With
#' `"space"` it is the integral of [partialIntensity()] over the part of the disc that is in the
#' window, held at a tenth of chance or more. One point's counts are noisy, so read the plot by its
#' patches.
#'
#' @inheritParams partialK
#' @param r One distance. The default is twice the spacing of the points.
#' @param ... For `partialNeighbours`, further arguments of [partialK()], such as `baseline` and
#'   `strata`. For `plot`, graphical arguments such as `cex` or `main`.
#' @param x A result of `partialNeighbours`.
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

#' @rdname partialNeighbours
#' @export
plot.partialNeighbours <- function(x, ...) {
  settings <- attr(check_format(x), "settings")
  if (is.null(settings) || !all(c("x", "observed", "predicted") %in% names(x))) {
    return(NextMethod())
  }
  score <- log_ratio(x)
  heat <- list(
    limit = max(stats::quantile(abs(score), 0.98), log(2), na.rm = TRUE), ratios = TRUE,
    key = "neighbours observed / predicted"
  )
  height <- function(points) points[["y"]] %||% numeric(length(points[["x"]]))
  backdrop <- attr(x, "backdrop")
  before <- graphics::par(mar = c(3.6, 3, 3, 5), mgp = c(2, 0.6, 0))
  on.exit(graphics::par(before))
  graphics::plot(
    backdrop$x, height(backdrop), asp = 1, ann = FALSE, pch = 16, col = "grey88",
    cex = min(0.8, 35 / sqrt(length(backdrop$x)))
  )
  partners <- attr(x, "partners")
  if (!is.null(partners)) {
    graphics::points(
      partners$x, height(partners), pch = 17, col = partner_colour,
      cex = min(0.9, 45 / sqrt(length(backdrop$x)))
    )
    graphics::legend(
      graphics::grconvertX(0.5, "npc"), graphics::grconvertY(0, "nfc"),
      paste0(c(settings[["i"]], settings[["j"]], "others"), "   "), pch = c(21, 17, 16),
      col = c("grey40", partner_colour, "grey80"), horiz = TRUE, xjust = 0.5, yjust = 0, bty = "n",
      xpd = NA, cex = 0.85, text.width = NA
    )
  }
  on_top <- order(abs(score))
  defaults <- list(
    x = x$x[on_top], y = height(x)[on_top], pch = 21, bg = heat_colours(score[on_top], heat),
    col = "grey40", lwd = 0.3, cex = min(1.4, 70 / sqrt(length(backdrop$x)))
  )
  arguments <- list(...)
  draw_with(graphics::points, defaults, arguments[names(arguments) != "main"])
  draw_heat_key(heat)
  draw_fitted_title(arguments$main %||% paste0(
    settings[["j"]], " within ", format_number(settings[["r"]]), " of each ", settings[["i"]]
  ))
  invisible(x)
}
