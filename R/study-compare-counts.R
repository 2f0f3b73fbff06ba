# The count model of one pair in many patterns: E[O] = Q exp(x'b), with variance mu + tau^2 mu^2.
#
# O is unbiased however few pairs there are, as no log of it is. So groups that differ only in
# abundance get the same estimate.

design_rows <- function(design, rows) {
  design$subjects <- design$subjects[rows]
  design$groups <- design$groups[rows]
  design$columns <- design$columns[rows, , drop = FALSE]
  design
}

# Least squares for a `response`, on the scale on which all patterns have equal weight. A design
# that compares `within` subjects has their means taken out.
weighted_fit <- function(design, response, weights) {
  columns <- cbind(response, design$columns)
  if (design$within) {
    columns <- within_subjects(columns, design$subjects, weights)
  }
  columns <- columns * sqrt(weights)
  decomposition <- qr(columns[, -1, drop = FALSE])
  basis <- qr.Q(decomposition)[, seq_len(decomposition$rank), drop = FALSE]
  of_subject <- if (design$within) weights / subject_totals(weights, design) else 0
  list(
    decomposition = decomposition, basis = basis, response = columns[, 1], weights = weights,
    residuals = qr.resid(decomposition, columns[, 1]), leverages = rowSums(basis^2) + of_subject
  )
}

subject_totals <- function(values, design) stats::ave(values, design$subjects, FUN = sum)

# Each pattern's pairs, if all had one ratio to chance. Weights come from these, and not from Q,
# whose noise would otherwise bias the estimate.
typical_counts <- function(counts) {
  counts$chance * (sum(counts$observed) + 0.5) / sum(counts$chance)
}

# Iteratively reweighted least squares, for `precisions` of the log ratios at typical counts.
# Firth's half a leverage keeps the estimate finite for a group with no pairs at all.
fit_counts <- function(design, counts, precisions) {
  shares <- precisions / typical_counts(counts)
  overall <- (sum(counts$observed) + 0.5) / sum(counts$predicted)
  effect <- rep(log(overall), length(shares))
  leverages <- 0
  for (step in seq_len(50)) {
    expected <- counts$predicted * exp(effect)
    response <- effect + (counts$observed + leverages * shares / 2) / expected - 1
    fit <- weighted_fit(design, response, shares * expected)
    change <- response - fit$residuals / sqrt(fit$weights) - effect
    if (step > 1 && max(abs(change)) < 1e-7) {
      break
    }
    effect <- effect + change / max(1, abs(change))
    leverages <- fit$leverages
  }
  # The variance of each weighted response, from counting alone, is its share.
  c(fit, list(expected = expected, counting = shares))
}

# A partial prediction has biases that more patterns do not lessen. They are these multiples of a
# pattern's own standard error (twice that within a type), of what is explained, of the part of a
# link that a small image hides, and of any fall in the prediction where competition is fitted. All
# cancel between groups that are alike. Lower values give a large cohort false edges.
prediction_biases <- c(fitting = 0.15, explained = 0.07, hidden = 2, lowered = 0.5)

# The size of each in every pattern's log ratio, in a column of its own.
bias_sizes <- function(counts) {
  typical <- typical_counts(counts)
  sizes <- cbind(
    fitting = (1 + isTRUE(counts$within)) / sqrt(typical),
    explained = (counts$predicted - counts$chance) / typical,
    hidden = (counts$hidden %||% 0) / counts$chance,
    lowered = (counts$competing %||% FALSE) * pmax(log(counts$chance / counts$predicted), 0)
  )
  (counts$adjusted %||% FALSE) * sizes %*% diag(prediction_biases)
}

# tau^2: the variance of the true log ratios between patterns, by DerSimonian and Laird's moments.
extra_variance <- function(design, counts) {
  typical <- typical_counts(counts)
  # A start that is nearer to equal weights keeps a few huge images from deciding.
  fit <- fit_counts(design, counts, 1 / (1 / typical + stats::median(1 / typical)))
  free <- 1 - fit$leverages
  excess <- sum(fit$residuals^2) - sum(free * fit$counting)
  max(excess / max(sum(free * fit$weights), 1e-12), 0)
}

# A subject counts by its precision, and shares that among its patterns by theirs.
pattern_precisions <- function(design, counts) {
  extra <- extra_variance(design, counts)
  typical <- typical_counts(counts)
  precisions <- 1 / (1 / typical + extra)
  if (design$within) {
    return(precisions)
  }
  of_subject <- 1 / (1 / subject_totals(typical, design) + extra)
  of_subject * precisions / subject_totals(precisions, design)
}

# A design for the mean of some subjects.
mean_design <- function(subjects) {
  list(
    subjects = subjects, within = FALSE, groups = rep(1, length(subjects)),
    columns = matrix(1, length(subjects)), contrasts = matrix(1),
    labels = data.frame(term = "mean", level = NA_character_, reference = NA_character_)
  )
}
