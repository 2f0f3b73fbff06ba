# Null curves from a curve's terms in spatial blocks, for the test and the band of one type.

# With fewer points than this, the test's error rate is not to be trusted.
fewest_test_points <- 30

block_terms <- function(analysis, band) {
  counts <- analysis$counts[analysis$reported]
  few <- names(counts)[counts < fewest_test_points & counts >= few_points]
  if (length(few) > 0) {
    caution(
      "{.val {few}} {?has/have} fewer than {fewest_test_points} points,
       too few to trust the result.",
      i = "Merge types, or combine several patterns with {.fn partialStudy}."
    )
  }
  ask_space(analysis, "Terms", band = band)
}

# Random multiples of the terms, around 0.
residual_reference <- function(terms, nsim) {
  multipliers <- matrix(stats::rnorm(ncol(terms) * nsim), ncol = nsim)
  list(centre = 0, error = sqrt(rowSums(terms^2)), curves = terms %*% multipliers)
}

# As `counted_band()`, for one type against space.
bootstrap_band <- function(analysis, nsim, alpha) {
  r <- tested_distances(analysis, "null_distances")
  check_curve_memory(nsim, r)
  terms <- block_terms(analysis, band = TRUE)
  test <- curve_test(analysis, terms$estimate, r, null = "residual", blocks = terms$blocks)
  test <- with_reference(bootstrap_reference(terms$values, terms$blocks, nsim), test)
  limits <- ranked_limits(test, test$covariance, alpha)
  curves <- list(
    partial = test$covariance, ordinary = test$ordinary, lo = limits$lower, hi = limits$upper
  )
  columns <- c(list(theo = theoretical(test)), lapply(curves, on_scale, test = test))
  list(r = r, settings = test$settings, columns = columns)
}

# Curves for a confidence band, by the bootstrap-t over blocks. Real association makes the terms
# skewed, so that a low estimate comes with a low standard error. Multiples would miss that.
bootstrap_reference <- function(terms, blocks, nsim) {
  block_of <- rep_len(seq_len(blocks), ncol(terms))
  by_block <- t(rowsum(t(terms), block_of))
  by_block <- by_block - rowMeans(by_block)
  draws <- stats::rmultinom(nsim, blocks, rep(1, blocks))
  totals <- by_block %*% draws
  ratios <- standardise(totals, sqrt(pmax(by_block^2 %*% draws - totals^2 / blocks, 0)))
  error <- sqrt(rowSums(terms^2))
  list(centre = 0, error = error, curves = ratios * error)
}
