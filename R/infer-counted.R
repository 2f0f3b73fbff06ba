# A graph's test of one pair, which counts pairs of points, as an envelope around its curve.

# Against space, whitening a type would remove the very thing that a test within it asks about.
is_counted <- function(analysis) {
  analysis$purpose$null == "residual" && (on_labels(analysis) || diff(analysis$pairs[, 1]) != 0)
}

# As `global_test()`. Its null curves decide nothing, and are for other packages' tests.
counted_test <- function(analysis, nsim, alpha) {
  r <- tested_distances(analysis, "test_distances")
  limits <- ask(analysis, "Envelope", alpha = alpha)
  test <- curve_test(analysis, limits$estimate, r, null = "residual")
  test$settings <- c(test$settings, test_settings(analysis))
  reference <- list(
    centre = limits$centre, curves = limits$centre + null_excesses(limits, nsim),
    counts = limits[c("deviations", "p", "lower", "upper")]
  )
  with_reference(reference, test)
}

# By distance and curve: Poisson numbers of clumps of pairs, with the test's correlations.
null_excesses <- function(limits, nsim) {
  normal <- matrix(stats::rnorm(length(limits$centre) * nsim), ncol = nsim)
  for (step in seq_along(limits$angles)) {
    angle <- limits$angles[step]
    normal[step + 1, ] <- cos(angle) * normal[step, ] + sin(angle) * normal[step + 1, ]
  }
  normal[] <- (stats::qpois(stats::pnorm(normal), limits$clumps) - limits$clumps) * limits$per_clump
  normal
}
