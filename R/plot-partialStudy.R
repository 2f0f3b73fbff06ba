#' @rdname pool.partialStudy
#' @export
plot.partialStudy <- function(x, i = NULL, j = i, ..., alpha = 0.05, types = NULL, main = NULL) {
  draw_figure(reworded(study_figure(check_format(x), i, j, alpha, types), main, ...))
  invisible(x)
}

#' @rdname pool.partialStudy
#' @exportS3Method ggplot2::autoplot
autoplot.partialStudy <- function(object, i = NULL, j = i, # nolint: object_name_linter.
                                  ..., alpha = 0.05, types = NULL) {
  figure_ggplot(reworded(study_figure(check_format(object), i, j, alpha, types), ...))
}

most_study_panels <- 4

# A column for each pair. Pairs of different types come first, and those are ranked if they can be.
clearest_pairs <- function(x, types) {
  pairs <- study_pairs(x)
  pairs <- pairs[, colSums(matrix(pairs %in% shown_types(x$types, types), 2)) == 2, drop = FALSE]
  formula <- if (nlevels(droplevels(x$labels$group %||% factor(1))) > 1) ~group else ~1
  table <- tryCatch(
    suppressMessages(suppressWarnings(partialCompare(x, formula)$table)),
    partialK_error = function(error) NULL
  )
  least <- function(i, j) min(table$p[table$i == i & table$j == j], 2, na.rm = TRUE)
  ranks <- order(pairs[1, ] == pairs[2, ], mapply(least, pairs[1, ], pairs[2, ]))
  pairs[, utils::head(ranks, most_study_panels), drop = FALSE]
}

study_figure <- function(x, i, j, alpha, types) {
  check_number(alpha, "alpha", 0, 1, open = TRUE)
  is_chosen <- !is.null(i) || !is.null(j)
  pairs <- if (is_chosen) matrix(match_reported_pair(i, j, x$types)) else clearest_pairs(x, types)
  titles <- apply(pairs, 2, pair_title)
  settings <- x$results[[1]]$settings
  groups <- droplevels(x$labels$group %||% factor(rep("all", length(x$results))))
  looks <- curve_looks("", levels(groups), group_colours(nlevels(groups)), seq_len(nlevels(groups)))
  # Below half a spacing, an image's ratio rests on a few pairs.
  shown <- usable_rows(x$r, study_range(x)) & (x$r >= min(settings$spacing / 2, max(x$r) / 4))
  effects <- function(values) curve_effects(values, x$results[[1]]$theo, settings)
  of_group <- function(at, group) {
    band <- mean_curve(x[groups == levels(groups)[group]], pairs[, at], "partial", alpha)
    band <- lapply(band[c("mean", "lo", "hi")], effects)
    data.frame(r = x$r, band, group, looks[group, ], panel = titles[at], row.names = NULL)[shown, ]
  }
  each <- expand.grid(at = seq_along(titles), group = seq_len(nlevels(groups)))
  means <- do.call(rbind, Map(of_group, each$at, each$group))
  single <- if (is_chosen) effects(pattern_curves(x, pairs[, 1], "partial"))[shown, , drop = FALSE]
  if (is_chosen) {
    remark_on_scarce(x, pairs[, 1])
  }
  bulk <- stats::quantile(c(single, means$lo, means$hi), c(0.03, 0.97), na.rm = TRUE)
  across <- distance_axis(x$r[shown], settings$units)
  down <- curve_axis(c(means$mean, bulk), settings)
  place <- down$of_effects
  has_panels <- length(titles) > 1
  means$panel <- if (has_panels) means$panel
  own <- function(...) means[intersect(c("group", "panel", ...), names(means))]
  new_figure(
    list(
      zero_line(across$limits),
      new_layer(
        "lines", x$r[shown], place(c(single, numeric())), group = c(col(single)), width = 0.5,
        colour = grDevices::adjustcolor(looks$colour, 0.3)[groups[c(col(single))]]
      ),
      new_layer(
        "ribbons", means$r, place(means$lo), yend = place(means$hi), own(),
        fill = grDevices::adjustcolor(means$colour, 0.2)
      ),
      new_layer("lines", means$r, place(means$mean), own("colour", "dash", "width"))
    ),
    across, down, if (has_panels) "The clearest pairs" else titles,
    paste("Mean partial curves, with", format_percent(1 - alpha), "bands"),
    key = if (nlevels(groups) > 1) looks, panels = if (has_panels) titles
  )
}
