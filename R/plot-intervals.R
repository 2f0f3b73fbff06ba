# Estimates with their intervals, one below another.

# The most rows that such a figure has room for.
most_intervals <- 30

# Each of the `rows` has a `label`, an `estimate`, its `lower` and `upper` ends, and whether it is
# an `edge`. Those that are a `summary` of the others are diamonds.
intervals_figure <- function(rows, xlab, title, subtitle = NULL, alpha = 0.05) {
  y <- names_axis(rows$label, down = TRUE)
  is_summary <- rep_len(rows$summary %||% FALSE, nrow(rows))
  colours <- ifelse(is_summary, answer_colours[["direct"]], ifelse(rows$edge, "black", "grey45"))
  new_figure(
    list(
      zero_line(y$limits, upright = TRUE),
      new_layer(
        "segments", rows$lower, y$breaks, xend = rows$upper, yend = y$breaks, colour = colours,
        width = 1 + is_summary
      ),
      new_layer(
        "points", rows$estimate, y$breaks, shape = 21 + 2 * is_summary, colour = colours,
        fill = ifelse(rows$edge, colours, "white"), size = 0.9 + 0.4 * is_summary
      )
    ),
    new_axis(xlab, padded(rows$lower, rows$upper, 0)), y, title,
    paste(c(subtitle, paste(format_percent(1 - alpha), "intervals")), collapse = ", with "),
    key = data.frame(
      label = c("significant", "not significant"), colour = c("black", "grey45"), shape = 21,
      fill = c("black", "white")
    )
  )
}
