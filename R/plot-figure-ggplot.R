# A figure as a ggplot. Its looks are already chosen, so every scale of them is the identity.

figure_ggplot <- function(figure) {
  in_panels <- function(layer) {
    if (is.null(figure$panels)) {
      return(layer)
    }
    # A layer with no panel is in them all.
    everywhere <- function() merge(layer$data, data.frame(panel = figure$panels))
    layer$data <- if (is.null(layer$data$panel)) everywhere() else layer$data
    layer$data$panel <- factor(layer$data$panel, figure$panels)
    # ggplot2 takes the rows by panel, and the looks must be in that order.
    layer$data <- layer$data[order(layer$data$panel), ]
    layer
  }
  layers <- lapply(figure$layers, in_panels)
  coordinates <- if (figure$equal) ggplot2::coord_equal else ggplot2::coord_cartesian
  notes <- if (!is.null(figure$notes)) {
    ggplot2::dup_axis(
      name = NULL, breaks = figure$notes$breaks, labels = names(figure$notes$breaks)
    )
  }
  ggplot2::ggplot(mapping = ggplot2::aes(.data$x, .data$y)) +
    lapply(layers, layer_geom, names_size(figure) / usual_sizes[["names"]]) +
    ggplot2::scale_x_continuous(breaks = figure$x$breaks, labels = names(figure$x$breaks)) +
    ggplot2::scale_y_continuous(
      breaks = figure$y$breaks, labels = names(figure$y$breaks),
      sec.axis = notes %||% ggplot2::waiver()
    ) +
    coordinates(xlim = figure$x$limits, ylim = figure$y$limits, expand = FALSE) +
    panel_facets(figure) + key_guide(figure) + bar_guide(figure) + figure_theme(figure) +
    ggplot2::labs(
      x = figure$x$label, y = figure$y$label, title = figure$title,
      subtitle = Reduce(function(a, b) paste0(a, "\n", b), subtitle_lines(figure))
    )
}

# ggplot2 measures in millimetres. These are the usual line, point and text of base graphics, and
# then the size of names in points.
usual_sizes <- c(line = 0.35, point = 1.7, text = 2.6, names = 7.5)

# A ggplot does not know its page, so its names are sized to leave room at a journal's column width.
names_size <- function(figure) {
  width <- function(axis) 0.55 * max(nchar(unlist(strsplit(c("a", names(axis$breaks)), "\n"))))
  beside <- width(figure$y) + width(figure$notes)
  cells <- if (figure$x$ticks) 0 else 1.05 * length(figure$x$breaks)
  min(usual_sizes[["names"]], 140 / beside, 235 / (beside + cells))
}

# Points and text are `shrunk` as the names are.
layer_geom <- function(layer, shrunk) {
  data <- layer$data
  stroke <- list(
    data = data, colour = data$colour, linetype = data$dash,
    linewidth = usual_sizes[["line"]] * data$width
  )
  ends <- ggplot2::aes(xend = .data$xend, yend = .data$yend)
  switch(layer$kind,
    points = ggplot2::geom_point(
      data = data, shape = data$shape, colour = data$colour, fill = data$fill, na.rm = TRUE,
      size = usual_sizes[["point"]] * data$size * shrunk, stroke = 0.4 * data$width
    ),
    segments = do.call(ggplot2::geom_segment, c(list(ends, na.rm = TRUE), stroke)),
    lines = do.call(
      ggplot2::geom_path, c(list(ggplot2::aes(group = .data$group), na.rm = TRUE), stroke)
    ),
    boxes = ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$x, xmax = .data$xend, ymin = .data$y, ymax = .data$yend), data,
      fill = data$fill
    ),
    ribbons = ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$y, ymax = .data$yend, group = .data$group), data, fill = data$fill,
      na.rm = TRUE
    ),
    text = ggplot2::geom_text(
      ggplot2::aes(label = .data$label), data, colour = data$colour, hjust = data$hjust,
      size = usual_sizes[["text"]] * data$size * shrunk, fontface = data$face
    )
  )
}

