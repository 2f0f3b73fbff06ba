# The test of observed against predicted pairs, for one pair: as a table, and around its curve.

# Against space, whitening a type would remove the very thing that a test within it asks about.
is_counted <- function(analysis, null) {
  null == "residual" && (on_labels(analysis) || diff(analysis$pairs[, 1]) != 0)
}

# As `test_pairs()`, with the one `row` of its table.
test_one_pair <- function(analysis, partner, fun, blocks) {
  tested <- test_pairs(analysis, partner, fun, blocks)
  tested$row <- edge_table(tested$tests$partial, tested$r, 0.05, "none")
  if (is.na(tested$row$p)) {
    refuse_too_few()
  }
  tested
}

refuse_too_few <- function() {
  fail("There are too few points to test.", i = "Each type needs two, and should have dozens.")
}

# As `global_test()`. The centre is the curve less its tested excess, so the curve leaves a band
# around that centre exactly where the test rejects.
counted_test <- function(analysis, fun, nsim, blocks) {
  tested <- test_one_pair(analysis, NULL, fun, blocks)
  r <- tested$r
  estimate <- tested$estimate %||% estimate_covariances(analysis, fun, r)
  counts <- lapply(tested$tests$partial, as.vector)
  # What one more pair of points adds to the covariance.
  independent <- estimate$product * independent_level(r, tested$settings)
  per_pair <- as.vector(estimate$per_pair %||% standardise(independent, counts$chance))
  centre <- estimate$partial[, 1] - (counts$observed - counts$predicted) * per_pair
  curves <- centre + null_excesses(counts, nsim) * per_pair
  reference <- list(centre = centre, curves = curves, counts = counts, per_pair = per_pair)
  new_global_test(estimate, r, reference, c(tested$settings, list(null = "residual")))
}

# Null excesses of pairs, by distance and curve, with the test's variance and correlations. Rare
# types have only a few pairs, so the counts are Poisson, in clumps that give that variance.
null_excesses <- function(counts, nsim) {
  normal <- matrix(stats::rnorm(length(counts$observed) * nsim), ncol = nsim)
  for (step in seq_along(counts$angles)) {
    angle <- counts$angles[step]
    normal[step + 1, ] <- cos(angle) * normal[step, ] + sin(angle) * normal[step + 1, ]
  }
  clump_size <- standardise(counts$variance, counts$noisy_count)
  mean_clumps <- standardise(counts$noisy_count, clump_size)
  clumps <- stats::qpois(stats::pnorm(normal), mean_clumps)
  normal[] <- (clumps - mean_clumps) * clump_size
  normal
}

# The covariance at the band's lower (`side` -1) or upper (1) limit.
counted_limit <- function(test, alpha, side) {
  counts <- test$reference$counts
  # Slightly lowered, so that a curve whose p-value is just `alpha` leaves, whatever the rounding.
  level <- (1 - 1e-9) * rust_critical_level(counts$angles, alpha)
  limit <- rust_counts_at(counts, rep(side * level, length(test$r)))
  covariance <- test$covariance + (limit - counts$observed) * test$reference$per_pair
  if (side > 0) {
    return(covariance)
  }
  # A limit below K = 0 would only stretch the plot, unless the curve itself is there.
  nothing <- -test$product * independent_level(test$r, test$settings)
  pmax(covariance, pmin(nothing, test$covariance))
}
