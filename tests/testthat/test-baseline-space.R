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

# Among 38 other types, two have one patch each, and those lie a third of the side apart.
distant_patches <- function(deviation = 0.04) {
  patch <- function(x) ppp(rnorm(150, x, deviation), rnorm(150, 0.5, deviation))
  c(list(A = patch(0.33), B = patch(0.66)), split(uniform_types(3000, seq_len(38))))
}

test_that("the default dk folds in no broad patches, and a check finds what is folded in", {
  set.seed(3)
  X <- distant_patches()
  curve <- function(...) suppressMessages(partialK(X, "A", "B", r = 0.05, ...))
  error <- function(...) abs(curve(...)$ordinary - curve(dk = 1)$ordinary) / (pi * 0.05^2)
  expect_equal(attr(curve(), "settings")$dk, c(3, 3))
  expect_gt(error(dk = 3), 1)
  expect_lt(error(), 0.1)
  is_fine <- function(X, ...) {
    advice <- suppressMessages(partialCheck(X, types = c("A", "B"), ...))$advice
    advice$ok[advice$check == "dk"]
  }
  expect_true(is_fine(X))
  expect_false(is_fine(X, dk = 3))
  # The default is not enough for one tight clump.
  expect_false(is_fine(distant_patches(0.012)))
})

test_that("a curve, its band, its envelope and spatstat's simulations have one estimator", {
  set.seed(3)
  X <- distant_patches()
  of <- function(f, ...) suppressMessages(f(X, "A", "B", r = c(0.02, 0.05), ...))
  curve <- of(partialL)
  expect_equal(of(partialBand, nsim = 19)$partial, curve$partial)
  expect_equal(of(partialEnvelope, nsim = 19, which = "partial")$obs, curve$partial)
  expect_equal(do.call(of, c(partialL, attr(curve, "conserve")))$partial, curve$partial)
})

test_that("the memory budget changes no prediction", {
  set.seed(4)
  X <- uniform_types(2e4, 1:8)
  predicted <- function(bytes) {
    withr::local_options(partialK.memory = bytes)
    partialNeighbours(X, 1, 2, r = 0.01)$predicted
  }
  expect_identical(predicted(1.2e8), predicted(4e9))
})

test_that("default results keep their stored numbers", {
  stored <- readRDS(test_path("fixtures", "space-defaults.rds"))
  expect_equal(space_defaults(), stored, tolerance = 1e-4)
})
