#' @rdname partialCompare
#' @export
plot.partialCompare <- function(x, i = NULL, j = i, ..., style = NULL, term = NULL, main = NULL,
                                types = NULL, group = NULL) {
  refuse_dots(...)
  picture <- comparison_picture(check_format(x), i, j, style, term, types, group)
  switch(picture$style,
    heatmap = draw_heats(picture$content, main),
    intervals = draw_intervals(picture$content, main),
    scores = draw_dots(picture$content, main),
    survival = draw_survival(picture$content, main),
    network = draw_networks(picture$content)
  )
  invisible(x)
}

#' @rdname partialCompare
#' @exportS3Method ggplot2::autoplot
autoplot.partialCompare <- function(object, i = NULL, j = i, # nolint: object_name_linter.
                                    ..., style = NULL, term = NULL, types = NULL, group = NULL) {
  refuse_dots(...)
  picture <- comparison_picture(check_format(object), i, j, style, term, types, group)
  switch(picture$style,
    heatmap = do.call(heat_ggplot, picture$content),
    intervals = intervals_ggplot(picture$content),
    scores = dots_ggplot(picture$content),
    survival = survival_ggplot(picture$content),
    network = network_ggplot(picture$content)
  )
}

# The arguments that each style uses.
style_arguments <- list(
  heatmap = c("term", "types", "group"), intervals = c("term", "types"), scores = "i",
  survival = "i", network = c("types", "group")
)

comparison_style <- function(x, style, given) {
  survival <- inherits(x$variable, "Surv")
  usual <- if ("i" %in% given) {
    if (survival) "survival" else "scores"
  } else {
    if (isTRUE(x$settings$chosen) && !"group" %in% given) "intervals" else "heatmap"
  }
  styles <- setdiff(names(style_arguments), if (!survival) "survival")
  style <- check_choice(style %||% usual, "style", styles)
  unused <- c(setdiff(given, style_arguments[[style]]), "term"[all(c("term", "group") %in% given)])
  if (length(unused) > 0) {
    fail("This {.val {style}} plot has no use for {.arg {unused}}.")
  }
  style
}

# The `style`, and the `content` that either way of drawing needs.
comparison_picture <- function(x, i, j, style, term, types, group) {
  given <- names(Filter(Negate(is.null), list(i = i, term = term, types = types, group = group)))
  style <- comparison_style(x, style, given)
  compared <- intersect(x$types, c(x$scores$i, x$scores$j))
  if (length(compared) == 0 && style %in% c("heatmap", "network")) {
    fail("Classes of pairs have no place in a {style}.", i = "Leave out {.arg style}.")
  }
  shown <- shown_types(compared, types)
  terms <- if (is.null(term)) unique(x$table$term) else check_choice(term, "term", x$table$term)
  content <- switch(style,
    heatmap = alike_heats(
      if (is.null(group)) lapply(terms, contrast_heat, x, shown) else group_heats(x, group, shown)
    ),
    intervals = comparison_intervals(x, terms, if (!is.null(types)) shown),
    scores = subject_dots(x, comparison_column(x, i, j)),
    survival = survival_curves(x, comparison_column(x, i, j)),
    network = network_layout(shown, consensus_edges(x, group))
  )
  list(style = style, content = content)
}

comparison_title <- function(settings, about) {
  where <- if (length(settings$r) == 1) describe_distances(settings) else "at its clearest r"
  paste0(capitalise(settings$which), " association ", where, ": ", about)
}

comparison_heat <- function(rows, x, types, about, key) {
  title <- c(comparison_title(x$settings, about), marked_subtitle("Significant pairs", x$settings))
  significant <- rows$p.adjusted <= x$settings$alpha
  new_heat(types, rows$i, rows$j, rows$estimate, significant, title, key, ratios = FALSE)
}

contrast_heat <- function(term, x, types) {
  rows <- x$table[x$table$term == term, ]
  of_levels <- !is.na(rows$reference[1])
  contrast <- if (of_levels) paste(x$settings$term, contrast_names(rows)[1]) else term
  key <- if (inherits(x$variable, "Surv")) term else paste("log ratio:", contrast)
  comparison_heat(rows, x, types, contrast, key)
}

# The summary of each of the chosen groups, or of all.
group_tables <- function(x, group) {
  table <- summary(x)
  groups <- unique(table$group)
  chosen <- if (is.null(group)) groups else match_names(as.character(group), "group", groups)
  tables <- split(table, factor(table$group, groups))[chosen]
  titles <- paste0(x$settings$term, ": ", chosen)
  stats::setNames(tables, if (is.null(comparison_groups(x))) "All subjects" else titles)
}

