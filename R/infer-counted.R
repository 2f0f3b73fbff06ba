# The core's test of one pair, which counts pairs of points, as limits around a curve.

# Against space, whitening a type would remove the very thing that a test within it asks about.
is_counted <- function(analysis) {
  analysis$purpose$null == "residual" && (on_labels(analysis) || diff(analysis$pairs[, 1]) != 0)
}

# The answer that a test is of. Only the default null, between two types, has a direct one.
tested_answer <- function(analysis, which, is_default) {
  check_choice(which, "which", c("direct", "partial"))
  if (analysis$purpose$null != "residual" && which == "direct" && !is_default) {
    fail(
      "Simulated patterns test the partial curve, so {.arg which} cannot be {.val direct}.",
      i = "Leave out {.arg which}, or leave out {.arg null} and {.arg simulate}."
    )
  }
  if (analysis$purpose$null == "residual" && diff(analysis$pairs[, 1]) != 0) which else "partial"
}

# As `global_test()`. Its null curves decide nothing, and are for other packages' tests.
counted_test <- function(analysis, which, nsim, alpha) {
  r <- tested_distances(analysis, "test_distances")
  normals <- matrix(stats::rnorm(length(r) * nsim), ncol = nsim)
  limits <- ask(analysis, "Envelope", which = which, alpha = alpha, normals = normals)
  test <- curve_test(analysis, limits$estimate, r)
  test$settings <- c(test_settings(analysis, limits), list(null = "residual", which = which))
  test$covariance <- limits$tested
  reference <- list(
    centre = 0, curves = limits$null_curves, counts = limits[c("deviations", "p", "lower", "upper")]
  )
  with_reference(reference, test)
}

# One pair's curve, as from `curve_test()`, with the `limits` of its band.
counted_band <- function(analysis, nsim, alpha) {
  r <- tested_distances(analysis, "band_distances")
  band <- ask(analysis, "Band", alpha = alpha)
  test <- curve_test(
    analysis, band$estimate, r, null = "residual", nsim = nsim, blocks = analysis$settled$blocks
  )
  test$covariance <- band$tested
  c(test, list(limits = band[c("lower", "upper")]))
}
