#' Plots with ggplot2
#'
#' Methods for [ggplot2::autoplot()]. Curves are drawn less their value under no association, over
#' the usable range, so that attraction is above 0 and repulsion below.
#'
#' @param object A result of [partialK()] or its relatives, [partialBand()], [partialEnvelope()],
#'   [partialPairs()], [partialSpectrum()], [partialGraph()] or [partialStudy()].
#' @param ... Not used, and warned of.
#' @param types The types to show.
#' @param style,r,which As for the `plot` methods of [partialPairs()] and [partialGraph()].
#' @param i,j The pair to show.
#' @param alpha One less the band's confidence.
#' @return A ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' X <- rPartialModel("cooperative", spatstat.geom::square(200))
#' ggplot2::autoplot(partialL(X, "X", "Z"))
#' ggplot2::autoplot(partialPairs(X))
#' @name autoplot.partialK
#' @importFrom rlang .data
NULL

# `table` has `r`, `partial`, perhaps `ordinary`, `lo` and `hi`, and a `theo` to subtract.
curve_ggplot <- function(table, ylab, xlab = "r") {
  line <- function(curve) {
    mapping <- ggplot2::aes(y = .data[[curve]] - .data$theo, colour = !!curve, linetype = !!curve)
    ggplot2::geom_line(mapping, na.rm = TRUE)
  }
  limits <- ggplot2::aes(ymin = .data$lo - .data$theo, ymax = .data$hi - .data$theo)
  curves <- intersect(c("partial", "ordinary"), names(table))
  ggplot2::ggplot(table, ggplot2::aes(.data$r)) +
    (if (any(is.finite(table$lo))) ggplot2::geom_ribbon(limits, fill = band_colour)) +
    ggplot2::geom_hline(yintercept = 0, colour = curve_colours[["theo"]], linetype = 3) +
    lapply(rev(curves), line) +
    ggplot2::scale_colour_manual(NULL, values = curve_colours[curves]) +
    ggplot2::scale_linetype_manual(NULL, values = curve_lines[curves]) +
    ggplot2::labs(x = xlab, y = ylab)
}

network_ggplot <- function(layout) {
  graphs <- levels(layout$edges$graph)
  nodes <- merge(layout$nodes, data.frame(graph = factor(graphs, graphs)))
  ends <- ggplot2::aes(
    xend = .data$xend, yend = .data$yend, colour = .data$sign, linetype = .data$sign
  )
  # Scales with nothing to show make ggplot2 4 warn.
  edges <- if (nrow(layout$edges) > 0) {
    list(
      ggplot2::geom_segment(ends, layout$edges),
      ggplot2::scale_colour_manual(NULL, values = edge_colours),
      ggplot2::scale_linetype_manual(NULL, values = c(attraction = 1, repulsion = 2))
    )
  }
  ggplot2::ggplot(nodes, ggplot2::aes(.data$x, .data$y)) +
    edges +
    ggplot2::geom_label(ggplot2::aes(label = .data$type), size = 3) +
    ggplot2::facet_wrap(ggplot2::vars(.data$graph)) +
    ggplot2::coord_equal(xlim = c(-1.3, 1.3), ylim = c(-1.1, 1.1), clip = "off") +
    ggplot2::labs(caption = layout$caveat) +
    ggplot2::theme_void()
}

# lintr cannot see that these are methods, as ggplot2 is only suggested.
# nolint start: object_name_linter.

#' @rdname autoplot.partialK
#' @exportS3Method ggplot2::autoplot
autoplot.partialfv <- function(object, ...) {
  warn_of_dots(...)
  settings <- attr(check_format(object), "settings")
  table <- as.data.frame(object)
  plot <- if (names(table)[1] == "k") {
    names(table)[1] <- "r"
    curve_ggplot(table, "shell mean, less its value with no association", "k")
  } else {
    curve_ggplot(table[usable_rows(table$r, settings$range), ], deviation_label(settings$fun))
  }
  plot + ggplot2::ggtitle(pair_title(c(settings[["i"]], settings[["j"]])))
}

