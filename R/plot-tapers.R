#' @rdname makeTapers
#' @export
plot.partialTapers <- function(x, ..., which = NULL) {
  warn_of_dots(...)
  check_format(x)
  which <- which %||% seq_len(min(9, x$count))
  check_number(which, "which", 1, x$count, whole = TRUE, lengths = seq_len(24))
  local_panels(length(which) + 1, mar = c(1, 1, 2, 1))
  for (taper in which) {
    draw_taper(x, taper)
  }
  graphics::par(mar = c(3.5, 3, 2, 1))
  distances <- seq(0, 1.25 * x$range, length.out = 200)
  graphics::plot(
    distances, core("LagWindow", tapers = x, r = distances),
    type = "l", ylim = c(0, 1), xlab = "r", ylab = "", main = "Lag window"
  )
  graphics::abline(v = x$range, lty = 3)
  invisible(x)
}

draw_taper <- function(tapers, taper) {
  dimension <- tapers$region$dimension
  pixels <- c(200, 2e4, 1e5)[dimension]
  grid <- core("TaperImage", tapers = tapers, taper = taper, pixels = pixels)
  values <- grid$values
  main <- paste("Taper", taper)
  if (dimension == 1) {
    graphics::plot(grid$centres[[1]], values, type = "l", axes = FALSE, ann = FALSE)
    return(graphics::title(main))
  }
  if (dimension == 3) {
    values <- values[, , which.max(apply(abs(values), 3, max))]
    main <- paste(main, "(one slice)")
  }
  graphics::image(
    grid$centres[[1]], grid$centres[[2]], values,
    zlim = c(-1, 1) * max(abs(values), na.rm = TRUE), col = diverging_colours(),
    asp = 1, axes = FALSE, xlab = "", ylab = "", main = main
  )
}
