# The test against space on a unit square, written plainly from its formulae: direct sums, and one
# least-squares fit for each tile. It shares no code with the package, and has no check of
# influence.

plain_ramp <- function(x) sin(pi / 2 * pmin(pmin(x, 1 - x) / 0.05, 1))^2

# One of each pair of opposite wavenumbers.
plain_modes <- function(kmax) {
  modes <- expand.grid(y = -kmax:kmax, x = 0:kmax)
  modes$k <- sqrt(modes$x^2 + modes$y^2)
  modes$ring <- log((2 + modes$k) / 3) / 0.2
  modes[modes$k <= kmax & (modes$x > 0 | modes$y > 0), ]
}

plain_transform <- function(X, modes) {
  waves <- function(k, at) exp(-2i * pi * k %o% at)
  weights <- plain_ramp(X$x) * plain_ramp(X$y)
  line <- (1:500 - 0.5) / 500
  of_ramp <- function(k) waves(k, line) %*% prop.table(plain_ramp(line))
  sums <- (waves(modes$x, X$x) * waves(modes$y, X$y)) %*% weights
  c(sums - sum(weights) * of_ramp(modes$x) * of_ramp(modes$y))
}

# The root of the spectrum, smoothed over rings and interpolated between them.
plain_amplitude <- function(transform, ring) {
  centres <- 0:ceiling(max(ring))
  tent <- function(shift) pmax(1 - abs(outer(centres + shift, ring, "-")), 0)
  weights <- tent(-1) + 2 * tent(0) + tent(1)
  exp(stats::approx(centres, log(weights %*% Mod(transform)^2 / rowSums(weights)), ring)$y / 2)
}

# Each mode's tile, and whether it is the mode's `opposite` that lies there. Tiles are squares of
# `size` modes, centred on 0. One with under half of that joins the next toward the centre.
plain_tiles <- function(modes, size) {
  at <- round(cbind(modes$x, modes$y) / sqrt(size))
  opposite <- at[, 1] == 0 & at[, 2] < 0
  at[opposite, ] <- -at[opposite, ]
  layer <- function() pmax(abs(at[, 1]), abs(at[, 2]))
  name <- function() paste(at[, 1] + 0, at[, 2] + 0)
  for (outer in max(layer()):1) {
    short <- layer() == outer & as.vector(table(name())[name()]) < size / 2
    at <- at - short * (abs(at) == outer) * sign(at)
  }
  list(tile = name(), opposite = opposite)
}

# The residuals of the columns of `values` on those of `others`. The central tile's slopes are real.
plain_residuals <- function(values, others, central) {
  both <- function(x) if (central) rbind(x, Conj(x)) else x
  values - others %*% qr.coef(qr(both(others)), both(values))
}

# At each of `r`: the deviation. Types are given by position.
plain_whitened <- function(X, pair, given, r, kmax) {
  modes <- plain_modes(kmax)
  types <- split(X)
  raw <- sapply(types, plain_transform, modes)
  amplitudes <- apply(raw, 2, plain_amplitude, modes$ring)
  white <- raw / amplitudes
  moment <- function(power) mean(plain_ramp((1:500 - 0.5) / 500)^power)^2
  unevenness <- moment(4) / moment(2)^2
  size <- 8 * (length(given) + 2)
  tiles <- plain_tiles(modes, size * unevenness)
  tile <- if (length(given) > 0) tiles$tile else rep(1, nrow(modes))
  white[tiles$opposite, ] <- Conj(white[tiles$opposite, ])
  left <- white[, pair]
  for (name in if (length(given) > 0) unique(tile)) {
    others <- white[tile == name, given, drop = FALSE]
    left[tile == name, ] <- plain_residuals(left[tile == name, ], others, name == "0 0")
  }
  kept <- 1 - length(given) * unevenness * (length(unique(tile)) - 0.5) / nrow(modes)
  product <- function(values) Re(values[, 1] * Conj(values[, 2]))
  band <- floor(2.5 * modes$ring)
  power <- function(side) stats::ave(Mod(left[, side])^2, tile, band)
  seen <- function(X) sum((plain_ramp(X$x) * plain_ramp(X$y))^2)
  misfit <- pmin(0.21 * sqrt(size * unevenness) / stats::ave(modes$k, band), 1)^2

  within <- function(r) {
    x <- 2 * pi * r * modes$k
    K <- stats::ave(2 * besselJ(x, 1) / x * exp(-(x / 4)^2 / 2), band)
    E <- types[[pair[1]]]$n * types[[pair[2]]]$n * pi * r^2
    per_unit <- 2 * E * moment(2) / (seen(types[[pair[1]]]) * seen(types[[pair[2]]]))
    O <- E + per_unit * sum(K * product(raw[, pair]))
    scale <- per_unit / stats::weighted.mean(1 / product(amplitudes[, pair]), K^2)
    Q <- O - scale * sum(K * product(left)) / kept
    fitting <- 1 + (1 / kept - 1) * sum(stats::ave(K, tile)^2) / sum(K^2)
    phi <- (scale / kept)^2 * sum(K^2 * power(1) * power(2)) / 2 * unevenness * fitting / E
    bias <- scale * sum(K * misfit * (product(white[, pair]) - product(left) / kept))
    variance <- phi * (O + 2 * max(Q, E / 2)) / 3 + bias^2
    (O - Q) / sqrt(variance)
  }
  vapply(r, within, 0)
}