#' @rdname autoplot.partialK
#' @exportS3Method ggplot2::autoplot
autoplot.partialEnvelope <- function(object, ...) {
  warn_of_dots(...)
  settings <- attr(check_format(object), "settings")
  table <- as.data.frame(object)[c("r", "lo", "hi")]
  table[c("theo", "partial")] <- list(object$mmean %||% object$theo, object$obs)
  curve_ggplot(table, paste("partial", function_symbol(settings$fun), "less the null's centre")) +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$partial - .data$theo), table[which(outside_band(object)), ],
      colour = curve_colours[["partial"]]
    ) +
    ggplot2::guides(colour = "none", linetype = "none") +
    ggplot2::labs(
      title = pair_title(c(settings[["i"]], settings[["j"]])),
      subtitle = paste0(
        "Null: ", describe_null(settings), "; p = ",
        format(signif(settings$p.value, 2))
      )
    )
}

#' @rdname autoplot.partialK
#' @exportS3Method ggplot2::autoplot
autoplot.partialPairs <- function(object, ..., types = NULL, style = NULL, r = NULL,
                                  which = "partial") {
  warn_of_dots(...)
  types <- shown_types(check_format(object)$types, types)
  if (wants_heatmap(style, "panels", types)) {
    return(heat_ggplot(pairs_heat(object, types, r, which)))
  }
  check_panel_room(types)
  table <- as.data.frame(object)
  table[c("i", "j")] <- lapply(table[c("i", "j")], factor, intersect(object$types, types))
  shown <- !is.na(table$i) & !is.na(table$j) & usable_rows(table$r, object$settings$range)
  curve_ggplot(table[shown, ], deviation_label(object$settings$fun)) +
    ggplot2::facet_grid(ggplot2::vars(.data$i), ggplot2::vars(.data$j), scales = "free_y")
}

#' @rdname autoplot.partialK
#' @exportS3Method ggplot2::autoplot
autoplot.partialSpectrum <- function(object, ...) autoplot.partialfv(as.fv(object))

#' @rdname autoplot.partialK
#' @exportS3Method ggplot2::autoplot
autoplot.partialGraph <- function(object, ..., style = NULL, which = "direct", types = NULL) {
  warn_of_dots(...)
  if (identical(style, "explained")) {
    return(figure_ggplot(explained_figure(object, types)))
  }
  if (wants_heatmap(style, "network", types %||% check_format(object)$types)) {
    return(heat_ggplot(graph_heat(object, which, types)))
  }
  network_ggplot(graph_layout(object, types))
}

#' @rdname autoplot.partialK
#' @exportS3Method ggplot2::autoplot
autoplot.partialStudy <- function(object, i = NULL, j = i, ..., alpha = 0.05) {
  refuse_dots(...)
  pair <- match_reported_pair(i, j, check_format(object)$types)
  layers <- study_layers(object, pair, check_number(alpha, "alpha", 0, 1, open = TRUE))
  ggplot2::ggplot(layers$groups, ggplot2::aes(.data$r, colour = .data$group, fill = .data$group)) +
    ggplot2::geom_hline(yintercept = 0, colour = curve_colours[["theo"]], linetype = 3) +
    ggplot2::geom_line(
      ggplot2::aes(y = .data$value, group = .data$pattern), layers$patterns,
      alpha = 0.2, na.rm = TRUE
    ) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$lo, ymax = .data$hi), layers$groups[is.finite(layers$groups$lo), ],
      alpha = 0.3, colour = NA
    ) +
    ggplot2::geom_line(ggplot2::aes(y = .data$mean), na.rm = TRUE) +
    ggplot2::labs(
      y = paste("partial", deviation_label(object$settings$fun)), title = pair_title(pair)
    )
}
# nolint end
