# Deviations in standard errors, and the chance of large ones.

# A distance with no variance, such as 0, says nothing.
standardise <- function(deviations, error) deviations / ifelse(error > 0, error, Inf)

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
