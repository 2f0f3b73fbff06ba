test_that("every reference value for Lansing Woods is matched", {
  reference <- read.csv(test_path("fixtures", "lansing.csv"))
  lansing <- spatstat.data::lansing
  for (rows in split(reference, reference$correction)) {
    expect_caution(
      pairs <- partialPairs(
        lansing, "K",
        r = sort(unique(rows$r)), tapers = c(4, 4), kmax = 60, correction = rows$correction[1]
      ),
      "1 point lies exactly on another"
    )
    both <- merge(rows, as.data.frame(pairs), by = c("i", "j", "r"))
    expect_equal(nrow(both), nrow(rows))
    product <- intensity(lansing)[both$i] * intensity(lansing)[both$j]
    allowed <- 1e-4 * (pi * both$r^2 + 1 / sqrt(product))
    expect_close(both$partial.y, both$partial.x, allowed)
    expect_close(both$ordinary.y, both$ordinary.x, allowed)
  }
})

expect_direct <- function(X, types, design, origin, r, kmax, ..., dk = 1 / design$sides) {
  for (inversion in c("shells", "direct")) {
    found <- partialK(
      X, types[1], types[2], types[-(1:2)], ...,
      r = r, kmax = kmax, dk = dk, correction = "none", inversion = inversion
    )
    direct <- function(types) {
      direct_excess(type_processes(X, types, origin), design, r, kmax, dk, inversion == "shells")
    }
    expect_close(excess(found), direct(types), 1e-5 * max(found$theo))
    expect_close(excess(found, "ordinary"), direct(types[1:2]), 1e-5 * max(found$theo))
  }
}

test_that("an offset rectangle matches direct sums, for subsets of the types and any spacing", {
  set.seed(1)
  X <- uniform_types(240, letters[1:5], owin(c(-7, -4), c(100, 102)))
  design <- sine_design(c(3, 2), c(4, 3))
  check <- function(types, ...) {
    expect_direct(X, types, design, c(-7, 100), c(0.05, 0.2, 0.5), 4.2, tapers = c(4, 3), ...)
  }
  check(c("a", "b", "c", "d", "e"))
  check(c("d", "b", "e"))
  check(c("c", "c", "a", "e"))
  check(c("a", "b", "c"), dk = c(0.7, 0.4))
})

test_that("a line and a box match direct sums", {
  set.seed(2)
  marks <- factor(rep(c("a", "b", "c"), 40))
  line <- box_pattern(matrix(runif(120, 5, 15)), list(c(5, 15)), marks)
  expect_direct(line, c("a", "a", "b", "c"), sine_design(10, 7), 5, c(0.1, 0.6), 9.05, tapers = 7)
  coords <- cbind(runif(120, 1, 3), runif(120, 0, 1), runif(120, -1.5, 0))
  box <- box_pattern(coords, list(c(1, 3), c(0, 1), c(-1.5, 0)), marks)
  design <- sine_design(c(2, 1, 1.5), c(3, 2, 2))
  expect_direct(box, c("a", "b", "c"), design, c(1, 0, -1.5), c(0.1, 0.3), 3.1, tapers = c(3, 2, 2))
})

test_that("a polygon with a hole, and a mask, match direct sums", {
  set.seed(3)
  polygon <- shift(affine(holed_polygon(), diag(c(3, 2))), c(10, -5))
  mask <- as.mask(polygon, dimyx = c(14, 19))
  for (window in list(polygon, mask)) {
    X <- uniform_types(150, window = window)
    tapers <- makeTapers(X, 8)
    design <- slepian_design(
      tapers, (if (is.mask(window)) mask_indicator else polygon_indicator)(window)
    )
    expect_direct(
      X, c("a", "b", "c"), design, tapers$region$origin, c(0.1, 0.4), 3.1, tapers = tapers
    )
  }
})

test_that("weights and a coarse field match direct sums", {
  set.seed(4)
  window <- owin(c(2, 5), c(0, 2))
  X <- uniform_types(150, window = window)
  weights <- rexp(150)
  field <- as.im(matrix(rnorm(8 * 15), 8, 15), window)
  found <- partialK(
    X, "a", "a",
    covariates = list(field = field), weights = weights, r = c(0.1, 0.4), kmax = 4.2,
    tapers = c(4, 3), dk = 1 / c(3, 2), correction = "none"
  )
  processes <- type_processes(X, c("a", "a", "b", "c"), c(2, 0))
  for (at in 1:4) {
    processes[[at]]$strength <- weights[marks(X) == c("a", "a", "b", "c")[at]]
  }
  pixels <- as.data.frame(field)
  processes[[5]] <- list(
    x = cbind(pixels$x - 2, pixels$y), strength = pixels$value, nyquist = c(2.5, 2)
  )
  expect_close(
    excess(found), direct_excess(processes, sine_design(c(3, 2), c(4, 3)), found$r, 4.2), 5e-6
  )
})

test_that("the closed forms give the published table", {
  at <- function(name) known_excess(cluster_spectra[[name]], c(2, 5, 10, 20))
  expect_close(at("XY, ordinary"), c(22.1, 79.0, 99.8, 100.0), 0.051)
  expect_close(at("XZ given Y"), c(21.7, 31.3, 24.7, 25.0), 0.051)
  expect_close(at("ZZ given X, Y"), c(-40.0, -98.3, -84.0, -85.7), 0.051)
})

