two_pieces <- function() {
  X <- packed_tissue(50)
  east <- X$x > 25
  marks(X)[east] <- sample(c("a", "b", "c"), sum(east), TRUE, c(0.1, 0.2, 0.7))
  X
}

test_that("strata remove a difference in mix, in each form that they take", {
  set.seed(1)
  X <- two_pieces()
  graph <- function(X, ...) partialGraph(X, baseline = "labels", alpha = 0.01, ...)
  expect_true(any(graph(X)$ordinary$edge))
  wanted <- graph(X, strata = X$x > 25)$partial
  expect_false(any(wanted$edge, graph(X, strata = X$x > 25)$ordinary$edge))
  pieces <- tess(xgrid = c(0, 25, 51), ygrid = c(0, 51))
  expect_equal(graph(X, strata = pieces)$partial, wanted)
  expect_equal(graph(X, strata = as.im(pieces, dimyx = 51))$partial, wanted)
  marked <- setmarks(X, data.frame(side = factor(X$x > 25), type = marks(X)))
  expect_equal(graph(marked, strata = "side")$partial, wanted)

  adjusted <- graph(X, covariates = list(side = function(x, y) x > 25))
  expect_equal(adjusted$partial$p, wanted$p)
  expect_equal(adjusted$ordinary, graph(X)$ordinary)
})

test_that("several columns are strata by their combinations", {
  set.seed(1)
  X <- two_pieces()
  X <- setmarks(X, data.frame(side = X$x > 25, band = X$y %/% 20, type = marks(X)))
  graph <- function(...) by_labels(partialGraph, X, ...)$partial
  wanted <- graph(mark = "type", strata = paste(marks(X)$side, marks(X)$band))
  expect_equal(graph(strata = c("side", "band")), wanted)
  expect_equal(graph(strata = marks(X)[1:2]), wanted)
  expect_refusal(graph(mark = "type", strata = c("side", "bend")), "must name a column")
})

test_that("a numeric covariate removes a gradient", {
  set.seed(2)
  X <- packed_tissue(60)
  marks(X) <- factor(runif(npoints(X)) < X$x / 61)
  curve <- partialK(X, 1, 2, baseline = "labels", covariates = list(x = function(x, y) x), r = 3)
  expect_close(c(curve$ordinary, curve$partial) / curve$theo, c(2 / 3, 1), 0.05)
})

test_that("a stratum with one type is harmless, and bad strata are refused", {
  set.seed(3)
  X <- packed_tissue(30)
  marks(X)[X$x < 8] <- "a"
  expect_false(anyNA(partialGraph(X, baseline = "labels", strata = X$x < 8)$partial$p))
  with_strata <- function(strata) partialL(X, baseline = "labels", strata = strata)
  expect_refusal(with_strata(marks(X)), "single type")
  expect_refusal(with_strata(X$x), "continuous")
  expect_refusal(with_strata(1:3), "a value for each")
  expect_refusal(with_strata(quadrats(square(10))), "has no value at")
  expect_refusal(partialL(woods, strata = woods$x > 0.5), "needs `baseline")
})

test_that("shuffled labels stay within strata, under either baseline", {
  set.seed(4)
  X <- two_pieces()
  for (baseline in c("space", "labels")) {
    p <- function(...) {
      partialTest(
        X, "a", "c", character(0), baseline = baseline, null = "labels", nsim = 39, r = 2:3, ...
      )$p.value
    }
    expect_equal(p(), 1 / 40)
    expect_gt(p(strata = X$x > 25), 1 / 40)
  }
})

test_that("gradients are removed among many points, along one covariate or several", {
  set.seed(5)
  X <- runifpoint(1e5, warn = FALSE)
  deviation <- function(chance, ...) {
    X <- setmarks(X, factor(runif(X$n) < chance))
    by_labels(partialTest, X, 1, 2, covariates = list(...))$estimate[["deviation"]]
  }
  east <- function(x, y) x
  north <- function(x, y) y
  waves <- function(x, y) sin(9 * x) * cos(7 * y)
  expect_lt(abs(deviation(X$x, east = east)), 3)
  chance <- (X$x + X$y + (1 + waves(X$x, X$y)) / 2) / 3
  expect_lt(abs(deviation(chance, east = east, north = north, waves = waves)), 3)
})

