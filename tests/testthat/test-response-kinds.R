set.seed(1)
species <- lapply(c(4, 6, 8, 10, 15, 25), function(size) rThomas(0.01, 3, size, win = square(100)))
trees <- do.call(superimpose, stats::setNames(species, letters[1:6]))
size <- rexp(trees$n) * as.integer(marks(trees))
weight_of <- function(weights) sapply(letters[1:6], \(of) count_near(trees, of, 3, weights))
own_of <- function(counts) counts[cbind(seq_len(trees$n), marks(trees))]
kinds <- function(values, ...) rows_of(trees, values, conspecific = TRUE, r = 3, ...)

test_that("an effect of own kind is recovered in each species and in their mean", {
  set.seed(2)
  own <- log2(1 + own_of(weight_of(size / mean(size))))
  table <- kinds(replicate(10, 0.3 * own + rnorm(trees$n)), weights = size)
  expect_equal(table$of[1:21], rep(c(letters[1:6], NA), each = 3))
  means <- with(table, tapply(effect, list(near, ifelse(is.na(of), "mean", of)), mean))
  expect_close(means[c("own", "own - other"), ], 0.3, 0.08)
  expect_close(means["other", ], 0, 0.05)
  expect_close(means["own", ] - means["other", ], means["own - other", ], 0.005)
  deaths <- kinds(replicate(10, runif(trees$n) < plogis(0.5 * own - 2)), weights = size)
  expect_close(mean(subset(deaths, is.na(of) & near == "own - other")$effect), 0.5, 0.05)
})

test_that("crowding alone is no difference between kinds", {
  set.seed(3)
  all <- rowSums(weight_of(rep(1, trees$n)))
  for (crowding in list(log1p(all), all / sd(all) / 2)) {
    table <- kinds(replicate(25, crowding + rnorm(trees$n)))
    expect_lte(mean(subset(table, near == "own - other")$p <= 0.05), 0.08)
    expect_true(all(subset(table, is.na(of) & near != "own - other")$lower > 0))
  }
})

test_that("the mean allows for the differences between species", {
  set.seed(4)
  slopes <- c(-0.5, 0.9, 0.1, -0.3, 0.6, 0.4)
  growth <- slopes[marks(trees)] * log2(
    1 + own_of(weight_of(rep(1, trees$n)))
  ) + rnorm(trees$n) / 20
  found <- partialResponse(trees, data.frame(growth), conspecific = TRUE, r = 3)
  mean_row <- subset(found$partial, is.na(of) & near == "own - other")
  expect_close(unlist(mean_row[c("lower", "upper")]), t.test(slopes)$conf.int, 0.15)
  expect_output(print(found), "mean over the types")
  expect_true(all(c("Mean", "b") %in% drawn_text(plot(found))))
  expect_true("All neighbours within 3" %in% drawn_text(plot(found, of = "f", near = "other")))
  expect_refusal(partialResponse(trees, growth, near = "a", conspecific = TRUE), "Leave out `near`")
})
