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
      graphics::abline(h = 0, lty = curve_lines["theo"])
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
