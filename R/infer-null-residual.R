# A curve's terms in spatial blocks, which give the test within one type and confidence bands.

# Fewer blocks or points than these, and the test's error rate is not to be trusted.
fewest_blocks <- 36
fewest_test_points <- 30

choose_blocks <- function(blocks, analysis, usual = 64) {
  if (is.null(blocks)) {
    return(as.integer(default_blocks(analysis, usual)))
  }
  blocks <- check_number(blocks, "blocks", 4, 10000, whole = TRUE)
  if (blocks < fewest_blocks) {
    caution(
      "{blocks} blocks are too few to trust the result.",
      i = "Use at least {fewest_blocks} {.arg blocks}."
    )
  }
  as.integer(blocks)
}

remark_on_few_for_blocks <- function(counts) {
  few <- names(counts)[counts < fewest_test_points & counts >= few_points]
  if (length(few) > 0) {
    caution(
      "{.val {few}} {?has/have} fewer than {fewest_test_points} points,
       too few to trust the result.",
      i = "Merge types, or combine several patterns with {.fn partialStudy}."
    )
  }
}

# A matrix of distances by terms. The squares of a row sum to the variance.
# A confidence band needs them `centred`; a test does not, as their mean is 0 under its null.
block_terms <- function(estimate, r, blocks, centred = FALSE) {
  analysis <- estimate$analysis
  settings <- estimate$settings
  remark_on_few_for_blocks(analysis$counts[analysis$reported])
  request <- engine_request(analysis, r, settings$bw)
  raw <- run_engine(rust_terms, engine_job(analysis), request, blocks)[[1]]
  terms <- matrix(raw$values, length(r), byrow = TRUE)
  if (centred) {
    terms <- (terms - rowMeans(terms)) * sqrt(blocks / (blocks - 1))
  }
  independent <- estimate$product * independent_level(r, settings)
  terms <- with_error_floor(terms, raw$poisson_error, independent)
  if (is.null(analysis$reach)) {
    return(terms)
  }
  all_terms <- cbind(terms, high_band_waves(r, settings) * sqrt(pair_noise(estimate, r)))
  # A band resamples blocks, so there the variance is shared among them.
  if (centred) unit_rows(terms) * sqrt(rowSums(all_terms^2)) else all_terms
}

# The blocks see only the lattice. Beyond it, noise is that of counting, the same at every
# wavenumber. These are its terms for a unit of that noise: distances by wavenumbers.
high_band_waves <- function(r, settings) {
  edges <- settings$kmax * 2^seq(0, 8, length.out = 161)
  k <- sqrt(edges[-1] * edges[-length(edges)])
  share <- sector_share(settings$sector)^(if (settings$fun == "pcf") -1 else 1)
  volumes <- share * diff(ball_volume(edges, settings$dimension))
  rust_waves(settings$dimension, list(r = r, bw = settings$bw), k) *
    rep(sqrt(volumes), each = length(r))
}

# That noise at each distance, which grows with the pairs that are there and are predicted.
pair_noise <- function(estimate, r) {
  analysis <- estimate$analysis
  types <- analysis$pairs[, 1]
  chance <- estimate$product * independent_level(r, estimate$settings)
  ordinary <- estimate$ordinary[, 1]
  explained <- ordinary - estimate$partial[, 1]
  crowding <- 1 + standardise(pmax(ordinary, explained, 0) + pmax(explained, 0), chance)
  mean_square <- function(type) mean((analysis$weights[unclass(analysis$type) == type] %||% 1)^2)
  (1 + (types[1] == types[2])) * mean_square(types[1]) * mean_square(types[2]) *
    crowding * estimate$product / analysis$region$volume
}

# Where few pairs of points are expected, their absence would pass for a small variance. So the
# Poisson variance is a floor there, which fades once more than 100 pairs are expected.
with_error_floor <- function(terms, poisson_error, independent) {
  least <- poisson_error * pmin(1, 10 * poisson_error / independent)
  shortfall <- least / sqrt(rowSums(terms^2))
  terms * ifelse(is.finite(shortfall), pmax(1, shortfall), 1)
}

# The share of the tapers' misfit that the blocks' own variance does not cover, set by simulation.
misfit_multiple <- 0.6

# The tapers shrink a broad shared cause unevenly, and the window's edge hides part of it. So a
# share of what is explained is left over: about as much as the lag window takes from it.
taper_misfit <- function(estimate) {
  analysis <- estimate$analysis
  explained <- estimate$ordinary[, 1] - estimate$partial[, 1]
  if (length(analysis$adjusters) == 0) {
    return(NULL)
  }
  r <- c(0, analysis$tapers$range * 2^seq(-7, 0, by = 0.5))
  whole <- quietly(estimate_covariances(analysis, "K", r))
  growth <- diff(whole$ordinary[, 1] - whole$partial[, 1])
  lost <- 1 - lag_window(analysis$tapers, distances = r[-1] - diff(r) / 2)$at_distances
  # Weighted by the squared covariance, in which the noise at long range hardly counts.
  energy <- growth^2 / diff(ball_volume(r, analysis$region$dimension))
  misfit_multiple * standardise(sum(lost * energy), sum(energy)) * explained
}

# Null curves: random multiples of the terms, around 0.
residual_reference <- function(estimate, r, blocks, nsim) {
  terms <- cbind(block_terms(estimate, r, blocks), taper_misfit(estimate))
  multipliers <- matrix(stats::rnorm(ncol(terms) * nsim), ncol = nsim)
  list(centre = 0, error = sqrt(rowSums(terms^2)), curves = terms %*% multipliers)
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
