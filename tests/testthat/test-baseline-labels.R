# The ordinary K of labels, from the matrix of all distances.
counted_k <- function(X, i, j, r, strata = rep(1, npoints(X)), weights = rep(1, npoints(X))) {
  type <- marks(X)
  weights <- weights / ave(weights, type)
  distances <- as.matrix(dist(coords(X)))
  at <- function(r) {
    close <- (distances <= r) * outer(weights, weights)
    diag(close) <- 0
    chance <- 0
    for (s in unique(strata)) {
      for (t in unique(strata)) {
        part <- close * outer(strata == s, strata == t)
        n <- sum(strata == s)
        alike <- if (i == j) 1 - 1 / sum(strata == s & type == i) else 1
        chance <- chance + sum(part[type == i, ]) * sum(part[, type == j]) / sum(part) *
          if (s == t) alike * n / (n - 1) else 1
      }
    }
    sum(close[type == i, type == j]) / chance
  }
  vapply(r, at, 0) * if (ncol(coords(X)) == 2) pi * r^2 else 4 / 3 * pi * r^3
}

test_that("the ordinary curve is a count of pairs, with strata, weights, ties and depth", {
  set.seed(1)
  X <- packed_tissue(22)
  r <- c(1, 1.7, 5, 13)
  strata <- ifelse(X$x > 9, "east", "west")
  weights <- rexp(npoints(X))
  spots <- setmarks(as.ppp(expand.grid(1:15, 1:15), square(16)), sample(marks(X), 225))
  volume <- box_pattern(matrix(runif(900, 0, 6), 300), rep(list(c(0, 6)), 3), marks(X)[1:300])
  for (j in c("a", "b")) {
    found <- function(X, ...) by_labels(partialK, X, "a", j, r = r, ...)$ordinary
    for (pattern in list(X, spots, volume)) {
      expect_equal(found(pattern), counted_k(pattern, "a", j, r))
    }
    expect_equal(
      found(X, strata = strata, weights = weights), counted_k(X, "a", j, r, strata, weights)
    )
  }
})

test_that("no result depends on the window, units, threads or other distances", {
  set.seed(2)
  X <- recruited_tissue(40, "X")
  wanted <- by_labels(partialGraph, X)
  wide <- ppp(X$x, X$y, window = disc(500), marks = marks(X))
  expect_identical(by_labels(partialGraph, wide)$partial, wanted$partial)
  withr::with_options(
    list(partialK.threads = 1), expect_identical(by_labels(partialGraph, X), wanted)
  )
  moved <- shift(affine(X, 1e3 * diag(2)), c(5e5, 6e6))
  expect_equal(by_labels(partialGraph, moved)$partial$p, wanted$partial$p, tolerance = 1e-5)
  for (f in list(partialK, partialPcf)) {
    curve <- function(r) by_labels(f, X, "X", "Y", r = r)$partial
    # The explained pairs are summed in single precision.
    expect_close(curve(c(0.3, 2.2, 7, 20))[2:3] / c(curve(2.2), curve(7)), 1, 1e-5)
  }
})

test_that("a shared cause is removed, at short and long range, and a direct link is kept", {
  set.seed(3)
  relative <- function(X, ...) {
    curve <- by_labels(partialK, X, "X", "Y", r = c(2, 4, 9), ...)
    c(excess(curve), excess(curve, "ordinary")) / curve$theo
  }
  shared <- replicate(8, relative(recruited_tissue(70, "Z"), given = "Z"))
  expect_gt(mean(shared[4, ]), 0.5)
  expect_mean(shared[1:3, ], 0, bias = 0.12 * rowMeans(shared[4:6, ]))
  graph <- as.data.frame(by_labels(partialGraph, recruited_tissue(70, "X")))
  expect_setequal(with(graph, paste0(i, j)[edge & sign > 0]), c("ZX", "XY"))
  expect_true(all(graph$effect > -1))
})

test_that("for random labels, deviations have mean 0 and variance near 1, in any share", {
  set.seed(4)
  deviations <- replicate(120, {
    X <- packed_tissue(32, c(a = 0.7, b = 0.15, c = 0.05, d = 0.05, e = 0.05))
    one <- function(i, j) by_labels(partialTest, X, i, j, r = 2, nsim = 1)$estimate[["deviation"]]
    c(one("a", "a"), one("a", "c"), one("b", "b"), one("c", "d"))
  })
  expect_mean(deviations, 0)
  expect_close(apply(deviations, 1, sd), 0.95, 0.2)
})

