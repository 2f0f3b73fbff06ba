# From tests of many pairs to tables of edges. A set of tests has the names `i`, `j` and `level` of
# its columns, their `deviations` and `effects` by distance, and the `angles` of Hunter's bound.

# The partial and ordinary `tests` of an analysis's pairs and of its types with some covariates.
test_pairs <- function(analysis, partners, fun, blocks) {
  settings <- curve_settings(analysis, fun)
  if (on_labels(analysis)) {
    r <- test_distances(analysis)
    blocks <- choose_blocks(blocks, analysis)
  } else {
    analysis[c("partners", "bw")] <- list(read_partners(partners, analysis), settings$bw)
    r <- whitened_radii(analysis)
    blocks <- choose_blocks(blocks %||% whitened_blocks, analysis)
    tests <- whitened_tests(analysis, r, blocks)
  }
  estimate <- if (ncol(analysis$pairs) > 0) estimate_covariances(analysis, fun, r, blocks)
  complete <- function(which) {
    test <- if (on_labels(analysis)) label_tests(estimate, which) else tests[[which]]
    effects <- partner_effects(analysis, test$i, test$j, test$level)
    test$effects <- matrix(effects, length(r), length(effects), byrow = TRUE)
    if (!is.null(estimate)) {
      test$effects[, seq_along(estimate$product)] <- pair_effects(estimate, which, r)
    }
    unusable <- is.na(test$effects) | rep(analysis$counts[test$i] < 2, each = length(r))
    test$deviations[unusable] <- NA
    test
  }
  list(
    r = r, tests = list(partial = complete("partial"), ordinary = complete("ordinary")),
    settings = c(settings, list(blocks = blocks))
  )
}

label_tests <- function(estimate, which) {
  names <- pair_names(estimate$analysis)
  test <- estimate$tests[[which]]
  list(
    i = names[1, ], j = names[2, ], level = rep(NA_character_, ncol(names)),
    deviations = test$deviations, angles = test$angles[, 1]
  )
}

pair_effects <- function(estimate, which, r) {
  names <- pair_names(estimate$analysis)
  chance <- estimate$chance %||% chance_pairs(r, names[1, ], names[2, ], estimate$settings)
  independent <- outer(independent_level(r, estimate$settings), estimate$product)
  excess <- function(column) standardise(estimate[[column]], independent)
  expm1(tally_score(pair_tally(excess(which), excess("ordinary"), chance)))
}

# Each column's largest deviation.
peaks <- function(test, r) {
  at <- cbind(max.col(t(abs(test$deviations)), "first"), seq_along(test$i))
  data.frame(
    i = test$i, j = test$j, level = test$level, sign = sign(test$deviations[at]),
    p = exceedance_bound(test$angles, abs(test$deviations[at])), deviation = test$deviations[at],
    effect = test$effects[at], r.peak = r[at[, 1]]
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
  pair <- paste(match(test$i, test$i), match(test$j, test$j))
  pair <- match(pair, pair)
  levels <- tabulate(pair, length(pair))[pair]
  # Two levels are each other's mirror image, and so one test.
  tries <- ifelse(levels > 2, levels, 1)
  by_size <- order(pair, -abs(table$deviation))
  clearest <- by_size[!duplicated(pair[by_size])]
  table <- table[clearest, ]
  p <- pmin(tries[clearest] * table$p, 1)
  adjusted <- stats::p.adjust(p, adjust)
  edge <- !is.na(p) & adjusted <= alpha
  # An edge shows wherever its deviation alone would have made it one.
  bounds <- exceedance_bound(test$angles, abs(test$deviations[, clearest, drop = FALSE]))
  shows <- tries[clearest] * t(bounds) <= max(p[edge], alpha / length(p))
  shown_at <- function(end) ifelse(edge, r[max.col(shows, end)], NA_real_)
  edges <- data.frame(
    table[c("i", "j")], edge = edge, sign = table$sign, p = p, p.adjusted = adjusted,
    table[c("deviation", "effect", "r.peak")], r.from = shown_at("first"), r.to = shown_at("last"),
    row.names = NULL
  )
  if (all(is.na(table$level))) edges else cbind(edges, level = table$level)
}
