# Each pair's mean partial association at r = 3: none, clustered or repelled.
findings <- function(model, pairs) {
  one <- function() {
    curves <- partialPairs(rPartialModel(model, square(200)), "K", r = 3)
    vapply(pairs, function(pair) excess(curves[substr(pair, 1, 1), substr(pair, 2, 2)]), 0)
  }
  simulations <- matrix(replicate(20, one()), length(pairs))
  # Smoothing leaves up to about 1 in K, against true effects of 5 and more.
  clear <- abs(mean_scores(simulations)) > 4 & abs(rowMeans(simulations)) > 1
  ifelse(clear, ifelse(rowMeans(simulations) > 0, "clustered", "repelled"), "none")
}

test_that("predators given prey are as the paper finds", {
  set.seed(1)
  found <- vapply(c("predators", "packs", "solitary"), findings, "", "XX", USE.NAMES = FALSE)
  expect_equal(found, c("none", "clustered", "repelled"))
})

test_that("the trivariate models are as the paper finds", {
  set.seed(2)
  pairs <- c("XY", "XZ", "YZ")
  expect_equal(findings("independent", pairs), c("none", "clustered", "clustered"))
  expect_equal(findings("cooperative", pairs), c("clustered", "none", "clustered"))
  expect_equal(findings("antagonistic", pairs), c("repelled", "clustered", "clustered"))
})

test_that("the counter-example's partial association matches its closed form, and is not 0", {
  set.seed(3)
  r <- c(2, 5)
  one <- function() excess(partialK(rPartialModel("counterexample", square(300)), "X", "Y", r = r))
  simulations <- replicate(30, one())
  overlap <- 4 * pi * 2^2
  expect_mean(simulations, overlap / (1 + 0.01 * overlap)^2 * (1 - exp(-r^2 / 8)), bias = 1)
  expect_true(all(mean_scores(simulations) > 5))
})

test_that("there is no edge effect, and parameters can be changed", {
  set.seed(4)
  counts <- replicate(
    300, table(marks(rPartialModel("cooperative", square(10), lambda = 0.1, sigma = 5)))
  )
  expect_mean(counts, c(30, 30, 10))
  expect_refusal(rPartialModel("packs", litter = 2), "parameters of \"packs\"")
  expect_refusal(rPartialModel("wolves"), "must be \"predators\"")
})

test_that("Lansing Woods is as the paper finds", {
  pairs <- partialPairs(woods, r = seq(0.02, 0.15, by = 0.01))
  change <- function(type) mean(pairs[type, type]$ordinary - pairs[type, type]$partial)
  changes <- vapply(c("hickory", "maple", "blackoak", "whiteoak"), change, 0)
  expect_true(all(changes > 0))
  expect_lt(abs(change("redoak")), min(changes))
  oak_hickory <- partialL(woods, "blackoak", "hickory", r = 0.05)
  expect_gt(excess(oak_hickory, "ordinary"), 0)
  expect_lt(excess(oak_hickory), 0)
})
