#' @rdname partialPairs
#' @export
plot.partialPairs <- function(x, ..., types = NULL, style = NULL, r = NULL, which = "partial") {
  types <- shown_types(check_format(x)$types, types)
  if (wants_heatmap(style, types)) {
    draw_figure(reworded(heat_figure(pairs_heat(x, types, r, which)), ...))
  } else {
    draw_panels(x, check_panel_room(types), ...)
  }
  invisible(x)
}

#' @rdname partialPairs
#' @exportS3Method ggplot2::autoplot
autoplot.partialPairs <- function(object, ..., types = NULL, # nolint: object_name_linter.
                                  style = NULL, r = NULL, which = "partial") {
  types <- shown_types(check_format(object)$types, types)
  if (wants_heatmap(style, types)) {
    return(figure_ggplot(reworded(heat_figure(pairs_heat(object, types, r, which)), ...)))
  }
  panels_ggplot(object, check_panel_room(types), ...)
}

wants_heatmap <- function(style, types) {
  style <- style %||% if (length(types) > most_panel_types) "heatmap" else "panels"
  check_choice(style, "style", c("panels", "heatmap")) == "heatmap"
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
      paste(capitalise(which), "association", place, format_distance(r, x$settings$units)),
      "Estimates only, paler where pairs are few: partialGraph() tests them"
    ),
    key = ratio_key(which)
  )
}

# A matrix of panels, each with a scale of its own.
draw_panels <- function(x, types, ..., main = NULL, xlab = NULL, ylab = NULL) {
  shown <- usable_rows(x$r, x$settings$range)
  count <- length(types)
  looks <- curve_looks(c("partial", "ordinary"))
  above <- if (is.null(main)) 2 else 4
  local_panels(shape = c(count, count), mar = c(1.5, 1.7, 0.4, 0.4), oma = c(4, 3.2, above, 0.5))
  graphics::par(mgp = c(2, 0.4, 0), cex = graphics::par("cex") * min(1, graphics::par("din") / 6))
  longest <- max(graphics::strwidth(types, "inches")) / graphics::par("cex")
  size <- min(0.8, 0.95 * min(graphics::par("fin")) / longest)
  for (row in seq_len(count)) {
    for (column in seq_len(count)) {
      at <- pair_column(x, types[c(row, column)])
      curves <- cbind(x$partial[shown, at], x$ordinary[shown, at]) - x$theo[shown]
      defaults <- list(
        x = x$r[shown], y = curves, type = if (sum(shown) > 1) "l" else "p", ann = FALSE,
        ylim = finite_range(curves, 0), col = looks$colour, lty = looks$dash, lwd = 1.5,
        cex.axis = 0.85
      )
      draw_with(graphics::matplot, defaults, list(...))
      graphics::abline(h = 0, col = "grey55", lty = 3)
      if (row == 1) graphics::mtext(types[column], 3, line = 0.5, cex = size)
      if (column == 1) graphics::mtext(types[row], 2, line = 1.8, cex = size)
    }
  }
  write <- function(words, side, line, ...) {
    graphics::mtext(words, side, line, outer = TRUE, cex = 1.3 * graphics::par("cex"), ...)
  }
  write(xlab %||% with_units("Distance r", x$settings$units), 1, 0.5)
  write(ylab %||% deviation_label(x$settings$fun), 2, 1.7)
  write(main %||% "", 3, 2.2, font = 2)
  draw_outer_legend(looks$label, col = looks$colour, lty = looks$dash, cex = 1.2)
}

panels_ggplot <- function(x, types, ..., main = NULL, xlab = NULL, ylab = NULL) {
  warn_of_dots(...)
  table <- as.data.frame(x)
  table[c("i", "j")] <- lapply(table[c("i", "j")], factor, intersect(x$types, types))
  table <- table[!is.na(table$i) & !is.na(table$j) & usable_rows(table$r, x$settings$range), ]
  line <- function(curve) {
    mapping <- ggplot2::aes(y = .data[[curve]] - .data$theo, colour = !!curve, linetype = !!curve)
    ggplot2::geom_line(mapping, na.rm = TRUE)
  }
  ggplot2::ggplot(table, ggplot2::aes(.data$r)) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey55", linetype = 3) +
    lapply(c("ordinary", "partial"), line) +
    ggplot2::scale_colour_manual(NULL, values = answer_colours[1:2]) +
    ggplot2::scale_linetype_manual(NULL, values = c(ordinary = 2, partial = 1)) +
    ggplot2::facet_grid(ggplot2::vars(.data$i), ggplot2::vars(.data$j), scales = "free_y") +
    column_theme() +
    ggplot2::labs(
      title = main, x = xlab %||% with_units("Distance r", x$settings$units),
      y = ylab %||% deviation_label(x$settings$fun)
    )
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