group_heats <- function(x, group, types) {
  tables <- group_tables(x, group)
  of_group <- function(rows, name) comparison_heat(rows, x, types, name, paste("log ratio,", name))
  unname(Map(of_group, tables, names(tables)))
}

# Panels take one scale of colours, and the order of types of the one with the most findings.
alike_heats <- function(heats) {
  leading <- heats[[which.max(vapply(heats, function(heat) sum(heat$marked), 0))]]
  order <- rownames(leading$values)
  limit <- max(vapply(heats, `[[`, 0, "limit"))
  lapply(heats, function(heat) {
    heat$values <- heat$values[order, order, drop = FALSE]
    heat$marked <- heat$marked[order, order, drop = FALSE]
    replace(heat, "limit", limit)
  })
}

draw_heats <- function(heats, main) {
  if (length(heats) > 1) {
    local_panels(length(heats))
  }
  lapply(heats, draw_heat, main)
}

# For each group, the pairs of different types that its summary finds associated.
consensus_edges <- function(x, group = NULL) {
  if (length(x$types) < 2) {
    fail("A consensus graph needs two types, and this study has one.", i = "Use {.fn summary}.")
  }
  lapply(group_tables(x, group), function(table) {
    found <- table[(table$i != table$j & table$p.adjusted <= x$settings$alpha) %in% TRUE, ]
    data.frame(found[c("i", "j")], sign = sign(found$estimate), deviation = found$estimate)
  })
}

# The most rows that a plot of intervals has room for.
most_intervals <- 30

# The clearest rows of the table, in its order.
comparison_intervals <- function(x, terms, types) {
  table <- x$table[x$table$term %in% terms & !is.na(x$table$p), ]
  if (!is.null(types)) {
    table <- table[table$i %in% types & table$j %in% types, ]
  }
  if (nrow(table) == 0) {
    fail("None of these pairs was tested.", i = "{.fn as.data.frame} gives the reasons.")
  }
  table <- table[rank(table$p, ties.method = "first") <= most_intervals, ]
  contrasts <- contrast_names(table)
  several <- length(unique(contrasts)) > 1
  table$label <- paste0(row_labels(table), if (several) paste0(", ", contrasts))
  table$shape <- ifelse(table$p.adjusted <= x$settings$alpha, 16, 1)
  about <- if (several) x$settings$term else contrasts[1]
  list(
    table = table, xlab = if (inherits(x$variable, "Surv")) terms[1] else "log ratio",
    title = c(
      comparison_title(x$settings, about),
      paste(format_percent(1 - x$settings$alpha), "intervals. Filled dots are significant")
    )
  )
}

draw_intervals <- function(intervals, main) {
  table <- intervals$table
  y <- rev(seq_len(nrow(table)))
  width <- min(max(graphics::strwidth(table$label, "inches", 0.85)), graphics::par("fin")[1] / 2)
  before <- graphics::par(mai = replace(graphics::par("mai"), 2, width + 0.3))
  on.exit(graphics::par(before))
  graphics::plot(
    table$estimate, y, xlim = finite_range(table$lower, table$upper, 0),
    ylim = c(0.5, max(y) + 0.5),
    pch = table$shape, yaxt = "n", xlab = intervals$xlab, ylab = ""
  )
  graphics::abline(v = 0, col = curve_colours["theo"], lty = curve_lines["theo"])
  graphics::segments(table$lower, y, table$upper)
  graphics::mtext(table$label, 2, line = 0.5, at = y, las = 1, cex = 0.85 * graphics::par("cex"))
  draw_fitted_title(c(main %||% intervals$title[1], intervals$title[2]))
}

intervals_ggplot <- function(intervals) {
  table <- intervals$table
  table$label <- factor(table$label, rev(unique(table$label)))
  ggplot2::ggplot(table, ggplot2::aes(.data$estimate, .data$label)) +
    ggplot2::geom_vline(xintercept = 0, colour = curve_colours[["theo"]], linetype = 3) +
    ggplot2::geom_linerange(ggplot2::aes(xmin = .data$lower, xmax = .data$upper)) +
    ggplot2::geom_point(shape = table$shape, size = 2) +
    ggplot2::labs(
      x = intervals$xlab, y = NULL, title = intervals$title[1], subtitle = intervals$title[2]
    )
}
