#' @rdname partialCompare
#' @export
plot.partialCompare <- function(x, i = NULL, j = i, ..., style = NULL, term = NULL, main = NULL,
                                types = NULL, group = NULL) {
  figure <- comparison_figure(check_format(x), i, j, style, term, types, group)
  draw_figure(reworded(figure, main, ...))
  invisible(x)
}

#' @rdname partialCompare
#' @exportS3Method ggplot2::autoplot
autoplot.partialCompare <- function(object, i = NULL, j = i, # nolint: object_name_linter.
                                    ..., style = NULL, term = NULL, types = NULL, group = NULL) {
  figure <- comparison_figure(check_format(object), i, j, style, term, types, group)
  figure_ggplot(reworded(figure, ...))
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

comparison_figure <- function(x, i, j, style, term, types, group) {
  given <- names(Filter(Negate(is.null), list(i = i, term = term, types = types, group = group)))
  style <- comparison_style(x, style, given)
  compared <- intersect(x$types, c(x$scores$i, x$scores$j))
  if (length(compared) == 0 && style %in% c("heatmap", "network")) {
    fail("Classes of pairs have no place in a {style}.", i = "Leave out {.arg style}.")
  }
  shown <- shown_types(compared, types)
  terms <- if (is.null(term)) unique(x$table$term) else check_choice(term, "term", x$table$term)
  switch(style,
    heatmap = heats_figure(
      if (is.null(group)) contrast_heats(x, terms, shown) else group_heats(x, group, shown), x
    ),
    intervals = comparison_intervals(x, terms, if (!is.null(types)) shown),
    scores = dots_figure(subject_dots(x, comparison_column(x, i, j))),
    survival = survival_figure(x, comparison_column(x, i, j)),
    network = network_figure(
      shown, consensus_edges(x, group), comparison_title(x$settings),
      "Each arc is a pair whose mean over the subjects is significant"
    )
  )
}

comparison_title <- function(settings, about = NULL) {
  paste(c(paste(capitalise(settings$which), "association"), about), collapse = ", ")
}

describe_reach <- function(settings) {
  distance <- format_distance(signif(max(settings$r), 2), settings$units)
  paste(if (length(settings$r) == 1) "Within" else "At the clearest r up to", distance)
}

comparison_heat <- function(rows, x, types, about, key, ends) {
  subtitle <- paste0(describe_reach(x$settings), ". ", marked_subtitle("Findings", x$settings))
  significant <- rows$p.adjusted <= x$settings$alpha
  new_heat(
    types, rows$i, rows$j, rows$estimate, significant,
    c(comparison_title(x$settings, about), subtitle), key, ratios = FALSE, ends = ends
  )
}

# What an estimate below 0 and one above 0 say of a pair, for the `row` of one contrast.
contrast_ends <- function(x, row) {
  groups <- levels(comparison_groups(x))
  name <- x$settings$term
  if (inherits(x$variable, "Surv")) {
    paste("together:", c("lower", "higher"), "hazard")
  } else if (is.null(x$variable)) {
    c("apart", "together")
  } else if (!is.na(row$reference)) {
    paste("closer in", name, c(row$reference, row$level))
  } else {
    if (length(groups) == 2) paste("closer in", name, groups) else
      paste("closer at", c("low", "high"), name)
  }
}

estimate_label <- function(x) {
  if (inherits(x$variable, "Surv")) {
    return(capitalise(x$table$term[1]))
  }
  paste0(if (is.null(x$variable)) "Mean" else "Difference in", " log(observed / expected pairs)")
}

contrast_heats <- function(x, terms, types) {
  tables <- lapply(terms, function(term) x$table[x$table$term == term, ])
  firsts <- do.call(rbind, lapply(tables, utils::head, 1))
  names <- paste0(
    ifelse(is.na(firsts$reference), "", paste0(x$settings$term, " ")), contrast_names(firsts)
  )
  ends <- if (length(terms) == 1) contrast_ends(x, firsts) else
    paste("closer in the", c("second", "first"))
  of_term <- function(name, rows) comparison_heat(rows, x, types, name, estimate_label(x), ends)
  Map(of_term, names, tables)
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
  of_group <- function(rows, name) {
    comparison_heat(
      rows, x, types, name, "Mean log(observed / expected pairs)", c("apart", "together")
    )
  }
  Map(of_group, tables, names(tables))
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

# The `heats` are named by their panels.
heats_figure <- function(heats, x) {
  if (length(heats) == 1) {
    return(heat_figure(heats[[1]]))
  }
  figure <- do.call(heat_figure, c(unname(alike_heats(heats)), list(panels = names(heats))))
  reworded(figure, comparison_title(x$settings))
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
  table$edge <- table$p.adjusted <= x$settings$alpha
  ends <- if (!several) contrast_ends(x, table[1, ])
  intervals_figure(
    table, estimate_label(x),
    comparison_title(x$settings, if (several) x$settings$term else contrasts[1]),
    paste0(if (!several) sprintf("To the right: %s. ", ends[2]), describe_reach(x$settings)),
    x$settings$alpha
  )
}
