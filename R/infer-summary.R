#' The share of pairs that attract and repel
#'
#' At each distance tested, the share of all pairs of types that attract and that repel, with and
#' without adjustment. The gap between the two is the association that other types and covariates
#' account for.
#'
#' A pair counts at a distance if its own test over all the distances rejects at the graph's
#' `alpha`, and its deviation there is significant at `alpha` too. The number of pairs is not
#' allowed for, so with no association the two shares add up to at most about `alpha`. Pairs with a
#' covariate are left out.
#'
#' @param object This is a result of [partialGraph()].
#' @param x This is a result of `summary`.
#' @inheritParams figures
#' @return A data frame with columns `r`, `which` (`"ordinary"` or `"partial"`), `attraction` and
#'   `repulsion`. The rows called `"partial"` are those of the graph's direct table, under its first
#'   name.
#' @examples
#' shares <- summary(partialGraph(rPartialModel("antagonistic", spatstat.geom::square(200))))
#' shares
#' plot(shares)
#' @export
summary.partialGraph <- function(object, ...) {
  warn_of_dots(...)
  settings <- check_format(object)$settings
  of_graph <- function(which) {
    pairs <- object[[which]]
    tested <- which(!is.na(pairs$p) & pairs$j %in% names(settings$counts))
    if (length(tested) == 0) {
      fail("This graph has no tested pair of two types to summarise.")
    }
    # Format 1 kept only where each edge shows.
    deviations <- object$deviations[[which]] %||%
      outer(object$r, seq_len(nrow(pairs)), function(r, at) {
      pairs$deviation[at] * (r >= pairs$r.from[at] & r <= pairs$r.to[at]) %in% TRUE
    })
    counted <- t(deviations[, tested, drop = FALSE]) * (pairs$p[tested] <= settings$alpha)
    critical <- stats::qnorm(1 - settings$alpha / 2)
    data.frame(
      r = object$r, which = which,
      attraction = colMeans(counted > critical), repulsion = colMeans(counted < -critical)
    )
  }
  structure(
    rbind(of_graph("ordinary"), of_graph("partial")),
    settings = settings[c("format", "units", "alpha")],
    class = c("summary.partialGraph", "data.frame")
  )
}

#' @rdname summary.partialGraph
#' @export
plot.summary.partialGraph <- function(x, ..., main = NULL) {
  draw_figure(reworded(shares_figure(x), main, ...))
  invisible(x)
}

#' @rdname summary.partialGraph
#' @exportS3Method ggplot2::autoplot
autoplot.summary.partialGraph <- function(object, ...) { # nolint: object_name_linter.
  figure_ggplot(reworded(shares_figure(object), ...))
}

shares_figure <- function(x) {
  settings <- attr(check_format(x), "settings")
  looks <- rbind(
    curve_looks(c("partial", "ordinary"), c("direct", "ordinary")),
    curve_looks("", "at most by chance", "grey55", width = 1)
  )
  own <- looks[match(x$which, looks$column), c("colour", "dash", "width")]
  panels <- capitalise(names(sign_colours))
  of_sign <- function(sign, panel) {
    kind <- if (length(unique(x$r)) > 1) "lines" else "points"
    new_layer(kind, x$r, 100 * x[[sign]], group = x$which, own, panel = panel, shape = 16)
  }
  across <- distance_axis(x$r, settings$units)
  new_figure(
    c(
      list(zero_line(across$limits, at = 50 * settings$alpha)),
      Map(of_sign, names(sign_colours), panels)
    ),
    across, new_axis("% of pairs", padded(0, 100 * c(x$attraction, x$repulsion, settings$alpha))),
    key = looks, panels = panels
  )
}
