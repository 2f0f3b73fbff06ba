# One pair of a comparison, subject by subject: dots around the fitted values, or survival curves.

# The column of the scores that a pair, or a class, has.
comparison_column <- function(x, i, j) {
  if (rlang::is_string(i) && i %in% x$scores$class) {
    return(match(i, x$scores$class))
  }
  pair <- match_reported_pair(i, j, x$types)
  at <- pair_column(x$scores, pair)
  if (is.na(at)) {
    fail("{.val {unique(pair)}} {?is/are} not among the {.arg pairs} that were compared.")
  }
  if (!any(x$scores$predicted[, at] > 0, na.rm = TRUE)) {
    fail("No pattern has a score for {.val {unique(pair)}}.")
  }
  at
}

# The rows of the table that belong to one column of the scores.
rows_of_column <- function(x, at) {
  contrasts <- nrow(x$table) / length(x$scores$i)
  x$table[(at - 1) * contrasts + seq_len(contrasts), ]
}

describe_estimate <- function(what, estimate, lower, upper, p) {
  shown <- format_number(c(estimate, lower, upper, p), 2)
  sprintf("%s: %s (%s to %s), adjusted p = %s", what, shown[1], shown[2], shown[3], shown[4])
}

# What the table's estimates add to the log ratio at each value of the tested variable.
tested_effects <- function(rows, values) {
  if (all(is.na(rows$reference))) {
    is_trend <- nrow(rows) == 1 && is.numeric(values)
    return(if (is_trend) rows$estimate * values else NA)
  }
  from_first <- rows[rows$reference == levels(values)[1], ]
  c(0, from_first$estimate)[match(values, c(levels(values)[1], from_first$level))]
}

# A dot for each subject and value of the tested variable: its own log ratio. The `fitted` values
# differ by the table's estimates, and lie at the level of the data.
subject_dots <- function(x, at) {
  rows <- rows_of_column(x, at)
  clearest <- rows[order(rows$p)[1], ]
  if (length(unique(rows$r)) > 1) {
    counts <- counts_of_columns(x$counts, at, match(clearest$r, x$settings$r))
    level <- x$settings[c("alpha", "adjust")]
    rows$estimate <- compare_counts(x$design, list(counts), level)$contrasts$estimate
  }
  survival <- inherits(x$variable, "Surv")
  values <- as.matrix(unclass(x$variable %||% x$subjects))
  effects <- if (is.null(x$variable)) 0 else if (survival) NA else tested_effects(rows, x$variable)
  table <- data.frame(
    subject = x$subjects, value = comparison_groups(x) %||% values[, 1],
    open = survival & values[, ncol(values)] == 0, effect = as.double(effects)
  )
  unit <- paste(table$subject, table$value)
  found <- ask_study(
    "SubjectRatios", counts = x$scores, pair = at, subjects = x$subjects,
    units = match(unit, unique(unit)), effects = table$effect
  )
  table <- table[!duplicated(unit), ]
  table[c("score", "size", "fitted")] <-
    list(log(found$ratio), 0.4 + sqrt(found$weight), table$effect + found$level)
  table <- table[!is.na(table$score), ]
  # A subject with no pairs has no log, and is a triangle below the rest.
  none <- table$score < log(1e-6)
  span <- finite_range(table$score[!none], table$fitted, 0)
  table$score[none] <- span[1] - 0.08 * max(diff(span), 1)
  table$shape <- ifelse(none, 6, ifelse(table$open, 1, 16))
  table$x <- dot_positions(table)
  list(
    table = table, fitted = fitted_segments(table), joined = x$settings$within,
    title = c(
      row_labels(clearest),
      describe_estimate(
        contrast_names(clearest), clearest$estimate, clearest$lower, clearest$upper,
        clearest$p.adjusted
      )
    ),
    xlab = if (survival) "time (open: censored)" else if (is.null(x$variable)) "subject" else
      x$settings$term,
    ylab = paste0("log(", ratio_key(x$settings$which), "), r = ", format_number(clearest$r))
  )
}

# Dots in a group fan out by their order, so that no random numbers are used.
dot_positions <- function(table) {
  if (!is.factor(table$value)) {
    return(table$value)
  }
  as.integer(table$value) + 0.3 * ((table$subject * 0.618) %% 1 - 0.5)
}

# A bar for each group, or one line.
fitted_segments <- function(table) {
  if (is.factor(table$value)) {
    bars <- table[!duplicated(table$value), ]
    at <- as.integer(bars$value)
    segments <- data.frame(x = at - 0.25, xend = at + 0.25, y = bars$fitted, yend = bars$fitted)
  } else {
    ends <- table[c(which.min(table$x), which.max(table$x)), ]
    segments <- data.frame(
      x = ends$x[1], xend = ends$x[2], y = ends$fitted[1], yend = ends$fitted[2]
    )
  }
  segments[!is.na(segments$y), ]
}

