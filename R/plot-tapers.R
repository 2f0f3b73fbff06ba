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
    distances, lag_window(x, distances = distances)$at_distances,
    type = "l", ylim = c(0, 1), xlab = "r", ylab = "", main = "Lag window"
  )
  graphics::abline(v = x$range, lty = 3)
  invisible(x)
}

# One taper on a grid, and NA outside the window.
taper_values <- function(tapers, taper, grid) {
  region <- tapers$region
  counts <- lengths(grid$centres)
  values <- rust_taper_values(unclass(tapers), as.double(seq_len(tapers$count) == taper), counts)
  values <- aperm(array(values, rev(counts))) / sqrt(prod(region$sides))
  replace(values, !cells_inside(region, grid$centres, grid$steps), NA)
}

draw_taper <- function(tapers, taper) {
  dimension <- tapers$region$dimension
  grid <- region_grid(tapers$region, c(200, 2e4, 1e5)[dimension])
  values <- taper_values(tapers, taper, grid)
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
