test_that("observed numbers are counts, and rows lead back to the pattern", {
  set.seed(1)
  X <- recruited_tissue(40, "X")
  marks(X)[3] <- NA
  for (j in c("X", "Y")) {
    expect_caution(near <- partialNeighbours(X, "X", j, 2, baseline = "labels"), "Dropped 1 point")
    expect_equal(near$index, which(marks(X) == "X"))
    counted <- rowSums(crossdist(X[near$index], X[which(marks(X) == j)]) <= 2) - (j == "X")
    expect_equal(near$observed, counted)
  }
  expect_true(all(c("Y within 2 of each X", "Y") %in% trimws(drawn_text(plot(near)))))
})

test_that("predictions add up to the curve's, and follow the shared cause", {
  set.seed(2)
  X <- recruited_tissue(90, "Z")
  near <- partialNeighbours(X, "X", "Y", 2.5, given = "Z", baseline = "labels")
  curve <- partialK(X, "X", "Y", r = 2.5, given = "Z", baseline = "labels")
  expect_close(sum(near$predicted) / sum(near$observed), 1 - excess(curve) / curve$ordinary, 1e-6)
  sources <- tabulate(crosspairs(X, X[marks(X) == "Z"], 2.2, what = "indices")$i, npoints(X))
  around <- crosspairs(X[near$index], X, 2.5, what = "indices")
  expect_gt(cor(near$predicted, rowsum(sources[around$j], around$i)[, 1]), 0.75)

  X <- rPartialModel("independent", square(300))
  near <- partialNeighbours(X, "X", "Y", 4)
  expect_close(sum(near$predicted) / sum(near$observed), 1, 0.1)
  expect_close(coef(lm(observed ~ predicted, near))[2], 1, 0.25)
})
