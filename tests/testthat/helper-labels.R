# The partial curve and the test of labels in the plane, written plainly from their formulae. It
# shares no code with the package, and has no strata or weights.

plain_spacing <- function(X) stats::median(spatstat.geom::nndist(X, k = 18)) * sqrt(pi / 18)

# Ordered pairs by the two types and ring. A ring's outer edge is in spacings.
plain_counts <- function(X, edges) {
  pairs <- spatstat.geom::closepairs(X, max(edges) * plain_spacing(X), what = "ijd")
  ring <- cut(pairs$d / plain_spacing(X), c(0, edges))
  unclass(table(X$marks[pairs$i], X$marks[pairs$j], ring))
}

plain_chance <- function(pairs, sizes) {
  pooled <- outer(rowSums(pairs), rowSums(pairs)) / sum(pairs)
  pooled * (1 - diag(1 / sizes)) * sum(sizes) / (sum(sizes) - 1)
}

plain_median <- function(x) sort(x)[(length(x) + 1) %/% 2]

# The outer products v v', fitted to the pseudo-inverses off their diagonals, and the pairs'
# weights.
plain_competition <- function(inverses, shares, energy) {
  targets <- lapply(inverses, function(A) -stats::cov2cor(A))
  loadings <- rep(list(sqrt(shares / (1 - shares))), length(inverses))
  apart <- weights <- 1 - diag(length(shares))
  for (steps in c(25, rep(8, 6))) {
    improve <- function(target, v) {
      for (step in seq_len(steps)) {
        best <- c((weights * target) %*% v / weights %*% v^2)
        v <- pmin(pmax((v + best) / 2, 1e-4), 3)
      }
      v
    }
    loadings <- Map(improve, targets, loadings)
    used <- weights
    square <- function(target, v, share) share * (target - v %o% v)^2
    misfits <- Map(square, targets, loadings, energy)
    misfit <- Reduce(`+`, misfits)
    weights <- apart / (1 + misfit / (1.5^2 * plain_median(misfit[lower.tri(misfit)])))
  }
  product <- function(v, A) (v %o% v) * sqrt(diag(A) %o% diag(A))
  raise <- function(v, target) {
    pmax(v, pmin(vapply(seq_along(v), function(i) plain_median(target[-i, i] / v[-i]), 0), 3))
  }
  list(
    products = Map(product, loadings, inverses), weights = used * (1 + 1 / 1.5^2),
    raised = Map(product, Map(raise, loadings, targets), inverses)
  )
}

# At each of 200 wavenumbers, the labels' spectrum and the transforms to and from the rings.
plain_spectra <- function(counts, edges, sizes) {
  k <- (1:200 - 0.5) / 200
  discs <- outer(k, c(0, edges), function(k, r) r * besselJ(2 * pi * k * r, 1) / k)
  rings <- t(diff(t(discs)))
  hann <- cos(pi * (edges - diff(c(0, edges)) / 2) / 24)^2
  shares <- apply(counts, 1, sum) / sum(counts)
  relative <- apply(counts, 3, function(pairs) {
    (pairs - plain_chance(pairs, sizes)) / (rowSums(pairs) %o% rowSums(pairs) / sum(pairs))
  })
  at <- function(wave) sqrt(shares %o% shares) * c(relative %*% (wave * hann))
  list(
    k = k, excesses = apply(rings, 1, at, simplify = FALSE), shares = shares, hann = hann,
    noise = c(rings^2 %*% (hann^2 / apply(counts, 3, sum)) - (rings %*% hann / sum(sizes))^2),
    volumes = 2 * pi * k / 200,
    mean_waves = t(rings) / (pi * diff(c(0, edges^2)))
  )
}

