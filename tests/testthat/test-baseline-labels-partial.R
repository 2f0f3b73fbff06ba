explained_share <- function(X, i, j, r, ...) {
  curve <- quietly(by_labels(partialK, X, i, j, r = r, ...))
  1 - curve$partial / curve$ordinary
}

test_that("the explained pairs are those of a direct computation, whatever is adjusted for", {
  set.seed(1)
  X <- patchy_labels(packed_tissue(34), 6, 1, linked = TRUE)
  cases <- list(
    list(), list(given = c("a", "e")), list(niche = 9), list(weights = rgamma(npoints(X), 4)),
    list(strata = 1 + (X$x > 12) + (X$y > 20))
  )
  for (pair in list(c("b", "c"), c("d", "d"))) {
    for (case in cases) {
      arguments <- c(list(X, pair[1], pair[2], 2.6), case)
      expect_close(do.call(explained_share, arguments), do.call(plain_explained, arguments), 1e-4)
    }
    depth <- X$x + 5 * sin(X$y)
    expect_close(
      explained_share(X, pair[1], pair[2], 2.6, covariates = list(depth = depth)),
      plain_explained(X, pair[1], pair[2], 2.6, covariate = depth), 1e-4
    )
  }
  expect_gt(abs(explained_share(X, "d", "d", 2.6)), 0.01)
})

test_that("so they are in a volume, and among a thousand types", {
  set.seed(2)
  volume <- box_pattern(matrix(runif(3600, 0, 11), ncol = 3), rep(list(c(0, 11)), 3), gl(1, 1200))
  volume <- patchy_labels(volume, 5)
  expect_close(explained_share(volume, "a", "b", 2), plain_explained(volume, "a", "b", 2), 1e-4)

  counts <- c(60:21, 20, rep(1, 959))
  X <- runifpoint(sum(counts), square(50))
  X <- setmarks(X, factor(rep(seq_along(counts), counts)[rank(X$x + rnorm(X$n, sd = 40))]))
  for (j in c("2", "41")) {
    expect_close(explained_share(X, "1", j, 6), plain_explained(X, "1", j, 6), 1e-4)
  }
})

test_that("unrelated types explain nothing, however strong the association", {
  set.seed(3)
  X <- packed_tissue(70, setNames(rep(1, 12), letters[1:12]))
  inside <- nncross(X, X[sample(npoints(X), 12)], what = "dist") < 2.2
  X <- setmarks(X, factor(ifelse(inside, sample(c("x", "y"), npoints(X), TRUE), paste(marks(X)))))
  curve <- by_labels(partialK, X, "x", "y", r = 2.2)
  expect_gt(curve$ordinary / curve$theo, 10)
  expect_close(curve$partial / curve$ordinary, 1, 0.02)
})

test_that("a band, all the pairs and the neighbours have the one partial curve", {
  set.seed(4)
  X <- recruited_tissue(50, "Z")
  curve <- by_labels(partialK, X, "X", "Y", r = 2:3)
  expect_same(by_labels(partialBand, X, "X", "Y", fun = "K", r = 2:3), curve)
  expect_same(by_labels(partialPairs, X, "K", r = 2:3)["X", "Y"], curve)
  near <- by_labels(partialNeighbours, X, "X", "Y", r = 2)
  expect_close(
    1 - sum(near$predicted) / sum(near$observed), excess(curve)[1] / curve$ordinary[1], 1e-5
  )
})

test_that("three types have nothing to explain a pair, and a few sparse ones are told of space", {
  set.seed(5)
  curve <- by_labels(partialL, patchy_labels(packed_tissue(30), 3), "a", "b")
  expect_identical(curve$partial, curve$ordinary)
  expect_output(print(curve), "three\\s+types")
  expect_no_match(toString(capture.output(print(curve))), "space")
  expect_output(
    print(by_labels(partialGraph, uniform_types(600, 1:4))), "baseline\\s+=\\s+\"space\""
  )
})
