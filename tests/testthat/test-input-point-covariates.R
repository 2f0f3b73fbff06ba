test_that("a covariate may be a column, a vector or a map, in any units", {
  set.seed(1)
  X <- packed_tissue(60)
  depth <- X$x / 61
  # The first two types prefer middling depths.
  bids <- outer(-20 * (depth - 0.5)^2 + 1, c(1, 1, 0, 0, 0)) - log(rexp(5 * npoints(X)))
  X <- setmarks(X, data.frame(type = letters[max.col(bids)], depth = depth, side = X$y > 30))
  p <- function(...) by_labels(partialGraph, X, mark = "type", ...)$partial$p
  wanted <- p(covariates = "depth")
  expect_gt(min(p.adjust(wanted)), 0.05)
  expect_equal(p(covariates = list(z = 1e6 * depth + 5)), wanted, tolerance = 1e-4)
  expect_equal(p(covariates = list(z = function(x, y) x)), wanted, tolerance = 1e-4)
  expect_equal(p(covariates = marks(X)["depth"]), wanted)
  expect_equal(p(covariates = list(depth = "depth", flat = 0 * depth)), wanted, tolerance = 1e-4)
  expect_equal(by_labels(partialGraph, X, covariates = "side")$partial$p, p(strata = "side"))
  alone <- by_labels(partialK, X, "a", "b", "depth", mark = "type", covariates = "depth", r = 3)
  expect_gt(alone$ordinary / alone$theo, 1.15)
  expect_close(alone$partial / alone$theo, 1, 0.03)
  study <- by_labels(
    partialStudy, list(X), "K", given = "depth", mark = "type", covariates = "depth"
  )
  expect_equal(study$results[[1]]$settings$given, "depth")

  expect_caution(p(covariates = list(z = replace(depth, 1:3, NA))), "Dropped 3 points")
  expect_refusal(p(covariates = list(z = replace(depth, 1, Inf))), "infinite")
  expect_refusal(p(covariates = list(z = 1:3)), "a value for each")
  expect_refusal(p(covariates = "dept"), "must name a column")
})
