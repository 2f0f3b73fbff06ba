#' @rdname partialKernel
#' @export
plot.partialKernel <- function(x, ...) {
  settings <- attr(x, "settings")
  local_panels(length(x), mar = c(3.2, 3.2, 2, 5))
  for (name in names(x)) {
    main <- paste(settings[["i"]], "from", name)
    kernel <- if (is.data.frame(x[[name]])) x[[name]] else as.data.frame(x[[name]])
    if (is.null(kernel$y)) {
      defaults <- list(
        x = kernel$x, y = kernel$value, type = "l", main = main,
        xlab = with_units("lag", settings$units), ylab = "added intensity"
      )
      draw_with(graphics::plot, defaults, list(...))
      graphics::abline(h = 0, lty = 3)
    } else {
      draw_kernel(kernel[(kernel$z %||% 0) == 0, ], main, settings$units, list(...))
    }
  }
  invisible(x)
}

draw_kernel <- function(kernel, main, units, arguments) {
  heat <- list(limit = max(abs(kernel$value), 1e-300), ratios = FALSE, key = "added intensity")
  lags <- sort(unique(kernel$x))
  defaults <- list(
    x = lags, y = lags, z = matrix(kernel$value[order(kernel$y, kernel$x)], length(lags)),
    zlim = c(-1, 1) * heat$limit, col = diverging_colours(), asp = 1, useRaster = TRUE,
    main = main, xlab = with_units("lag in x", units), ylab = with_units("lag in y", units)
  )
  graphics::par(pty = "s")
  on.exit(graphics::par(pty = "m"))
  draw_with(graphics::image, defaults, arguments)
  draw_heat_key(heat)
}

# In the right margin, which needs about five lines.
draw_heat_key <- function(heat) {
  height <- function(value) {
    tall <- max(graphics::par("pin")[2], graphics::par("fin")[2] / 3)
    graphics::grconvertY(0.5, "npc") + graphics::yinch(0.3 * tall * value / heat$limit)
  }
  across <- function(lines) graphics::par("usr")[2] + graphics::xinch(lines * graphics::par("csi"))
  levels <- seq(-1, 1, length.out = 102) * heat$limit
  graphics::rect(
    across(0.6), height(levels[-102]), across(1.3), height(heat$limit),
    col = bar_colours((levels[-1] + levels[-102]) / 2, heat$limit), border = NA, xpd = NA
  )
  breaks <- heat_breaks(heat)
  graphics::text(across(1.6), height(breaks), names(breaks), adj = 0, cex = 0.75, xpd = NA)
  graphics::text(
    across(4.5), height(0), heat$key, srt = 90, cex = 0.8, xpd = NA
  )
}
