# Designs in which a residual that helps to predict itself gives false findings or wrong sizes.

# The share of some responses of pure noise that have a finding.
false_share <- function(X, count, ...) {
  table <- rows_of(X, matrix(rnorm(count * npoints(X)), ncol = count), "a", ...)
  mean(tapply(table$p, table$response, function(p) any(p.adjust(p) <= 0.05, na.rm = TRUE)))
}

test_that("noise gives no findings in few points, a compact type or at a long distance", {
  set.seed(1)
  compact <- function() {
    X <- uniform_types(4000, paste0("t", 1:20))
    inner <- order((X$x - 0.5)^2 + (X$y - 0.5)^2)[sample(200, 120)]
    setmarks(X, factor(replace(paste(marks(X)), inner, "a")))
  }
  expect_lte(mean(replicate(8, false_share(uniform_types(200, letters[1:4]), 30))), 0.08)
  expect_lte(mean(replicate(4, false_share(compact(), 50))), 0.08)
  expect_lte(mean(replicate(4, false_share(uniform_types(1500, letters[1:4]), 50, r = 0.35))), 0.08)
})

test_that("an effect keeps its size in dense clumps", {
  set.seed(2)
  X <- rThomas(15 / 120^2, 10, 250, win = square(120))
  near <- log2(1 + count_all(X, 5))
  signal <- 0.5 * (near - mean(near))
  numbers <- replicate(30, signal + smooth_field(X) + rnorm(X$n))
  outcomes <- replicate(30, runif(X$n) < plogis(signal - 1))
  for (values in list(numbers, outcomes)) {
    table <- rows_of(X, values, r = 5)
    expect_close(mean(table$effect), 0.5, 0.05)
    expect_gte(mean(table$lower < 0.5 & 0.5 < table$upper), 0.8)
  }
})

test_that("an effect keeps its size in small strata", {
  set.seed(3)
  X <- uniform_types(10000, letters[1:3], square(100))
  signal <- 0.5 * log1p(count_near(X, "b", 2.2))
  numbers <- replicate(100, signal + rnorm(X$n))
  outcomes <- replicate(30, runif(X$n) < plogis(2 * signal - 2))
  for (side in c(3, 5)) {
    strata <- factor(X$x %/% side + 100 * (X$y %/% side))
    for (case in list(list(numbers, 0.5 * log(2)), list(outcomes, log(2)))) {
      table <- rows_of(X, case[[1]], "a", near = "b", r = 2.2, strata = strata)
      expect_close(mean(table$effect) / case[[2]], 1, 0.1)
      expect_gte(mean(table$lower < case[[2]] & case[[2]] < table$upper), 0.85)
    }
  }
})
