test_that("the partial curve and the deviations are those of a plain implementation", {
  set.seed(1)
  X <- patchy_labels(packed_tissue(50)[owin(c(0, 51), c(0, 40))], 7, linked = TRUE)
  r <- seq(1, 4, by = 0.5) * plain_spacing(X)
  cases <- list(list(2, 3, c(1, 4:7)), list(1, 5, c(2:4, 6:7)), list(4, 6, 1:2), list(2, 2, 3:7))
  for (case in cases) {
    wanted <- do.call(plain_labels, c(list(X), case))
    curve <- by_labels(partialK, X, case[[1]], case[[2]], case[[3]], r = r)
    relative <- with(wanted, (observed - predicted) / chance)
    expect_close(excess(curve) / curve$theo, relative, 0.002)
    if (case[[1]] != case[[2]]) {
      graph <- suppressWarnings(
        by_labels(partialGraph, X, types = unlist(case[1:2]), given = case[[3]], blocks = 4)
      )
      expect_close(graph$deviations$partial, wanted$deviation, 0.02 + 0.01 * abs(wanted$deviation))
    }
  }
})

test_that("independent patchy types do not repel, with strata, weights or any adjusters", {
  set.seed(2)
  X <- patchy_labels(packed_tissue(90), 8)
  east <- X$x > 45
  mixed <- setmarks(X, factor(ifelse(east, letters[9 - as.integer(marks(X))], paste(marks(X)))))
  volume <- box_pattern(matrix(runif(36000, 0, 23), ncol = 3), rep(list(c(0, 23)), 3), gl(1, 12000))
  graphs <- list(
    by_labels(partialGraph, X), by_labels(partialGraph, mixed, strata = east),
    by_labels(partialGraph, X, weights = rgamma(npoints(X), 3)),
    by_labels(partialGraph, X, given = c("a", "d")),
    by_labels(partialGraph, X, covariates = list(east = function(x, y) x > 45), given = "east"),
    by_labels(partialGraph, patchy_labels(volume, 8))
  )
  for (graph in graphs) {
    expect_lt(mean(graph$deviations$ordinary), -1)
    expect_close(mean(graph$deviations$partial), 0, 0.3)
    expect_gt(min(graph$partial$p.adjusted), 0.01)
  }
})

test_that("a link among patchy types is found by a graph, a band, neighbours and scores", {
  set.seed(3)
  X <- patchy_labels(packed_tissue(90), 8, 1, linked = TRUE)
  graph <- by_labels(partialGraph, X, alpha = 0.01)
  expect_equal(with(graph$partial, paste(i, j, sign)[edge]), "b c 1")
  expect_output(print(graph), "places\\s+removed")
  band <- function(j) by_labels(partialBand, X, "b", j)
  expect_true(with(band("c"), all(lo > theo)))
  expect_true(with(band("d"), all(lo < theo & theo < hi)))
  near <- by_labels(partialNeighbours, X, "a", "b")
  expect_close(sum(near$observed) / sum(near$predicted), 1, 0.25)
  scores <- partialScores(by_labels(partialStudy, list(X)))
  expect_close(median(scores), 0, 0.05)
})

test_that("with few types a repulsion comes with a caveat, and rare ones do not count", {
  set.seed(4)
  X <- patchy_labels(packed_tissue(70), 4)
  labels <- replace(paste(marks(X)), sample(npoints(X), 48), c("w", "x", "y", "z"))
  for (pattern in list(X, setmarks(X, factor(labels)))) {
    graph <- by_labels(partialGraph, pattern)
    expect_false(graph$settings$competition)
    expect_output(print(graph), "may be only")
  }
  expect_true(any(grepl("may be only", drawn_text(plot(graph)))))
  expect_true(any(grepl("may be only", drawn_text(plot(graph, style = "heatmap")))))
  for (f in list(partialTest, partialEnvelope, partialL)) {
    expect_output(print(by_labels(f, X, "a", "b")), "may be only")
  }
})

test_that("many types in a small image leave each one unbiased against itself", {
  set.seed(5)
  shares <- setNames(rep(1, 20), letters[1:20])
  relative <- replicate(12, {
    pairs <- by_labels(partialPairs, packed_tissue(45, shares), "K", r = c(2, 4))
    rowMeans((pairs$partial - pairs$ordinary)[, pairs$i == pairs$j]) / pairs$theo
  })
  expect_mean(relative, 0, bias = 0.02)
})

test_that("a type that holds nearly all the cells has no edge with tiny ones", {
  set.seed(6)
  shares <- c(most = 0.87, setNames(c(rep(0.02, 6), rep(0.001, 8)), letters[1:14]))
  largest <- replicate(10, {
    graph <- quietly(by_labels(partialGraph, packed_tissue(60, shares)))
    max(abs(graph$partial$deviation[graph$partial$i == "most"]), na.rm = TRUE)
  })
  expect_lt(max(largest), 4)
})
