# The core's test of observed against predicted pairs, on the scale of one pair's curve.

# `counts` is the core's test, and `per_pair` is what one more pair of points adds to the
# covariance. The centre is the curve less its tested excess, so the curve leaves a band around
# that centre exactly where the test rejects.
counted_reference <- function(counts, covariance, per_pair, nsim) {
  counts <- lapply(counts, as.vector)
  centre <- covariance - (counts$observed - counts$predicted) * per_pair
  curves <- centre + null_excesses(counts, nsim) * per_pair
  list(centre = centre, curves = curves, counts = counts, per_pair = per_pair)
}

# Null excesses of pairs, by distance and curve, with the test's variance and correlations. Rare
# types have only a few pairs, so the counts are Poisson, in clumps that give that variance.
null_excesses <- function(counts, nsim) {
  normal <- matrix(stats::rnorm(length(counts$observed) * nsim), ncol = nsim)
  for (step in seq_along(counts$angles)) {
    angle <- counts$angles[step]
    normal[step + 1, ] <- cos(angle) * normal[step, ] + sin(angle) * normal[step + 1, ]
  }
  mean <- pmax(counts$predicted, counts$chance / 2)
  clump <- standardise(counts$variance, mean)
  clumps <- standardise(mean, clump)
  normal[] <- (stats::qpois(stats::pnorm(normal), clumps) - clumps) * clump
  normal
}

# The covariance at the band's lower (`side` -1) or upper (1) limit.
counted_limit <- function(test, alpha, side) {
  counts <- test$reference$counts
  # Slightly lowered, so that a curve whose p-value is just `alpha` leaves, whatever the rounding.
  level <- (1 - 1e-9) * rust_critical_level(counts$angles, alpha)
  limit <- rust_counts_at(counts, rep(side * level, length(test$r)))
  test$covariance + (limit - counts$observed) * test$reference$per_pair
}
