#' @rdname partialCompare
#' @export
plot.partialCompare <- function(x, i = NULL, j = i, ..., style = NULL, term = NULL, main = NULL) {
  refuse_dots(...)
  migrated <- check_format(x)
  switch(comparison_style(i, style, term),
    heatmap = draw_heats(comparison_heats(migrated, term), main),
    scores = draw_scores(subject_scores(migrated, i, j), main),
    network = draw_networks(network_layout(x$types, consensus_edges(migrated)))
  )
  invisible(x)
}

comparison_style <- function(i, style, term) {
  styles <- c("heatmap", "scores", "network")
  style <- check_choice(style %||% if (is.null(i)) "heatmap" else "scores", "style", styles)
  if (!is.null(i) && style != "scores" || !is.null(term) && style != "heatmap") {
    fail("{.arg i} and {.arg j} are only for scores, and {.arg term} is only for a heat map.")
  }
  style
}

# A heat map for the chosen `term`, or for each contrast.
comparison_heats <- function(x, term) {
  terms <- unique(x$table$term)
  lapply(if (is.null(term)) terms else check_choice(term, "term", terms), comparison_heat, x)
}

comparison_heat <- function(term, x) {
  settings <- x$settings
  rows <- x$table[x$table$term == term, ]
  contrast <- if (is.na(rows$reference[1])) term else paste(settings$term, contrast_names(rows)[1])
  new_heat(
    x$types, rows$i, rows$j, rows$estimate, rows$p.adjusted <= settings$alpha,
    title = c(
      paste0(
        capitalise(settings$which), " association within r = ", format_number(settings$r), ": ",
        contrast
      ),
      marked_subtitle("Significant pairs", settings)
    ),
    key = if (inherits(x$variable, "Surv")) term else paste("log ratio:", contrast), ratios = FALSE
  )
}

draw_heats <- function(heats, main) {
  if (length(heats) > 1) {
    local_panels(length(heats))
  }
  lapply(heats, draw_heat, main)
}

# A row for each subject and value of the tested variable, with its weighted mean score.
subject_scores <- function(x, i, j) {
  pair <- match_reported_pair(i, j, x$types)
  at <- pair_column(x$scores, pair)
  counts <- counts_of_pair(x$scores, at)
  known <- counts$known
  if (!any(known)) {
    fail("No pattern has a score for {.val {unique(pair)}}.")
  }
  survival <- inherits(x$variable, "Surv")
  values <- as.matrix(unclass(x$variable %||% x$subjects))
  table <- data.frame(
    subject = x$subjects, value = comparison_groups(x) %||% values[, 1],
    open = survival & values[, ncol(values)] == 0, score = x$scores$values[, at]
  )[known, ]
  weights <- pattern_precisions(mean_design(table$subject), counts)
  unit <- paste(table$subject, table$value)
  total <- function(values) stats::ave(values, unit, FUN = sum)
  table$score <- total(weights * table$score) / total(weights)
  table$size <- 0.4 + sqrt(total(weights) / max(total(weights)))
  list(
    table = table[!duplicated(unit), ], title = pair_title(pair), joined = x$settings$within,
    xlab = if (survival) "time (open: censored)" else if (is.null(x$variable)) "subject" else
      x$settings$term,
    ylab = paste(x$settings$which, "score within r =", format_number(x$settings$r))
  )
}

# Dots in a group fan out by their order, so that no random numbers are used.
dot_positions <- function(table) {
  if (!is.factor(table$value)) {
    return(table$value)
  }
  as.integer(table$value) + 0.3 * ((table$subject * 0.618) %% 1 - 0.5)
}

draw_scores <- function(scores, main) {
  table <- scores$table
  x <- dot_positions(table)
  groups <- levels(table$value)
  graphics::plot(
    if (is.null(groups)) range(x) else c(0.5, length(groups) + 0.5), range(table$score, 0),
    type = "n", xaxt = if (is.null(groups)) "s" else "n", xlab = scores$xlab, ylab = scores$ylab,
    main = main %||% scores$title
  )
  graphics::abline(h = 0, col = curve_colours["theo"], lty = curve_lines["theo"])
  for (rows in if (scores$joined) split(order(x), table$subject[order(x)])) {
    graphics::lines(x[rows], table$score[rows], col = "grey75")
  }
  graphics::points(
    x, table$score, pch = ifelse(table$open, 1, 16), cex = table$size,
    col = curve_colours["partial"]
  )
  if (!is.null(groups)) {
    graphics::axis(1, seq_along(groups), groups)
    middles <- tapply(table$score, table$value, stats::median)
    graphics::segments(seq_along(groups) - 0.25, middles, seq_along(groups) + 0.25, lwd = 2)
  }
}

# For each group, the pairs of different types that its summary finds associated.
consensus_edges <- function(x) {
  if (length(x$types) < 2) {
    fail("A consensus graph needs two types, and this study has one.", i = "Use {.fn summary}.")
  }
  table <- summary(x)
  table$sign <- sign(table$estimate)
  table$deviation <- table$estimate
  found <- table$i != table$j & (table$p.adjusted <= x$settings$alpha) %in% TRUE
  groups <- factor(table$group, unique(table$group))
  edges <- split(table[found, c("i", "j", "sign", "deviation")], groups[found])
  titles <- paste0(x$settings$term, ": ", names(edges))
  stats::setNames(edges, if (is.null(comparison_groups(x))) "All subjects" else titles)
}

#' @rdname partialCompare
#' @exportS3Method ggplot2::autoplot
autoplot.partialCompare <- function(object, i = NULL, j = i, # nolint: object_name_linter.
                                    ..., style = NULL, term = NULL) {
  refuse_dots(...)
  object <- check_format(object)
  style <- comparison_style(i, style, term)
  if (style == "heatmap") {
    return(do.call(heat_ggplot, comparison_heats(object, term)))
  }
  if (style == "network") {
    return(network_ggplot(network_layout(object$types, consensus_edges(object))))
  }
  scores <- subject_scores(object, i, j)
  table <- cbind(scores$table, x = dot_positions(scores$table))
  groups <- levels(table$value)
  ggplot2::ggplot(table, ggplot2::aes(.data$x, .data$score)) +
    ggplot2::geom_hline(yintercept = 0, colour = curve_colours[["theo"]], linetype = 3) +
    (if (scores$joined) ggplot2::geom_line(
      ggplot2::aes(group = .data$subject), colour = "grey75"
    )) +
    ggplot2::geom_point(
      size = 2 * table$size, shape = ifelse(table$open, 1, 16), colour = curve_colours[["partial"]]
    ) +
    (if (!is.null(groups)) ggplot2::scale_x_continuous(
      breaks = seq_along(groups), labels = groups
    )) +
    ggplot2::labs(x = scores$xlab, y = scores$ylab, title = scores$title)
}