# Smoothing by the tapers and kmax leaves a bias, allowed for as 2% of the ordinary excess.
expect_known_answers <- function(patterns, r, dimension = 2, scale = 1, ...) {
  for (known in cluster_spectra) {
    estimate <- function(X) excess(partialK(X, known$i, known$j, known$given, r = r, ...))
    wanted <- known_excess(known, r, dimension, scale)
    expect_mean(vapply(patterns, estimate, r), wanted, bias = 2 * scale)
  }
}

test_that("simulation means match the known answers on a square", {
  set.seed(5)
  patterns <- replicate(40, rPartialModel("independent", square(300)), simplify = FALSE)
  expect_known_answers(patterns, c(2, 5, 10, 20))
})

test_that("simulation means match the known answers in a polygon with a hole, and in a mask", {
  set.seed(6)
  for (window in list(holed_polygon(350), as.mask(holed_polygon(350), dimyx = 60))) {
    patterns <- replicate(15, rPartialModel("independent", window), simplify = FALSE)
    expect_known_answers(patterns, c(2, 5, 10), tapers = makeTapers(window))
  }
})

test_that("simulation means match the known answers in one and three dimensions", {
  set.seed(7)
  expect_known_answers(replicate(20, offspring_in_box(20000, 1, 0.05), FALSE), c(2, 5, 10), 1, 0.2)
  expect_known_answers(replicate(10, offspring_in_box(120, 3, 0.001), FALSE), c(2, 5, 10), 3, 10)
})

test_that("without debiasing, a type seems to repel itself at short range", {
  set.seed(8)
  patterns <- replicate(20, rPartialModel("independent", square(200)), simplify = FALSE)
  raw <- vapply(
    patterns, function(X) partialK(X, "X", r = c(1, 2), debias = FALSE)$partial, c(0, 0)
  )
  # Two adjusters of 16 tapers remove an eighth of the atom, which is 1 / 0.03 in units of K.
  expect_mean(raw, pi * c(1, 2)^2 - 1 / 8 / 0.03, bias = 1.5)
  expect_lt(mean(raw[1, ]), 0)
})

test_that("the ordinary L of urkiola is close to spatstat's", {
  X <- spatstat.data::urkiola
  for (pair in list(c("birch", "birch"), c("birch", "oak"), c("oak", "oak"))) {
    classical <- Lcross(X, pair[1], pair[2], r = 0:10, correction = "translate")$trans[-(1:2)]
    expect_close(partialL(X, pair[1], pair[2], r = 2:10)$ordinary, classical, 0.25)
  }
})

test_that("K, L, C and the pair correlation describe one covariance", {
  set.seed(9)
  line <- offspring_in_box(2000, 1, 0.05)
  for (X in list(line, rPartialModel(), offspring_in_box(50, 3, 0.001))) {
    d <- ncol(coords(X))
    ball <- c(2, pi, 4 * pi / 3)[d]
    r <- seq(0, 8, by = 0.02)
    estimate <- function(f, ...) f(X, "X", "Z", r = r, kmax = 0.4, ...)$partial
    K <- estimate(partialK)
    L <- estimate(partialL)
    expect_equal(sign(L) * ball * abs(L)^d, K)
    expect_close(cor(estimate(partialC), K - ball * r^d), 1, 1e-12)
    g <- estimate(partialPcf, bw = 0)
    expect_close(diff(K) / diff(ball * r^d), (g[-1] + g[-length(g)]) / 2, 0.002 * max(g))
    expect_true(is.finite(estimate(partialPcf)[1]))
  }
})

test_that("a pattern of over 46,341 points of a type is right", {
  set.seed(10)
  curve <- partialK(runifpoint(60000), r = c(0.01, 0.03))
  expect_close(curve$partial / curve$theo, 1, 0.01)
})

test_that("fifty types, which are swept in many blocks, match direct sums", {
  set.seed(1)
  X <- spatstat.random::runifpoint(2000, square(1))
  marks(X) <- factor(sample(50, 2000, replace = TRUE))
  types <- as.character(1:50)
  design <- sine_design(c(1, 1), c(10, 10))
  suppressMessages(expect_direct(X, types, design, c(0, 0), c(0.03, 0.06), 6, tapers = c(10, 10)))
})

test_that("a large lattice, which has single-precision FFTs, matches direct sums", {
  set.seed(1)
  X <- spatstat.random::runifpoint(60, square(1))
  r <- c(0.004, 0.02)
  found <- partialK(X, r = r, kmax = 200, dk = 10, tapers = c(2, 2), correction = "none")
  process <- list(x = cbind(X$x, X$y))
  wanted <- direct_excess(list(process, process), sine_design(c(1, 1), c(2, 2)), r, 200, c(10, 10))
  expect_close(excess(found), wanted, 1e-5 * max(found$theo))
})

test_that("with very many types close pairs take over sooner, and a link is as large", {
  set.seed(1)
  X <- spatstat.random::runifpoint(14000, square(1))
  marks(X) <- factor(rep(1:100, 140))
  hosts <- X[marks(X) == 1]
  X[marks(X) == 2] <- setmarks(spatstat.geom::rjitter(hosts, 0.01), factor(2, 1:100))
  curve <- suppressMessages(partialK(X, 1, 2, r = c(0, 0.02)))
  expect_lt(attr(curve, "settings")$kmax, 0.7 * sqrt(14000))
  # Each host has one partner, so the excess is one over the intensity.
  expect_close(excess(curve)[2], 1 / 140, 0.15 / 140)
})