draw_dots <- function(dots, main) {
  table <- dots$table
  groups <- levels(table$value)
  graphics::plot(
    if (is.null(groups)) range(table$x) else c(0.5, length(groups) + 0.5),
    range(table$score, dots$fitted$y, 0),
    type = "n", xaxt = if (is.null(groups)) "s" else "n", xlab = dots$xlab, ylab = dots$ylab
  )
  graphics::abline(h = 0, col = curve_colours["theo"], lty = curve_lines["theo"])
  for (rows in if (dots$joined) split(order(table$x), table$subject[order(table$x)])) {
    graphics::lines(table$x[rows], table$score[rows], col = "grey75")
  }
  graphics::points(
    table$x, table$score, pch = table$shape, cex = table$size, col = curve_colours["partial"]
  )
  if (!is.null(groups)) {
    graphics::axis(1, seq_along(groups), groups)
  }
  graphics::segments(dots$fitted$x, dots$fitted$y, dots$fitted$xend, dots$fitted$yend, lwd = 2)
  draw_fitted_title(c(main %||% dots$title[1], dots$title[2]))
}

dots_ggplot <- function(dots) {
  table <- dots$table
  groups <- levels(table$value)
  ends <- ggplot2::aes(y = .data$y, xend = .data$xend, yend = .data$yend)
  ggplot2::ggplot(table, ggplot2::aes(.data$x, .data$score)) +
    ggplot2::geom_hline(yintercept = 0, colour = curve_colours[["theo"]], linetype = 3) +
    (if (dots$joined) ggplot2::geom_line(ggplot2::aes(group = .data$subject), colour = "grey75")) +
    ggplot2::geom_point(
      size = 2 * table$size, shape = table$shape, colour = curve_colours[["partial"]]
    ) +
    ggplot2::geom_segment(ends, dots$fitted) +
    (if (!is.null(groups)) ggplot2::scale_x_continuous(
      breaks = seq_along(groups), labels = groups
    )) +
    ggplot2::labs(x = dots$xlab, y = dots$ylab, title = dots$title[1], subtitle = dots$title[2])
}

# Kaplan and Meier's curves, for the subjects above and below the median of the score that Cox's
# model was given.
survival_curves <- function(x, at) {
  need_package("survival", "to draw survival")
  scores <- counts_of_columns(list(x$scores), at)
  score <- c(ask_study("SubjectScores", counts = scores, subjects = x$subjects))
  outcome <- x$variable[match(seq_along(score), x$subjects)]
  higher <- score > stats::median(score, na.rm = TRUE)
  of_half <- function(members, name) {
    fit <- survival::survfit(outcome ~ 1, list(outcome = outcome[members]))
    data.frame(
      half = sprintf("%s score (%d)", name, length(members)), time = c(0, fit$time),
      surviving = c(1, fit$surv), censored = c(FALSE, fit$n.censor > 0)
    )
  }
  halves <- Filter(length, list(higher = which(higher), lower = which(!higher)))
  row <- rows_of_column(x, at)
  estimate <- describe_estimate(
    "Hazard ratio for one s.d.", row$hazard.ratio, row$hazard.lower, row$hazard.upper,
    row$p.adjusted
  )
  list(
    table = do.call(rbind, unname(Map(of_half, halves, names(halves)))),
    title = c(row_labels(row), if (!is.null(row$hazard.ratio)) estimate)
  )
}

draw_survival <- function(curves, main) {
  halves <- split(curves$table, curves$table$half)
  graphics::plot(range(curves$table$time), 0:1, type = "n", xlab = "time", ylab = "share surviving")
  for (at in seq_along(halves)) {
    half <- halves[[at]]
    graphics::lines(half$time, half$surviving, type = "s", col = curve_colours[at], lwd = 2)
    graphics::points(half[half$censored, c("time", "surviving")], pch = 3, col = curve_colours[at])
  }
  graphics::legend("topright", names(halves), col = curve_colours, lwd = 2, bty = "n")
  draw_fitted_title(c(main %||% curves$title[1], curves$title[-1]))
}

survival_ggplot <- function(curves) {
  table <- curves$table
  ggplot2::ggplot(table, ggplot2::aes(.data$time, .data$surviving, colour = .data$half)) +
    ggplot2::geom_step() +
    ggplot2::geom_point(data = table[table$censored, ], shape = 3, show.legend = FALSE) +
    ggplot2::scale_colour_manual(NULL, values = unname(curve_colours)) +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(y = "share surviving", title = curves$title[1], subtitle = curves$title[-1])
}
