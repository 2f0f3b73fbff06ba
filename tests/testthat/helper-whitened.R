# The test against space on a unit square, written plainly from its formulae: direct sums, and one
# least-squares fit for each tile. It shares no code with the package, and checks for no meetings.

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

# Each mode's tile, by repeated cuts across the longer side.
plain_tiles <- function(modes, count) {
  if (count == 1) {
    return(rep(1, nrow(modes)))
  }
  along <- if (diff(range(modes$x)) >= diff(range(modes$y))) modes$x else modes$y
  lower <- rank(along, ties.method = "first") <= (nrow(modes) * (count %/% 2)) %/% count
  tiles <- numeric(nrow(modes))
  tiles[lower] <- plain_tiles(modes[lower, ], count %/% 2)
  tiles[!lower] <- count %/% 2 + plain_tiles(modes[!lower, ], count - count %/% 2)
  tiles
}

# At each of `r`: the pairs observed and predicted, and the deviation. Types are given by position.
plain_whitened <- function(X, pair, given, r, kmax) {
  modes <- plain_modes(kmax)
  types <- split(X)
  raw <- sapply(types, plain_transform, modes)
  amplitudes <- apply(raw, 2, plain_amplitude, modes$ring)
  white <- raw / amplitudes
  moment <- function(power) mean(plain_ramp((1:500 - 0.5) / 500)^power)^2
  unevenness <- moment(4) / moment(2)^2
  size <- 8 * (length(given) + 2)
  tile <- plain_tiles(modes, if (length(given) > 0) floor(nrow(modes) / unevenness / size) else 1)
  left <- white[, pair]
  for (members in if (length(given) > 0) split(seq_along(tile), tile)) {
    others <- white[members, given, drop = FALSE]
    left[members, ] <- left[members, ] - others %*% qr.coef(qr(others), left[members, ])
  }
  kept <- 1 - length(given) * unevenness * max(tile) / nrow(modes)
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
    doubt <- scale * sum(K * misfit * (product(white[, pair]) - product(left) / kept))
    variance <- phi * (O + 2 * max(Q, E / 2)) / 3 + doubt^2
    c(observed = O, predicted = Q, deviation = (O - Q) / sqrt(variance))
  }
  as.data.frame(t(vapply(r, within, numeric(3))))
}
