#' @rdname partialNeighbours
#' @export
plot.partialNeighbours <- function(x, ..., main = NULL) {
  if (is.null(attr(x, "settings")) || !all(c("x", "observed", "predicted") %in% names(x))) {
    return(NextMethod())
  }
  draw_figure(neighbours_figure(x, main, ...))
  invisible(x)
}

#' @rdname partialNeighbours
#' @exportS3Method ggplot2::autoplot
autoplot.partialNeighbours <- function(object, ...) { # nolint: object_name_linter.
  figure_ggplot(neighbours_figure(object, ...))
}

partner_colour <- "#1B7837"

# A map of the points, with the most extreme on top. `cex` is their size.
neighbours_figure <- function(x, ..., cex = NULL) {
  settings <- attr(check_format(x), "settings")
  score <- log_ratio(x)
  scale <- list(limit = max(stats::quantile(abs(score), 0.98), log(2), na.rm = TRUE), ratios = TRUE)
  height <- function(points) points[["y"]] %||% numeric(length(points[["x"]]))
  backdrop <- attr(x, "backdrop")
  partners <- attr(x, "partners")
  size <- min(1, 40 / sqrt(length(backdrop$x)))
  on_top <- order(abs(score))
  key <- data.frame(
    label = c(settings[["i"]], settings[["j"]], "others"), shape = c(21, 17, 16), dash = 0,
    colour = c("grey30", partner_colour, "grey80")
  )
  distance <- format_distance(settings[["r"]], settings$units)
  figure <- new_figure(
    list(
      new_layer(
        "points", backdrop$x, height(backdrop), shape = 16, colour = "grey88", size = 0.7 * size
      ),
      new_layer(
        "points", partners$x, height(partners), shape = 17, colour = partner_colour,
        size = 0.9 * size
      ),
      new_layer(
        "points", x$x[on_top], height(x)[on_top], shape = 21, colour = "grey40", width = 0.3,
        fill = bar_colours(score[on_top], scale$limit), size = cex %||% (1.4 * size)
      )
    ),
    new_axis(NULL, padded(backdrop$x, x$x)), new_axis(NULL, padded(height(backdrop), height(x))),
    paste(settings[["j"]], "within", distance, "of each", settings[["i"]]),
    key = key[c(TRUE, !is.null(partners), TRUE), ],
    bar = new_bar(
      "Neighbours, observed over predicted", scale$limit, heat_breaks(scale), c("fewer", "more")
    ),
    equal = !is.null(x[["y"]])
  )
  reworded(figure, ...)
}
