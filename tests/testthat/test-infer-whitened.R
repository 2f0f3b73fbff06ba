patchy <- function(window) rThomas(60 / area(window), 0.03 * sqrt(area(window)), 15, win = window)

test_that("independent patchy species give standard normal deviations at most, on any window", {
  set.seed(1)
  for (window in list(square(300), holed_polygon(400))) {
    graphs <- replicate(4, simplify = FALSE, {
      partialGraph(sapply(letters[1:8], function(name) patchy(window), simplify = FALSE))
    })
    for (which in c("partial", "ordinary")) {
      deviations <- unlist(lapply(graphs, function(graph) graph$deviations[[which]]))
      expect_close(c(mean(deviations), sd(deviations)), c(0, 0.9), 0.15)
    }
  }
})

test_that("the true edges are found in a volume, on a line, with weights and by the pcf", {
  set.seed(2)
  edges <- function(X, ...) {
    pairs <- as.data.frame(partialGraph(X, alpha = 0.002, ...))
    paste0(pairs$i, pairs$j, c("-", "", "+")[pairs$sign + 2])[pairs$edge]
  }
  X <- rPartialModel("independent", square(250))
  weights <- ifelse(marks(X) == "Z", 1, rgamma(npoints(X), 3))
  expect_equal(edges(offspring_in_box(100, 3, 3e-4)), c("XZ+", "YZ+"))
  expect_equal(edges(offspring_in_box(20000, 1, 0.05)), c("XZ+", "YZ+"))
  expect_equal(edges(X, weights = weights), c("XZ+", "YZ+"))
  expect_equal(edges(X, fun = "pcf"), c("XZ+", "YZ+"))
  # Z is an adjuster and the others are not, which takes each way of forming residuals.
  expect_equal(edges(X, given = "Z"), c("XZ+", "YZ+"))
  expect_equal(edges(X, given = character(0)), c("XY+", "XZ+", "YZ+"))
})

test_that("a sector sees a displacement from the first type to the second", {
  set.seed(3)
  A <- rpoispp(0.02, win = square(200))
  X <- list(A = A, B = ppp((A$x - 3) %% 200, (A$y + 3) %% 200, window = square(200)))
  pairs <- as.data.frame(partialGraph(X, sector = c(90, 180), r = 6))
  expect_gt(pairs$deviation[pairs$i == "A"], 8)
  expect_lt(abs(pairs$deviation[pairs$i == "B"]), 3.5)
})

test_that("one close pair of two very rare species is no edge", {
  set.seed(4)
  X <- split(uniform_types(3000, letters[1:6], square(300)))
  X$rare <- ppp(c(100, 200, 130), c(100, 80, 220), window = square(300))
  X$rarer <- ppp(c(100.5, 60), c(100, 150), window = square(300))
  expect_caution(pairs <- as.data.frame(partialGraph(X)), "fewer than 10")
  expect_gt(pairs$p[pairs$i == "rare"], 0.05)
})

test_that("a lone tree in a gap of a dense species is no repulsion", {
  set.seed(5)
  X <- split(uniform_types(3000, letters[1:6], square(300)))
  X$dense <- rpoispp(0.3, win = square(300))
  X$dense <- X$dense[(X$dense$x - 150)^2 + (X$dense$y - 150)^2 > 100]
  X$rare <- ppp(c(150, 1), c(150, 1), window = square(300))
  expect_caution(pairs <- as.data.frame(partialGraph(X)), "fewer than 10")
  expect_false(pairs$edge[pairs$i == "dense"])
})

test_that("threads and units change no p-value", {
  wanted <- partialGraph(woods)$partial$p
  withr::with_options(
    list(partialK.threads = 1), expect_identical(partialGraph(woods)$partial$p, wanted)
  )
  moved <- shift(affine(woods, 1e6 * diag(2)), c(5e5, 6e6))
  expect_equal(partialGraph(moved)$partial$p, wanted, tolerance = 1e-3)
})
