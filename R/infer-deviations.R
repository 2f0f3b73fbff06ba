# Deviations in standard errors, and the chance of large ones.
#
# A `spread` has the `error` at each distance, and perhaps the `mean` count of pairs on the same
# scale. A small count is skewed, so it is then measured by the signed root of Poisson's deviance.

# That root at some relative excesses. Interpolation makes it quick, and exactly invertible.
deviance_roots <- local({
  excess <- c(seq(-1, 1, by = 1 / 512), 2^seq(1 / 64, 100, by = 1 / 64))
  gain <- ifelse(excess > -1, (1 + excess) * log1p(excess), 0)
  list(excess = c(-1e30, excess), root = c(-1e30, sign(excess) * sqrt(2 * (gain - excess))))
})

# A distance with no variance, such as 0, says nothing.
standardise <- function(deviations, error) deviations / ifelse(error > 0, error, Inf)

rescale_by_mean <- function(values, spread, from, to) {
  if (!is.null(spread$mean)) {
    # The root overstates a count near 0. One more pair on each side mends that.
    mean <- spread$mean + (values < 0) * standardise(spread$error^2, spread$mean)
    relative <- standardise(values, mean)
    values[] <- mean * stats::approx(deviance_roots[[from]], deviance_roots[[to]], relative)$y
  }
  values
}

as_deviation <- function(covariance, spread) {
  standardise(rescale_by_mean(covariance, spread, "excess", "root"), spread$error)
}

as_covariance <- function(deviation, spread) {
  rescale_by_mean(deviation * spread$error, spread, "root", "excess")
}

# Null covariances from standard normal ones. Rare types have only a few pairs, so where there is
# a `mean` these are whole Poisson counts: smooth ones would hardly ever let the test reject.
as_null_covariance <- function(normal, spread) {
  if (is.null(spread$mean)) {
    return(normal * spread$error)
  }
  expected <- standardise(spread$mean, spread$error)^2
  normal[] <- stats::qpois(stats::pnorm(normal), expected)
  # Slightly stretched, so that rounding never breaks a tie with the data in their favour.
  (1 + 1e-9) * spread$mean * standardise(normal - expected, expected)
}

# Rows scaled to length 1, or left at 0.
unit_rows <- function(terms) standardise(terms, sqrt(rowSums(terms^2)))

# The angles between the terms of neighbouring distances.
turning_angles <- function(terms) {
  directions <- unit_rows(terms)[rowSums(terms^2) > 0, , drop = FALSE]
  chords <- if (nrow(directions) > 1) sqrt(rowSums(diff(directions)^2)) else 0
  2 * asin(pmin(chords / 2, 1))
}

# The chance that a null curve's largest deviation reaches `level`, with no simulation.
# It is Hunter's bound, and is tight in the tail, where the many pairs of a graph need more digits
# than simulation could give. `angles` are those of the steps between distances.
exceedance_bound <- function(angles, level) {
  away <- pmax(level, 1e-6)
  crossing <- function(angle) stats::dnorm(level) * (4 * stats::pnorm(away * angle / 2) - 2) / away
  pmin(2 * stats::pnorm(-level) + Reduce(function(sum, angle) sum + crossing(angle), angles, 0), 1)
}
