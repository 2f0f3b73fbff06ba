# The core's comparison of counts, as tables.

# A design for the mean of some subjects.
mean_design <- function(subjects) {
  list(
    subjects = subjects, columns = matrix(1, length(subjects)), contrasts = matrix(1),
    labels = data.frame(term = "mean", level = NA_character_, reference = NA_character_)
  )
}

# Some patterns and pairs of the scores.
some_scores <- function(scores, rows = TRUE, columns = TRUE) {
  matrices <- c(count_names, "dispersion", "values")
  scores[matrices] <- lapply(scores[matrices], function(all) all[rows, columns, drop = FALSE])
  for (name in intersect(c("i", "j", "class"), names(scores))) {
    scores[[name]] <- scores[[name]][columns]
  }
  scores
}

# The `contrasts` have a row for each pair and contrast, and the `overall` tests one for each pair.
compare_counts <- function(design, scores, alpha = 0.05, adjust = "none") {
  found <- core("Compare", counts = scores, design = design, alpha = alpha, adjust = adjust)
  with_reason <- function(tests) {
    reason <- ifelse(is.na(tests$p), "too few subjects have the pair", NA_character_)
    stats::setNames(data.frame(tests, reason), c(chartr("_", ".", names(tests)), "reason"))
  }
  lapply(found, with_reason)
}

# The scores of the chosen `pairs` alone. Those that share a class become one column.
chosen_scores <- function(scores, pairs, study) {
  ordered <- !is.null(study$settings$sector)
  known <- stats::setNames(rep(1, length(study$types)), study$types)
  pairs <- read_pairs(pairs, known, ordered, classed = TRUE)
  columns <- match_pairs(pairs$i, pairs$j, scores, study$types)
  if (is.null(pairs$class)) {
    return(some_scores(scores, columns = columns))
  }
  # A pair with no class stays a row of its own.
  alone <- is.na(pairs$class)
  member <- ifelse(alone, seq_along(columns), match(pairs$class, pairs$class))
  first <- !duplicated(member)
  pooled <- core("PoolCounts", counts = scores, classes = split(columns, member))
  pooled$values <- centred_scores(pooled)
  pairs[!alone, c("i", "j")] <- NA
  names <- list(rownames(scores$values), row_labels(pairs)[first])
  c(lapply(pooled, structure, dimnames = names), pairs[first, ], list(r = scores$r))
}

# A name for each pair or class of a table.
row_labels <- function(table) {
  pair <- ifelse(table$i == table$j, table$i, paste(table$i, "and", table$j))
  ifelse(is.na(table$i), table$class, pair)
}
