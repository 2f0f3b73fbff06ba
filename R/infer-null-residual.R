# The residual test: a curve's variance and its null curves, from its terms in spatial blocks.

# Fewer blocks or points than these, and the test's error rate is not to be trusted.
fewest_blocks <- 36
fewest_test_points <- 30

# Blocks must be about as wide as the distances tested, so those stop at this share of the
# window's width.
tested_share <- 0.15

test_distances <- function(analysis) {
  if (on_labels(analysis)) {
    usual <- seq(1, label_defaults[["tested"]], by = 0.5) * analysis$spacing
    r <- check_some_distance(choose_distances(analysis, usual))
    if (max(r) < analysis$spacing / 2) {
      caution(
        "The test stops at r = {format_number(max(r))}, and the points are about
         {format_number(analysis$spacing)} apart, so it has hardly any pairs.",
        i = "Give {.arg r} in the pattern's units, or leave it out."
      )
    }
    return(r)
  }
  region <- analysis$region
  rmax <- min(
    default_rmax(region, analysis$counts), analysis$tapers$range,
    tested_share * region$volume^(1 / region$dimension)
  )
  r <- check_some_distance(choose_distances(analysis, seq(0, rmax, length.out = 33)))
  if (max(r) > analysis$tapers$range * (1 + 1e-9)) {
    caution(
      "The test reaches r = {format_number(max(r))}, beyond the usable range of
       {format_number(analysis$tapers$range)}, where curves are shrunk toward independence.",
      i = if (length(analysis$counts) >= many_types) {
        "Lower {.arg rmax}, or pool rare types:
         {.code mincount = {suggested_mincount(analysis$counts)}}."
      } else {
        "Lower {.arg rmax}."
      }
    )
  }
  r
}

# More than `usual` only where they stay twice as wide as any default distance.
choose_blocks <- function(blocks, analysis, usual = 64) {
  region <- analysis$region
  room <- region$volume / (2 * default_rmax(region, analysis$counts))^region$dimension
  blocks <- blocks %||%
    if (on_labels(analysis)) label_blocks(analysis) else min(max(floor(room + 1e-6), usual), 400)
  blocks <- check_number(blocks, "blocks", 4, 10000, whole = TRUE)
  if (blocks < fewest_blocks) {
    caution(
      "{blocks} blocks are too few to trust the result.",
      i = "Use at least {fewest_blocks} {.arg blocks}."
    )
  }
  counts <- analysis$counts[analysis$reported]
  few <- names(counts)[counts < fewest_test_points & counts >= few_points]
  # Counts of labels are skewed in a known way, which their test allows for.
  if (length(few) > 0 && !on_labels(analysis)) {
    caution(
      "{.val {few}} {?has/have} fewer than {fewest_test_points} points,
       too few to trust the result.",
      i = "Merge types, or combine several patterns with {.fn partialStudy}."
    )
  }
  as.integer(blocks)
}