# For types `i` and `j`, given some others, at each wavenumber: what is explained, the size of the
# competition, and the partial and ordinary dispersions.
plain_terms <- function(spectra, i, j, given) {
  p <- spectra$shares
  identity <- diag(length(p))
  projection <- identity - sqrt(p %o% p)
  floored <- lapply(spectra$excesses, function(X) {
    parts <- eigen(identity + projection %*% X %*% projection, TRUE)
    parts$vectors %*% (pmax(parts$values, 0.2) * t(parts$vectors))
  })
  inverses <- lapply(floored, function(f) solve(f) - sqrt(p %o% p))
  energy <- besselJ(4 * pi * spectra$k, 1)^2 / spectra$k
  competition <- plain_competition(inverses, p, energy / sum(energy))
  at <- function(X, f, A, V, raised, noise) {
    G <- A + V
    free <- solve(G)
    pair <- c(i, j)
    debiasing <- 1 / (1 - length(given) * noise)
    left <- debiasing *
      (free[pair, pair] - free[pair, given] %*% solve(free[given, given], free[given, pair]))
    dilution <- prod(1 - p[pair])
    leverage <- G[i, i] * G[j, j] / (A[i, i] * A[j, j] - V[i, j]^2) - 1
    fitting <- dilution * (1 + leverage) / (1 + competition$weights[i, j] * leverage)^2
    patchiness <- function(own) prod(pmax((own - p[pair]) / (1 - p[pair]), 0))
    partial <- debiasing * patchiness(diag(left)) * det(left) / prod(diag(left))
    c(
      explained = f[i, j] - dilution * left[1, 2] +
        (i == j) * (dilution - 1 + (2 - dilution) * noise),
      competition = dilution * V[i, j] * (1 / (G[i, i] * G[j, j]) - 1),
      raised = dilution * raised[i, j] * (1 / (G[i, i] * G[j, j]) - 1),
      partial = partial, ordinary = patchiness(1 + diag(X)[pair]), fitted = partial * fitting
    )
  }
  fits <- competition[c("products", "raised")]
  t(mapply(at, spectra$excesses, floored, inverses, fits[[1]], fits[[2]], spectra$noise))
}

# The blocks' sum of squares within `r`, for four blocks: halves in x, each halved in y.
# A pair belongs to the block of one of its ends, so the two ends' answers are averaged.
plain_blocks <- function(X, i, j, r) {
  east <- rank(X$x) > X$n %/% 2
  block <- 2 * east + stats::ave(X$y, east, FUN = function(y) rank(y) > length(y) %/% 2)
  pairs <- spatstat.geom::closepairs(X, r, what = "indices")
  counts <- table(X$marks[pairs$i], X$marks[pairs$j], block[pairs$i])
  part <- function(by_block) by_block / sum(by_block)
  observed <- (counts[i, j, ] + counts[j, i, ]) / 2
  owed <- part(colSums(counts[i, , ])) + part(colSums(counts[j, , ])) - part(apply(counts, 3, sum))
  sum((observed - sum(observed) * owed)^2)
}

# At 1 to 4 spacings: the pairs observed, expected by chance and predicted, and for two different
# types the deviation. `i`, `j` and `given` are positions among the levels.
plain_labels <- function(X, i, j, given) {
  edges <- seq(1, 12, by = 0.5)
  counts <- plain_counts(X, edges)
  sizes <- tabulate(X$marks)
  spectra <- plain_spectra(counts, edges, sizes)
  stopifnot(length(sizes) * spectra$noise < 0.6)
  terms <- plain_terms(spectra, i, j, given)
  within <- function(last) {
    pairs <- apply(counts[, , 1:last, drop = FALSE], 1:2, sum)
    seen <- prop.table(apply(counts, 3, sum) * (seq_along(edges) <= last))
    a <- rowSums(pairs) / sum(pairs)
    backward <- c((seen / pmax(spectra$hann, 0.25)) %*% spectra$mean_waves) * spectra$volumes
    in_pairs <- c(backward %*% terms[, 1:3]) * sum(pairs) * a[i] * a[j] /
      sqrt(spectra$shares[i] * spectra$shares[j])
    energy <- prop.table(c(seen %*% spectra$mean_waves)^2 * spectra$volumes)
    patchiness <- pmax(c(energy %*% terms[, 4:5]), 1)
    O <- pairs[i, j]
    E <- plain_chance(pairs, sizes)[i, j]
    Q <- max(E + in_pairs[1], min(O, E / 10))
    counting <- sum(pairs) * a[i] * a[j] * ((1 - a[i]) * (1 - a[j]) + a[i] * a[j]) / E
    blocks <- plain_blocks(X, i, j, edges[last] * plain_spacing(X)) / max(O, E)
    phi <- max(counting * patchiness[2], blocks) * patchiness[1] / patchiness[2]
    counted <- phi * (O + 2 * max(Q, E / 2)) / 3 + max(phi - counting, 0) * max(O - Q, 0) / 3
    fitting <- sum(energy * terms[, "fitted"]) / sum(energy * terms[, "partial"])
    competition <- max(abs(in_pairs[2]), min(in_pairs[3], -in_pairs[1]))
    variance <- counted * (0.9 * fitting + 0.1) + (0.07 * in_pairs[1])^2 + (0.5 * competition)^2
    unname(c(O, E, Q, (O - Q) / sqrt(variance)))
  }
  found <- t(vapply(1:7, within, numeric(4)))
  stats::setNames(as.data.frame(found), c("observed", "chance", "predicted", "deviation"))
}