test_that("a rare type's null curves have no pair as often as shuffled labels have none", {
  set.seed(6)
  X <- packed_tissue(40, c(a = 0.5, b = 0.5))
  empty_share <- function() {
    X <- setmarks(X, factor(replace(as.character(marks(X)), sample(npoints(X), 15), "rare")))
    run <- function(f) by_labels(f, X, "rare", given = character(0), fun = "K", r = c(0, 2))
    # A pair is counted from both ends, and the null curves are continuous.
    half_a_pair <- pi * 2^2 / run(partialTest)$predicted
    mean(as.data.frame(attr(run(partialEnvelope), "simfuns"))[2, -1] < half_a_pair)
  }
  apart <- replicate(2000, min(dist(cbind(X$x, X$y)[sample(npoints(X), 15), ])) > 2)
  expect_close(mean(replicate(6, empty_share())), mean(apart), 0.06)
})

test_that("the envelope and the test agree, and the band holds the curve", {
  set.seed(5)
  X <- packed_tissue(30, c(a = 0.9, b = 0.05, c = 0.05))
  for (null in c("residual", "labels")) {
    run <- function(f, ...) {
      withr::with_seed(1, by_labels(f, X, "b", "c", null = null, nsim = 39, ...))
    }
    p <- run(partialTest)$p.value
    for (alpha in setdiff(c(0.05, 0.5, p - 0.025, p), 1)) {
      expect_equal(any(outside_band(run(partialEnvelope, alpha = alpha))), p <= alpha)
    }
  }
  band <- by_labels(partialBand, X, "b", "c")
  expect_true(with(band, all(lo < partial & partial < hi & lo < theo & theo < hi)))
})

test_that("all pairs, one pair and a study agree, and pooled types still count", {
  set.seed(6)
  X <- recruited_tissue(40, "X")
  pair <- by_labels(partialL, X, "X", "Y", r = 1:4)
  expect_same(by_labels(partialPairs, X, r = 1:4)["X", "Y"], pair)
  expect_same(repeating(by_labels(partialStudy, list(X, X), r = 1:4))$results[[2]]["X", "Y"], pair)
  expect_equal(by_labels(partialL, X, "X", "Y", character(0), r = 1:4)$partial, pair$ordinary)
  expect_equal(by_labels(partialL, X, "X", "Y", r = 1:4, mincount = 500)$ordinary, pair$ordinary)
  expect_output(print(pair), "labels among")
})

test_that("what has no meaning for labels is refused by name", {
  for (bad in list(
    list(tapers = 9), list(kmax = 9), list(sector = c(0, 90)), list(debias = FALSE)
  )) {
    expect_refusal(do.call(by_labels, c(list(partialL, woods), bad)), names(bad))
  }
  for (f in list(partialC, partialKernel, partialSpectrum, partialCheck)) {
    expect_refusal(by_labels(f, woods), "cannot be used with")
  }
  expect_refusal(by_labels(partialTest, woods, null = "shift"), "moves the points")
})

test_that("degenerate and very large problems end with a result or a reason", {
  set.seed(7)
  expect_refusal(by_labels(partialL, unmark(woods)), "two or more types")
  expect_refusal(by_labels(partialL, woods[1]) |> suppressMessages(), "two or more types")
  together <- ppp(rep(0.5, 9000), rep(0.5, 9000), marks = gl(2, 4500), check = FALSE)
  expect_refusal(by_labels(partialGraph, together), "lie at one place")
  many <- by_labels(partialPairs, uniform_types(6000, 1:300), r = 0.05)
  expect_lt(abs(mean(many$partial) / 0.05 - 1), 0.1)
  expect_refusal(by_labels(partialK, uniform_types(8e5), r = 1), "pairs of points")
})

test_that("a test at distances that no two cells reach is warned of", {
  set.seed(1)
  X <- recruited_tissue(30, "X")
  expect_caution(partialGraph(X, baseline = "labels", r = 0.2), "hardly any pairs")
})
