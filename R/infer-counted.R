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

# The parts of an envelope, as from `ranked_envelope()`. Its null curves decide nothing, and are for
# other packages' tests.
counted_envelope <- function(analysis, which, nsim, alpha) {
  r <- tested_distances(analysis, "test_distances")
  normals <- matrix(stats::rnorm(length(r) * nsim), ncol = nsim)
  found <- ask(analysis, "Envelope", which = which, alpha = alpha, normals = normals)
  columns <- found$curves[c("tested", "theo", "lower", "upper", "theo", "partial")]
  list(
    r = r, pair = pair_names(analysis)[, 1], p = found$p, null_curves = found$null_curves,
    settings = c(
      test_settings(analysis, found), list(null = "residual", which = which, nsim = nsim)
    ),
    columns = stats::setNames(columns, c("obs", "theo", "lo", "hi", "mmean", "partial"))
  )
}

# The parts of a confidence band.
counted_band <- function(analysis, nsim, alpha) {
  r <- tested_distances(analysis, "band_distances")
  found <- ask(analysis, "Band", alpha = alpha)
  columns <- found$curves[c("theo", "tested", "ordinary", "lower", "upper")]
  list(
    r = r, settings = c(test_settings(analysis, found), list(null = "residual", nsim = nsim)),
    columns = stats::setNames(columns, c("theo", "partial", "ordinary", "lo", "hi"))
  )
}
