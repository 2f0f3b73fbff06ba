# From tests of many pairs to tables of edges.
#
# A test has a column for each pair, named by `i`, `j` and, for a factor, `level`. It holds the
# matrices `observed`, `predicted` and `deviations` by distance, the `angles` between distances,
# and each column's `p`. For labels, its `details` are further columns for the table.

# The core's test of an analysis's pairs, with their names.
name_pairs <- function(test, analysis) {
  names <- pair_names(analysis)
  test$i <- names[1, ]
  test$j <- names[2, ]
  test$level <- rep(NA_character_, ncol(names))
  lone <- analysis$counts < 2
  leave_untested(test, lone[analysis$pairs[1, ]] | lone[analysis$pairs[2, ]])
}

leave_untested <- function(test, columns) {
  test$deviations[, columns] <- NA
  test$p[columns] <- NA
  if (!is.null(test$details)) {
    test$details[columns, ] <- NA
  }
  test
}

bind_tests <- function(tests) {
  if (length(tests) == 1) {
    return(tests[[1]])
  }
  bind <- function(...) if (is.matrix(..1)) cbind(...) else c(...)
  do.call(Map, c(bind, tests))
}

# A row for each column, at the distance of its largest deviation.
peaks <- function(test, r) {
  rows <- max.col(t(abs(test$deviations)), "first")
  at <- cbind(rows, seq_along(rows))
  deviation <- test$deviations[at]
  counts <- list(observed = test$observed[at], predicted = test$predicted[at])
  data.frame(
    i = test$i, j = test$j, level = test$level, sign = sign(deviation), p = test$p,
    deviation = deviation, effect = expm1(log_ratio(counts)), r.peak = r[rows], counts
  )
}

# A row for each type and level of a factor.
level_table <- function(test, r) {
  table <- peaks(test, r)
  data.frame(table[!is.na(table$level), ], row.names = NULL)
}

# A row for each pair. A factor is judged by its clearest level, allowing for their number.
edge_table <- function(test, r, alpha, adjust) {
  table <- peaks(test, r)
  pair <- pair_ids(test)
  by_clarity <- order(pair, table$p, -abs(table$deviation))
  clearest <- by_clarity[!duplicated(pair[by_clarity])]
  table <- table[clearest, ]

  # Bonferroni's allowance for the levels. Two are each other's mirror image, and so one test.
  levels <- tabulate(pair)[pair[clearest]]
  tries <- ifelse(levels > 2, levels, 1)
  table$p <- pmin(tries * table$p, 1)
  table$p.adjusted <- stats::p.adjust(table$p, adjust)
  table$edge <- !is.na(table$p) & table$p.adjusted <= alpha

  table[c("r.from", "r.to")] <- NA_real_
  edge <- table$edge
  if (any(edge)) {
    # A distance shows an edge if it alone would have made one.
    threshold <- max(table$p[edge], alpha / nrow(table))
    spans <- edge_spans(test, clearest[edge], r, threshold / tries[edge])
    table[edge, c("r.from", "r.to")] <- spans
  }
  columns <- c(
    "i", "j", "edge", "sign", "p", "p.adjusted", "deviation", "effect", "r.peak", "r.from", "r.to",
    if (!all(is.na(table$level))) "level", "observed", "predicted"
  )
  list2DF(c(table[columns], lapply(test$details, `[`, clearest)))
}

# For each column, the first column that has the same `i` and `j`.
pair_ids <- function(test) {
  first <- match(test$i, test$i)
  second <- match(test$j, test$j)
  codes <- first + length(first) * as.double(second)
  match(codes, codes)
}

# The first and last distance at which a column's deviation alone has a p-value within `threshold`.
edge_spans <- function(test, columns, r, threshold) {
  deviations <- test$deviations[, columns, drop = FALSE]
  alone <- rust_exceedances(as.double(test$angles[, columns]), deviations)
  shows <- t(alone) <= threshold * (1 + 1e-9)
  cbind(r[max.col(shows, "first")], r[max.col(shows, "last")])
}