# For each pair, a matrix of distances by terms. The squares of a row sum to the variance.
# A confidence band needs them `centred`; a test does not, as their mean is 0 under its null.
block_terms <- function(analysis, estimate, r, blocks, pairs = 1, centred = FALSE) {
  analysis$pairs <- analysis$pairs[, pairs, drop = FALSE]
  settings <- estimate$settings
  request <- engine_request(analysis, r, settings$bw)
  finish <- function(raw, pair) {
    product <- estimate$product[pair]
    terms <- matrix(raw$values, length(r), byrow = TRUE)
    if (centred) {
      terms <- (terms - rowMeans(terms)) * sqrt(blocks / (blocks - 1))
    }
    terms <- with_error_floor(terms, raw, product * independent_level(r, settings), !centred)
    if (is.null(analysis$reach)) {
      return(terms)
    }
    sharp <- waves * sqrt(pair_noise(estimate, r, pair))
    # A band resamples blocks, so there the variance is shared among them.
    if (centred) unit_rows(terms) * sqrt(rowSums(cbind(terms, sharp)^2)) else cbind(terms, sharp)
  }
  waves <- if (!is.null(analysis$reach)) high_band_waves(r, settings)
  Map(finish, run_engine(rust_terms, engine_job(analysis), request, blocks), pairs)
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
pair_noise <- function(estimate, r, pair) {
  analysis <- estimate$analysis
  types <- analysis$pairs[, pair]
  chance <- estimate$product[pair] * independent_level(r, estimate$settings)
  ordinary <- estimate$ordinary[, pair]
  explained <- ordinary - estimate$partial[, pair]
  crowding <- 1 + standardise(pmax(ordinary, explained, 0) + pmax(explained, 0), chance)
  mean_square <- function(type) mean((analysis$weights[unclass(analysis$type) == type] %||% 1)^2)
  (1 + (types[1] == types[2])) * mean_square(types[1]) * mean_square(types[2]) *
    crowding * estimate$product[pair] / analysis$region$volume
}

# Where few pairs of points are expected, their absence would pass for a small variance. So the
# Poisson variance is a floor there, which fades once more than 100 pairs are expected.
# Patches that happen not to meet would pass for one too. So a test of two types has the
# `stationary` variance as another floor.
with_error_floor <- function(terms, errors, independent, stationary) {
  poisson_error <- errors$poisson_error
  least <- poisson_error * pmin(1, 10 * poisson_error / independent)
  if (stationary) {
    least <- pmax(least, errors$stationary_error)
  }
  shortfall <- least / sqrt(rowSums(terms^2))
  terms * ifelse(is.finite(shortfall), pmax(1, shortfall), 1)
}

# The spread of one pair's partial curve with no association.
null_spread <- function(estimate, r, blocks) {
  terms <- block_terms(estimate$analysis, estimate, r, blocks)[[1]]
  terms <- cbind(terms, taper_misfit(estimate))
  list(error = sqrt(rowSums(terms^2)), directions = terms)
}

# Set by simulation. Within a type the blocks' own variance already covers more of the misfit.
misfit_multiples <- c(within = 0.6, between = 1.4)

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
  multiple <- misfit_multiples[[if (diff(analysis$pairs[, 1]) == 0) "within" else "between"]]
  multiple * standardise(sum(lost * energy), sum(energy)) * explained
}

# Null curves: random multiples of the terms, around 0.
residual_reference <- function(spread, nsim) {
  multipliers <- matrix(stats::rnorm(ncol(spread$directions) * nsim), ncol = nsim)
  list(centre = 0, error = spread$error, curves = spread$directions %*% multipliers)
}

# The terms for a confidence band.
band_terms <- function(estimate, r, blocks) {
  if (!on_labels(estimate$settings)) {
    return(block_terms(estimate$analysis, estimate, r, blocks, centred = TRUE)[[1]])
  }
  terms <- estimate$terms
  # Where no pair was seen the blocks all agree, and the test's own variance stands in.
  least <- estimate$tests$partial$variance[, 1]
  variance <- pmax(rowSums(terms^2), least)
  empty <- rowSums(terms^2) < 1e-6 * least
  terms[empty, ] <- rep(rep_len(c(-1, 1), blocks), each = sum(empty))
  unit_rows(terms) * sqrt(variance) * estimate$per_pair[, 1]
}

# Curves for a confidence band, by the bootstrap-t over blocks. Real association makes the terms
# skewed, so that a low estimate comes with a low standard error. Multiples would miss that.
bootstrap_reference <- function(terms, blocks, nsim) {
  by_block <- t(rowsum(t(terms), rep_len(seq_len(blocks), ncol(terms))))
  by_block <- by_block - rowMeans(by_block)
  draws <- stats::rmultinom(nsim, blocks, rep(1, blocks))
  totals <- by_block %*% draws
  ratios <- standardise(totals, sqrt(pmax(by_block^2 %*% draws - totals^2 / blocks, 0)))
  error <- sqrt(rowSums(terms^2))
  list(centre = 0, error = error, curves = ratios * error)
}
