# The estimator by direct sums, as the method defines it. It shares no code with the package.
#
# A design is `sides`, `tapers(x)` (points by tapers, from the lower corner), `volume`, and
# `transform(k)`, the tapers' own Fourier transforms (wavenumbers by tapers).

all_combinations <- function(values) as.matrix(expand.grid(values))

waves <- function(k, x) exp(-2i * pi * k %*% t(x))

sine_design <- function(sides, per_side) {
  orders <- all_combinations(lapply(per_side, seq_len))
  over_axes <- function(at, along) {
    Reduce(`*`, lapply(seq_along(sides), function(d) outer(at[, d], orders[, d], along, sides[d])))
  }
  interval <- function(k, side) {
    ifelse(abs(k * side) < 1e-9, side, (1 - exp(-2i * pi * k * side)) / (2i * pi * k))
  }
  sine_transform <- function(k, a, side) {
    sqrt(2 / side) * (interval(k - a / (2 * side), side) - interval(k + a / (2 * side), side)) / 2i
  }
  list(
    sides = sides, volume = prod(sides),
    tapers = function(x) over_axes(x, function(x, a, side) sqrt(2 / side) * sin(pi * a * x / side)),
    transform = function(k) over_axes(k, sine_transform)
  )
}

# The stored coefficients, and `indicator(k)`, the window's transform by some other route.
slepian_design <- function(tapers, indicator) {
  sides <- tapers$region$sides
  q <- t(matrix(tapers$frequencies, 2) / (2 * sides))
  coefficients <- matrix(tapers$coefficients, ncol = tapers$count) / sqrt(prod(sides))
  cosines <- coefficients[c(TRUE, FALSE), ]
  sines <- coefficients[c(FALSE, TRUE), ]
  shifted <- function(k, sign) apply(q, 1, function(by) indicator(t(t(k) + sign * by)))
  list(
    sides = sides, volume = Re(indicator(matrix(0, 1, 2))),
    tapers = function(x) cos(2 * pi * x %*% t(q)) %*% cosines + sin(2 * pi * x %*% t(q)) %*% sines,
    transform = function(k) {
      below <- matrix(shifted(k, -1), nrow(k))
      above <- matrix(shifted(k, 1), nrow(k))
      (below + above) %*% cosines / 2 + (below - above) %*% sines / 2i
    }
  )
}

sinc <- function(x) ifelse(abs(x) < 1e-12, 1, sin(x) / x)

polygon_indicator <- function(window) {
  ends <- as.matrix(spatstat.geom::edges(window)$ends)
  steps <- ends[, 3:4] - ends[, 1:2]
  middles <- t(t(ends[, 1:2] + steps / 2) - c(min(ends[, 1]), min(ends[, 2])))
  function(k) {
    flux <- k %*% t(cbind(steps[, 2], -steps[, 1])) * sinc(pi * k %*% t(steps)) * waves(k, middles)
    ifelse(
      rowSums(k^2) < 1e-20, spatstat.geom::area(window),
      1i * rowSums(flux) / (2 * pi * rowSums(k^2))
    )
  }
}

mask_indicator <- function(window) {
  steps <- c(window$xstep, window$ystep)
  centres <- cbind(window$xcol[col(window$m)[window$m]], window$yrow[row(window$m)[window$m]])
  centres <- t(t(centres) - apply(centres, 2, min) + steps / 2)
  function(k) {
    pixel <- prod(steps) * sinc(pi * k[, 1] * steps[1]) * sinc(pi * k[, 2] * steps[2])
    pixel * rowSums(waves(k, centres))
  }
}

# A process is `x`, perhaps `strength`, and for a field `nyquist`.
direct_transform <- function(process, design, k, weighted) {
  h <- design$tapers(process$x)
  strength <- rep_len(if (is.null(process$strength)) 1 else process$strength, nrow(h))
  coverage <- rowMeans(h^2)
  if (!is.null(process$nyquist)) {
    resolved <- apply(t(abs(k)) <= process$nyquist * (1 + 1e-9), 2, all)
    centred <- strength - stats::weighted.mean(strength, coverage)
    return(list(J = resolved * waves(k, process$x) %*% (h * centred)))
  }
  share <- if (weighted) coverage else 1 / design$volume
  intensity <- sum(share * strength)
  J <- waves(k, process$x) %*% (h * strength) - intensity * design$transform(k)
  list(J = J, intensity = intensity, atom = sum(share * strength^2))
}

# The debiased partial spectrum of the first two processes given the rest, by least squares.
direct_spectrum <- function(transforms) {
  at <- function(row) {
    J <- sapply(transforms, function(one) one$J[row, ])
    pair <- J[, 1:2]
    rank <- 0
    if (ncol(J) > 2) {
      adjusters <- svd(J[, -(1:2), drop = FALSE])
      rank <- sum(adjusters$d > 1e-8 * adjusters$d[1])
      basis <- adjusters$u[, seq_len(rank), drop = FALSE]
      pair <- pair - basis %*% (Conj(t(basis)) %*% pair)
    }
    sum(pair[, 1] * Conj(pair[, 2])) / (nrow(J) - rank)
  }
  vapply(seq_len(nrow(transforms[[1]]$J)), at, 0i)
}

# K less the ball's volume, with no lag correction.
direct_excess <- function(processes, design, r, kmax, dk = 1 / design$sides, shells = TRUE) {
  d <- length(design$sides)
  k <- all_combinations(lapply(dk, function(step) step * (-floor(kmax / step):floor(kmax / step))))
  size <- sqrt(rowSums(k^2))
  transforms <- lapply(processes, direct_transform, design, k, weighted = FALSE)
  atom <- if (identical(processes[[1]], processes[[2]])) transforms[[1]]$atom else 0
  f <- Re(direct_spectrum(transforms)) - atom
  ball <- function(k, r) {
    x <- pmax(2 * pi * k * r, 1e-4)
    r^d * switch(
      d, 2 * sin(x) / x, 2 * pi * besselJ(x, 1) / x, 4 * pi * (sin(x) - x * cos(x)) / x^3
    )
  }
  shell <- factor(ceiling(size / min(dk) - 1e-9), seq_len(floor(kmax / min(dk) + 1e-9)))
  over_shell <- function(s, r) {
    integrand <- function(k) ball(k, r) * switch(d, 2, 2 * pi * k, 4 * pi * k^2)
    stats::integrate(integrand, (s - 1) * min(dk), s * min(dk), rel.tol = 1e-10)$value
  }
  at <- function(r) {
    if (!shells) {
      return(sum(f * ball(size, r)) * prod(dk))
    }
    sum(tapply(f, shell, mean) * vapply(seq_len(nlevels(shell)), over_shell, 0, r))
  }
  vapply(r, at, 0) / (transforms[[1]]$intensity * transforms[[2]]$intensity)
}

type_processes <- function(X, types, origin) {
  coords <- t(t(as.matrix(spatstat.geom::coords(X))) - origin)
  lapply(types, function(type) list(x = coords[spatstat.geom::marks(X) == type, , drop = FALSE]))
}
