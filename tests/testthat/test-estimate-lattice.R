test_that("a kmax that is set, and the paper's formula, mean the lattice alone", {
  reach <- function(...) attr(partialK(woods, ...), "settings")$reach
  expect_equal(reach(), 3 / sqrt(npoints(woods)))
  expect_null(reach(kmax = 60))
  expect_null(reach(correction = "none"))
})

test_that("an awkward dk is rounded aloud, and recorded", {
  expect_message(curve <- partialK(woods, dk = pi / 2), "Rounded `dk` to 1.5")
  expect_equal(attr(curve, "settings")$dk, c(1.5, 1.5))
  expect_refusal(partialK(woods, dk = 1e-5), "far from one over")
})

test_that("many rare types stay unbiased, and pooling is suggested and works", {
  set.seed(2)
  types <- c(rep(c("a", "b"), 1000), rep(1:60, 3))
  one <- function() setmarks(runifpoint(length(types)), factor(types))
  r <- c(0.01, 0.03)
  expect_message(full <- partialK(X <- one(), "a", r = r), "mincount = 50.*60 rarest")
  expect_mean(replicate(10, excess(suppressMessages(partialK(one(), "a", r = r)))), 0)
  pooled <- partialK(X, "a", r = r, mincount = 50)
  expect_same(pooled, partialK(setmarks(X, ifelse(types %in% 1:60, "rare", types)), "a", r = r))
  expect_gt(attr(pooled, "settings")$range, 2 * attr(full, "settings")$range)
  expect_equal(partialPairs(X, mincount = 50)$types, c("a", "b"))
})
