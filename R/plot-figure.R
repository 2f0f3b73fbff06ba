# A figure is a plain description of a plot, which base graphics or ggplot2 can then draw. So each
# picture is designed once, and the two forms agree.

# `layers` are drawn in order. `x` and `y` are axes, and `notes` are labels on the right at some
# heights, under their own `title`. A `key` has a `label` and the looks of each entry. Layers with
# a `panel` column are split among the `panels`. With `equal`, both axes have one scale.
new_figure <- function(layers, x, y, title = NULL, subtitle = NULL, key = NULL, notes = NULL,
                       panels = NULL, equal = FALSE) {
  list(
    layers = Filter(function(layer) NROW(layer$data) > 0, layers), x = x, y = y, title = title,
    subtitle = subtitle, key = if (!is.null(key)) with_looks(key), notes = notes, panels = panels,
    equal = equal
  )
}

# `breaks` are places, named by their labels. With none, the axis is not drawn.
new_axis <- function(label, limits, breaks = round_breaks(limits), ticks = TRUE) {
  list(label = label, limits = limits, breaks = breaks, ticks = ticks)
}

round_breaks <- function(limits) {
  at <- pretty(limits)
  at <- at[at >= min(limits) & at <= max(limits)]
  stats::setNames(at, format(at, trim = TRUE, drop0trailing = TRUE, big.mark = ","))
}

# A range with a margin of this share at each end.
padded <- function(..., share = 0.04) {
  limits <- finite_range(...)
  limits + c(-share, share) * if (diff(limits) > 0) diff(limits) else max(abs(limits), 1)
}

# Every `kind` has `x` and `y`. "segments" and "boxes" have `xend` and `yend`, "ribbons" have
# `yend`, and "text" has a `label`. "lines" and "ribbons" are joined within each `group`.
new_layer <- function(kind, x, y, ...) {
  if (min(length(x), length(y)) > 0) list(kind = kind, data = with_looks(data.frame(x, y, ...)))
}

# Sizes and widths are multiples of the usual, and shapes and dashes are those of base graphics.
usual_looks <- list(
  colour = "black", fill = NA_character_, shape = NA_real_, size = 1, width = 1, dash = 1,
  hjust = 0.5, face = 1, group = 1
)

with_looks <- function(table) {
  lacking <- setdiff(names(usual_looks), names(table))
  table[lacking] <- usual_looks[lacking]
  table
}

# The user's own words and limits take the place of the figure's.
reworded <- function(figure, main = NULL, xlab = NULL, ylab = NULL, xlim = NULL, ylim = NULL) {
  figure$title <- main %||% figure$title
  figure$x$label <- xlab %||% figure$x$label
  figure$y$label <- ylab %||% figure$y$label
  figure$x$limits <- xlim %||% figure$x$limits
  figure$y$limits <- ylim %||% figure$y$limits
  figure
}
