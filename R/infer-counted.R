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
  counts <- first_counts(tested$tests$partial)
  # What one more pair of points adds to the covariance.
  independent <- estimate$product * independent_level(r, tested$settings)
  per_pair <- as.vector(estimate$per_pair %||% standardise(independent, counts$chance))
  centre <- estimate$partial[, 1] - counts$excess * per_pair
  curves <- centre + null_excesses(counts, nsim) * per_pair
  reference <- list(centre = centre, curves = curves, counts = counts, per_pair = per_pair)
  with_reference(reference, curve_test(estimate, r, c(tested$settings, list(null = "residual"))))
}

# A test of one pair, with a vector for each of its matrices.
first_counts <- function(test) lapply(test[names(test) != "details"], as.vector)

# Null excesses of pairs, by distance and curve, with the test's variance and correlations. Rare
# types have only a few pairs, so the counts are Poisson, in clumps that give that variance.
null_excesses <- function(counts, nsim) {
  normal <- matrix(stats::rnorm(length(counts$observed) * nsim), ncol = nsim)
  for (step in seq_along(counts$angles)) {
    angle <- counts$angles[step]
    normal[step + 1, ] <- cos(angle) * normal[step, ] + sin(angle) * normal[step + 1, ]
  }
  clump_size <- pmin(standardise(counts$variance, counts$noisy_count), counts$dispersion)
  mean_clumps <- standardise(counts$noisy_count, clump_size)
  clumps <- stats::qpois(stats::pnorm(normal), mean_clumps)
  normal[] <- (clumps - mean_clumps) * clump_size
  normal
}

# The covariance at the band's lower (`side` -1) or upper (1) limit.
counted_limit <- function(test, alpha, side) {
  counts <- test$reference$counts
  limit <- rust_limits(counts, alpha)[[if (side > 0) "null_upper" else "null_lower"]]
  covariance <- test$covariance + (limit - counts$observed) * test$reference$per_pair
  if (side > 0) {
    return(covariance)
  }
  # A limit below K = 0 would only stretch the plot, unless the curve itself is there.
  nothing <- -test$product * independent_level(test$r, test$settings)
  pmax(covariance, pmin(nothing, test$covariance))
}
