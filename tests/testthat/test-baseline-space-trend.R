on_a_hill <- function(stems = 1000) {
  hill <- function(x, y) 1 + 6 * exp(-((x - 300)^2 + (y - 200)^2) / 2 / 60^2)
  lapply(c(a = 1, b = 2), function(species) rpoint(stems, hill, win = square(500)))
}

test_that("species that only share a trend are no longer associated, and a link still is", {
  set.seed(1)
  rejected <- replicate(20, {
    X <- on_a_hill()
    rejects <- function(...) partialTest(X, "a", "b", ...)$p.value <= 0.05
    null <- c(rejects(), rejects(trend = 50, which = "partial"), rejects(trend = 50))
    X$b <- superimpose(X$b, rjitter(X$a[1:100], 3))
    c(null, rejects(trend = 50))
  })
  expect_gte(min(rowSums(rejected)[c(1, 4)]), 18)
  expect_lte(max(rowSums(rejected)[2:3]), 3)
})

test_that("the check names the argument, and the explained table names the trend", {
  set.seed(2)
  X <- on_a_hill(3000)
  expect_output(print(partialCheck(X)), "trend\\s+=\\s+[0-9]")
  expect_equal(partialGraph(X, trend = 50)$explained$via, "trend")
  expect_output(print(partialL(X, "a", "b", trend = 50)), "trend")
})

test_that("a trend that is too narrow, or is asked of labels, is refused", {
  expect_refusal(partialGraph(woods, trend = 1e-4), "trend")
  expect_refusal(partialGraph(woods, trend = -1), "trend")
  expect_refusal(by_labels(partialGraph, woods, trend = 0.2), "trend")
})
