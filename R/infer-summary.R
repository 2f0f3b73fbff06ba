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
#' @param object A result of [partialGraph()].
#' @param x A result of `summary`.
#' @param ... For `plot`, graphical arguments such as `ylim`.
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
plot.summary.partialGraph <- function(x, ...) {
  settings <- attr(check_format(x), "settings")
  local_panels(shape = c(1, 2), mar = c(3.2, 3.2, 2, 0.8), oma = c(1.5, 0, 0, 0))
  r <- unique(x$r)
  for (kind in names(edge_colours)) {
    shares <- 100 * cbind(x[[kind]][x$which == "partial"], x[[kind]][x$which == "ordinary"])
    defaults <- list(
      x = r, y = shares, type = "o", pch = c(16, 1), col = curve_colours, lty = curve_lines,
      lwd = 1.5, log = if (min(r) > 0 && max(r) > 6 * min(r)) "x" else "",
      ylim = c(0, 100 * max(x$attraction, x$repulsion, settings$alpha)),
      xlab = with_units("r", settings$units), ylab = "% of pairs", main = capitalise(kind)
    )
    draw_with(graphics::matplot, defaults, list(...))
    graphics::abline(
      h = 50 * settings$alpha, col = curve_colours["theo"], lty = curve_lines["theo"]
    )
  }
  draw_outer_legend(
    c("direct", "ordinary", "at most by chance"), col = curve_colours, lty = curve_lines,
    pch = c(16, 1, NA)
  )
  invisible(x)
}