test_that("tiles need memory only for their neighbours, and strata that all meet are refused", {
  set.seed(6)
  X <- uniform_types(1e4, 1:20)
  withr::local_options(partialK.memory = 2e8)
  curve <- function(strata) by_labels(partialL, X, 1, 2, strata = strata)
  expect_close(curve(quadrats(X, 10, 10))$partial[129], curve(NULL)$partial[129], 0.002)
  expect_refusal(curve(sample(100, 1e4, TRUE)), "of memory")
})

test_that("with cells as strata, only pairs within a cell count, and strays are left out", {
  set.seed(8)
  centres <- expand.grid(x = 1:24, y = 1:24)[rep(1:576, each = 40), ]
  cell <- rep(1:576, each = 40)
  deal <- function(members) sample(8, length(members), TRUE, rgamma(8, 2))
  at <- centres + runif(2 * nrow(centres), -0.5, 0.5)
  X <- ppp(at$x, at$y, c(0, 25), c(0, 25), marks = factor(ave(cell, cell, FUN = deal)))
  graph <- by_labels(partialGraph, X, strata = cell, r = 0.3)
  expect_close(c(mean(graph$partial$deviation), sd(graph$partial$deviation)), 0:1, 0.6)
  close <- crosspairs(X[marks(X) == 1], X[marks(X) == 2], 0.3, what = "indices")
  same_cell <- cell[marks(X) == 1][close$i] == cell[marks(X) == 2][close$j]
  expect_equal(graph$partial$observed[1], sum(same_cell))
  expect_output(print(graph), "only\\s+within\\s+a\\s+stratum")

  outside <- sample(length(cell), 100)
  named <- replace(paste(cell), outside, "UNASSIGNED")
  expect_message(found <- by_labels(partialK, X, 1, 2, strata = named), "Left out 100 points")
  expect_same(found, by_labels(partialK, X[-outside], 1, 2, strata = cell[-outside]))
})

test_that("two types that share no stratum have no edge", {
  set.seed(9)
  X <- packed_tissue(50, setNames(rep(1, 6), letters[1:6]))
  X <- X[abs(X$x - 25) > 8]
  east <- X$x > 25
  marks(X) <- factor(ifelse(marks(X) == "a", ifelse(east, "east", "west"), paste(marks(X))))
  pairs <- by_labels(partialGraph, X, strata = east)$partial
  expect_equal(pairs$deviation[pairs$i == "east" & pairs$j == "west"], 0)
})

test_that("molecules in no cell are known by how they lie, and so are cell numbers that restart", {
  set.seed(10)
  cell <- rep(1:900, each = 20)
  at <- expand.grid(x = 1:30, y = 1:30)[cell, ] + runif(2 * length(cell), -0.4, 0.4)
  X <- ppp(at$x, at$y, c(0, 31), c(0, 31), marks = factor(sample(4, length(cell), TRUE)))
  curve <- function(X, strata) by_labels(partialK, X, 1, 2, strata = strata)
  field <- (cell - 1) %% 30 %/% 10 + 3 * (cell - 1) %/% 300
  missed <- cell %in% sample(900, 100)
  named <- ifelse(missed, paste0("none in ", field), cell)
  expect_message(found <- curve(X, named), "Left out 2000 points")
  expect_same(found, curve(X[!missed], cell[!missed]))
  expect_caution(curve(X[cell <= 300], ifelse(missed, 2^32 - 1, cell)[cell <= 300]), "4294967295")
  restarting <- ave(cell, field, FUN = function(x) match(x, unique(x)))
  expect_caution(curve(X, restarting), "distant places")
  expect_silent(curve(X, cell - 1))
  expect_silent(curve(X, sample(60, length(cell), TRUE)))
  expect_refusal(curve(X, sample(500, length(cell), TRUE)), "mixed in space.*\n.*covariates")
})