# A panel keeps its place even if it is empty.
panel_facets <- function(figure) {
  if (length(figure$panels) > 0) {
    places <- data.frame(
      x = figure$x$limits[1], y = figure$y$limits[1], panel = factor(figure$panels, figure$panels)
    )
    list(ggplot2::geom_blank(data = places), ggplot2::facet_wrap(ggplot2::vars(.data$panel)))
  }
}

# The key is the legend of an invisible layer.
key_guide <- function(figure) {
  key <- figure$key
  if (is.null(key)) {
    return(NULL)
  }
  entries <- data.frame(
    x = figure$x$limits[1], y = figure$y$limits[1], label = factor(key$label, key$label)
  )
  looks <- list(
    alpha = 1, colour = key$colour, fill = key$fill, shape = key$shape, linetype = key$dash,
    linewidth = usual_sizes[["line"]] * key$width
  )
  by_label <- ggplot2::aes(alpha = .data$label)
  list(
    ggplot2::geom_point(by_label, entries, na.rm = TRUE),
    ggplot2::geom_segment(
      ggplot2::aes(xend = .data$x, yend = .data$y, alpha = .data$label), entries
    ),
    ggplot2::scale_alpha_manual(
      NULL, values = rep(0, nrow(key)), guide = ggplot2::guide_legend(override.aes = looks)
    )
  )
}

# So is the bar of colours.
bar_guide <- function(figure) {
  bar <- figure$bar
  if (is.null(bar)) {
    return(NULL)
  }
  ends <- data.frame(x = figure$x$limits[1], y = figure$y$limits[1], value = c(-1, 1) * bar$limit)
  list(
    ggplot2::geom_point(ggplot2::aes(fill = .data$value), ends, alpha = 0, shape = 21),
    ggplot2::scale_fill_gradientn(
      sprintf("%s\nBlue: %s. Red: %s", bar$label, bar$ends[1], bar$ends[2]),
      colours = diverging_colours(), breaks = bar$breaks, labels = names(bar$breaks),
      guide = ggplot2::guide_colourbar(title.position = "top", barheight = 0.5, barwidth = 8)
    )
  )
}

figure_theme <- function(figure) {
  line_of <- function(axis) {
    if (axis$ticks && length(axis$breaks) > 0) ggplot2::element_line() else ggplot2::element_blank()
  }
  text_of <- function(size, ...) ggplot2::element_text(size = size, ...)
  upright <- text_of(names_size(figure), angle = 90, hjust = 1, vjust = 0.5)
  # Beside long names, whatever is centred on the panel could leave the page.
  has_names <- !figure$y$ticks && is.null(figure$notes)
  column_theme() + ggplot2::theme(
    axis.line.x = line_of(figure$x), axis.ticks.x = line_of(figure$x),
    axis.line.y = line_of(figure$y), axis.ticks.y = line_of(figure$y),
    axis.text.x = if (figure$x$ticks) text_of(7.5) else upright,
    axis.text.y = text_of(names_size(figure)),
    axis.title.x = text_of(8, hjust = if (has_names) 1 else 0.5),
    legend.justification = if (has_names) "right" else "center"
  )
}

column_theme <- function() {
  ggplot2::theme_classic(8) + ggplot2::theme(
    plot.title = ggplot2::element_text(size = 9, face = "bold"), plot.title.position = "plot",
    plot.subtitle = ggplot2::element_text(size = 7.5),
    axis.text = ggplot2::element_text(size = 7.5, colour = "black"),
    legend.title = ggplot2::element_text(size = 7.5),
    legend.text = ggplot2::element_text(size = 7.5),
    legend.position = "bottom", legend.box = "vertical", legend.margin = ggplot2::margin(),
    strip.background = ggplot2::element_blank(), strip.text = ggplot2::element_text(size = 7.5)
  )
}
