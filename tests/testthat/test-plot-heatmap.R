test_that("many types with long names default to a heat map that has every name", {
  set.seed(1)
  names <- paste("a rather long name for cell type", 1:30)
  X <- uniform_types(3000, names)
  for (result in list(partialPairs(X, baseline = "labels"), partialGraph(X, baseline = "labels"))) {
    expect_equal(as.vector(table(drawn_text(plot(result)))[names]), rep(2, 30))
    skip_if_not_installed("ggplot2")
    expect_true(all(names %in% drawn_text(ggplot2::autoplot(result))))
  }
})

test_that("a heat map shows the same ratio whichever function was estimated", {
  heat <- function(fun) {
    pairs_heat(partialPairs(woods, fun, r = 0.05), levels(marks(woods)), NULL, "ordinary")
  }
  wanted <- heat("K")$values
  expect_equal(heat("L")$values, wanted)
  expect_close(
    heat("C")$values[rownames(wanted), colnames(wanted)][-(0:5 * 7 + 1)], wanted[-(0:5 * 7 + 1)],
    0.25
  )
  classical <- Kcross(woods, "hickory", "maple", r = 0:5 / 100)
  expect_close(wanted["hickory", "maple"], log(classical$iso / classical$theo)[6], 0.1)
  expect_refusal(plot(partialPairs(woods), style = "heatmap", r = 3), "curves run from")
})

test_that("like types come together", {
  pairs <- combn(letters[1:6], 2)
  alike <- match(pairs[1, ], letters) %% 2 == match(pairs[2, ], letters) %% 2
  heat <- new_heat(letters[1:6], pairs[1, ], pairs[2, ], alike - 0.5, title = "", key = "")
  expect_equal(rle(match(rownames(heat$values), letters) %% 2)$lengths, c(3, 3))
})

test_that("an estimate from a few points is never the darkest cell", {
  set.seed(2)
  X <- patchy_labels(packed_tissue(70), 6, 1, linked = TRUE)
  X <- setmarks(X, replace(paste(marks(X)), c(50, nnwhich(X, k = 1:3)[50, ]), c("y", "z")))
  graph <- quietly(by_labels(partialGraph, X))
  expect_equal(with(graph$partial, paste(i, j)[which.max(effect)]), "y z")
  heat <- graph_heat(graph, "partial")
  expect_lte(max(abs(heat$values[!heat$marked]), na.rm = TRUE), heat$values["b", "c"] / 2)
  heat <- pairs_heat(quietly(by_labels(partialPairs, X)), graph$types, NULL, "partial")
  expect_lt(heat$values["y", "z"], heat$limit)
})
