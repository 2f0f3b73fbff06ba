# One pair of a comparison, subject by subject: dots around the fitted values, or survival curves.

# The column of the scores that a pair, or a class, has. By default it is the clearest.
comparison_column <- function(x, i, j) {
  if (is.null(i) && is.null(j) && !all(is.na(x$table$p))) {
    return(ceiling(which.min(x$table$p) / contrast_count(x)))
  }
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

contrast_count <- function(x) {
  nrow(x$table) / length(x$scores$i)
}

# The rows of the table that belong to one column of the scores.
rows_of_column <- function(x, at) {
  contrasts <- contrast_count(x)
  x$table[(at - 1) * contrasts + seq_len(contrasts), ]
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
        paste(capitalise(x$settings$which), "log ratio,", contrast_names(clearest)),
        clearest$estimate, clearest$lower, clearest$upper, clearest$p.adjusted
      ),
      if (any(none)) "Triangles have no close pair"
    ),
    xlab = if (survival) "Time (open: censored)" else if (is.null(x$variable)) "Subject" else
      capitalise(x$settings$term),
    ylab = paste(
      "Observed / expected pairs, r =", format_distance(clearest$r, x$settings$units)
    )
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

dots_figure <- function(dots) {
  table <- dots$table[order(dots$table$x), ]
  groups <- levels(table$value)
  x <- if (is.null(groups)) new_axis(dots$xlab, padded(table$x)) else
    new_axis(dots$xlab, c(0.5, length(groups) + 0.5), stats::setNames(seq_along(groups), groups))
  colours <- if (is.null(groups)) group_colours(1) else group_colours(length(groups))[table$value]
  fitted <- dots$fitted
  new_figure(
    list(
      zero_line(x$limits),
      if (dots$joined) {
        new_layer("lines", table$x, table$score, group = table$subject, colour = "grey75")
      },
      new_layer("points", table$x, table$score, table[c("shape", "size")], colour = colours),
      new_layer("segments", fitted$x, fitted$y, fitted[c("xend", "yend")], width = 2)
    ),
    x, new_axis(dots$ylab, padded(table$score, fitted$y, 0), log_breaks, place = log),
    dots$title[1], paste(dots$title[-1], collapse = ". ")
  )
}

# Round values, at the places of their logs.
log_breaks <- function(limits) {
  values <- grDevices::axisTicks(limits / log(10), log = TRUE)
  stats::setNames(log(values), format_number(values))
}

# Kaplan and Meier's curves, for the subjects above and below the median of the score that Cox's
# model was given.
survival_figure <- function(x, at) {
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
  curves <- do.call(rbind, unname(Map(of_half, halves, names(halves))))
  looks <- data.frame(
    label = unique(curves$half), colour = group_colours(length(halves)), dash = seq_along(halves),
    width = 1.8
  )
  curves <- cbind(curves, looks[match(curves$half, looks$label), ])
  # Each step first runs level to the next time.
  twice <- rep(seq_len(nrow(curves)), each = 2)
  steps <- curves[twice, ]
  steps$surviving <- ifelse(steps$time == 0, 1, c(1, steps$surviving[-length(twice)]))
  censored <- curves[curves$censored, ]
  new_figure(
    list(
      new_layer(
        "lines", steps$time, steps$surviving, group = steps$half,
        steps[c("colour", "dash", "width")]
      ),
      new_layer("points", censored$time, censored$surviving, censored["colour"], shape = 3)
    ),
    new_axis("Time", padded(curves$time)), new_axis("Share surviving", padded(0:1)),
    row_labels(row), if (!is.null(row$hazard.ratio)) estimate, key = looks
  )
}
