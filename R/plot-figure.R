#' Figures
#'
#' The `plot` methods of graphs, comparisons, studies, responses, envelopes and neighbours share
#' these arguments. For each of them, [ggplot2::autoplot()] takes the same arguments and returns the
#' same figure as a ggplot, which you can then restyle.
#'
#' Text is sized for the device, so open one of the final size. A journal's column is about 3.5
#' inches wide. Colours are chosen for colour-blind readers, and a sign is also shown by position or
#' by dashes. Distances have the pattern's units, which [spatstat.geom::unitname()] sets.
#'
#' @param main This is the figure's title, in place of its own.
#' @param ... For a figure, `sub`, `xlab`, `ylab`, `xlim` and `ylim` replace its own subtitle, axis
#'   labels and limits. An empty string removes a title or label. Other methods take no further
#'   arguments.
#' @examples
#' graph <- partialGraph(spatstat.data::lansing)
#' plot(graph, main = "Lansing Woods", sub = "", types = c("hickory", "maple", "redoak"))
#' @name figures
NULL

# A figure is a plain description of a plot, which base graphics or ggplot2 can then draw. So each
# picture is designed once, and the two forms agree.
#
# `layers` are drawn in order. `x` and `y` are axes, and `notes` is one more on the right. A `key`
# has a `label` and the looks of each entry, and a `bar` is a scale of colours. Layers with a
# `panel` column are split among the `panels`. With `equal`, both axes have one scale.
new_figure <- function(layers, x, y, title = NULL, subtitle = NULL, key = NULL, bar = NULL,
                       notes = NULL, panels = NULL, equal = FALSE) {
  list(
    layers = Filter(function(layer) NROW(layer$data) > 0, layers), x = x, y = y, title = title,
    subtitle = subtitle, key = if (!is.null(key)) with_looks(key), bar = bar, notes = notes,
    panels = panels, equal = equal
  )
}

# A long subtitle has a line for each sentence.
subtitle_lines <- function(figure) {
  words <- figure$subtitle
  if (is.character(words) && nchar(words) > 60) strsplit(words, ". ", fixed = TRUE)[[1]] else words
}

# `breaks` are places, named by their labels, or a function that gives those from the `limits`.
# Without `ticks` they are names. `place` takes a value that the user gives to its place.
new_axis <- function(label, limits, breaks = round_breaks, ticks = TRUE, place = identity) {
  rule <- if (is.function(breaks)) breaks else function(limits) breaks
  list(
    label = label, limits = limits, breaks = rule(limits), rule = rule, ticks = ticks, place = place
  )
}

# Names at 1, 2 and so on, or with `down` at -1, -2 and so on.
names_axis <- function(names, down = FALSE, above = 0) {
  places <- seq_along(names) * if (down) -1 else 1
  limits <- range(places) + c(-0.5, 0.5 + above)
  new_axis(NULL, limits, stats::setNames(places, names), ticks = FALSE)
}

distance_axis <- function(r, units) {
  new_axis(with_units("Distance r", units), padded(r, share = 0.02))
}

# Effects are drawn on a scale that is linear near 0 and logarithmic far from it. A ratio's own log
# would not do, as a partial K can be negative.
compressed <- function(effect) asinh(2 * effect)

# The axis shows each effect as a ratio to no association, and reaches at least to `least`.
effect_axis <- function(effects, label, least = 0.25) {
  breaks <- function(limits) {
    wide <- c(-10, -2, 0, 1, 2, 4, 10, 30, 100, 1000)
    ratios <- if (diff(limits) > 2.5) wide else round_breaks(1 + sinh(limits) / 2)
    stats::setNames(compressed(ratios - 1), ratios)
  }
  limits <- padded(compressed(c(effects, -least, least)))
  new_axis(label, limits, breaks, place = function(ratio) compressed(ratio - 1))
}

# The colours run from `-limit` to `limit`, and the two `ends` say what they mean.
new_bar <- function(label, limit, breaks, ends) {
  list(label = label, limit = limit, breaks = breaks, ends = ends)
}

bar_colours <- function(values, limit) {
  colours <- diverging_colours()
  colours[round((pmin(pmax(values / limit, -1), 1) + 1) / 2 * (length(colours) - 1)) + 1]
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
  if (min(length(x), length(y)) > 0) {
    data <- with_looks(data.frame(x, y, ..., row.names = NULL))
    list(kind = kind, data = if (kind == "ribbons") data[is.finite(data$y + data$yend), ] else data)
  }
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

# A line across the figure where there is no association.
zero_line <- function(limits, upright = FALSE, at = 0) {
  ends <- list(limits[1], at, limits[2], at)[if (upright) c(2, 1, 4, 3) else 1:4]
  new_layer("segments", ends[[1]], ends[[2]], xend = ends[[3]], yend = ends[[4]], colour = "grey55")
}

# The user's own words and limits take the place of the figure's.
reworded <- function(figure, main = NULL, ..., sub = NULL, xlab = NULL, ylab = NULL, xlim = NULL,
                     ylim = NULL) {
  warn_of_dots(...)
  chosen <- function(given, own) if (!identical(given, "")) given %||% own
  changed <- function(axis, label, limits, arg) {
    if (!is.null(limits)) {
      axis$limits <- axis$place(check_number(limits, arg, -Inf, lengths = 2))
    }
    axis[c("label", "breaks")] <- list(chosen(label, axis$label), axis$rule(axis$limits))
    axis
  }
  figure[c("title", "subtitle", "x", "y")] <- list(
    chosen(main, figure$title), chosen(sub, figure$subtitle),
    changed(figure$x, xlab, xlim, "xlim"), changed(figure$y, ylab, ylim, "ylim")
  )
  figure
}
