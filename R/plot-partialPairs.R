#' @rdname partialPairs
#' @export
plot.partialPairs <- function(x, ..., types = NULL, style = NULL, r = NULL, which = "partial") {
  types <- shown_types(check_format(x)$types, types)
  if (wants_heatmap(style, "panels", types)) {
    draw_heat(pairs_heat(x, types, r, which), list(...)$main)
  } else {
    draw_panels(x, check_panel_room(types), ...)
  }
  invisible(x)
}

pairs_heat <- function(x, types, r, which) {
  x <- check_format(x)
  r <- r %||% usual_distances(x$settings$spacing, x$settings$range, x$r)$score_distance
  r <- check_score_distances(r, x$r)
  place <- if (x$settings$fun == "pcf") "at" else "within"
  # The curves are shown as they were saved, whichever answer they were.
  image <- kept_image(x, x$types, "ordinary")
  found <- ask_study(
    "Gather", images = list(image), pairs = image$pairs, r = r, which = which_curve(which)
  )
  counts <- lapply(found$counts[[1]][count_names], drop)
  # A ratio of a few pairs is mostly noise, so it is drawn toward 1.
  pairs <- (counts$observed + counts$predicted) / 2
  new_heat(
    types, x$i, x$j, log_ratio(counts) * pairs / (pairs + 10),
    title = c(
      paste(capitalise(which), "association", place, "r =", format_number(r)),
      "Estimates only, paler where pairs are few: partialGraph() tests them"
    ),
    key = ratio_key(which)
  )
}

draw_panels <- function(x, types, ...) {
  shown <- usable_rows(x$r, x$settings$range)
  count <- length(types)
  local_panels(shape = c(count, count), mar = c(1.5, 1.7, 0.4, 0.4), oma = c(4, 3.2, 2, 0.5))
  graphics::par(mgp = c(2, 0.4, 0))
  longest <- max(graphics::strwidth(types, "inches")) / graphics::par("cex")
  size <- min(0.8, 0.95 * min(graphics::par("fin")) / longest)
  for (row in seq_len(count)) {
    for (column in seq_len(count)) {
      at <- pair_column(x, types[c(row, column)])
      curves <- cbind(x$partial[shown, at], x$ordinary[shown, at]) - x$theo[shown]
      defaults <- list(
        x = x$r[shown], y = curves, type = if (sum(shown) > 1) "l" else "p", ann = FALSE,
        ylim = finite_range(curves, 0), col = curve_colours, lty = curve_lines, lwd = 1.5,
        cex.axis = 0.85
      )
      draw_with(graphics::matplot, defaults, list(...))
      graphics::abline(h = 0, col = curve_colours["theo"], lty = curve_lines["theo"])
      if (row == 1) graphics::mtext(types[column], 3, line = 0.5, cex = size)
      if (column == 1) graphics::mtext(types[row], 2, line = 1.8, cex = size)
    }
  }
  graphics::mtext("r", 1, line = 0.5, outer = TRUE, cex = 0.9)
  graphics::mtext(deviation_label(x$settings$fun), 2, line = 1.7, outer = TRUE, cex = 0.9)
  draw_outer_legend(c("partial", "ordinary"), col = curve_colours, lty = curve_lines, cex = 1.2)
}

shown_types <- function(reported, types) {
  if (length(types) == 0) reported else unique(match_names(types, "types", reported))
}

check_panel_room <- function(types) {
  if (length(types) > most_panel_types) {
    fail(
      "A matrix of panels has room for 1 to {most_panel_types} types, not {length(types)}.",
      i = "Choose some with {.arg types}, or show them all with {.code style = \"heatmap\"}."
    )
  }
  types
}

usable_rows <- function(r, range) r <= range | min(r) >= range

deviation_label <- function(fun) {
  switch(fun,
    K = "K(r) less its value with no association",
    L = "L(r) - r",
    C = "C(r)",
    pcf = "g(r) - 1"
  )
}
