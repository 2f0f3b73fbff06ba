set.seed(1)
spots <- expand.grid(gene = letters[1:6], x = 1:30, y = 1:30)
spots$reads <- rpois(nrow(spots), c(0.3, 0.5, 1, 1, 2, 3))
spots$spot <- spots$x + 30 * spots$y
seen <- spots[spots$reads > 0, ]
molecules <- typedPattern(spots[rep(seq_len(nrow(spots)), spots$reads), ], "gene")

test_that("a row for each gene and spot gives the pattern of its molecules", {
  expect_message(expect_equal(typedPattern(seen, "gene"), molecules), "reads")
  expect_message(expect_equal(typedPattern(spots, "gene"), molecules), "reads")
  untidy <- rbind(seen, seen[1, ], spots[spots$reads == 0, ][1, ])
  expect_message(typedPattern(untidy, "gene"), "reads")
  expect_silent(expect_equal(typedPattern(seen, "gene", count = "reads"), molecules))
  expect_equal(npoints(typedPattern(seen, "gene", count = FALSE)), nrow(seen))
  expect_true(all(marks(typedPattern(seen, "gene", count = "reads", keep = "reads"))$reads == 1))
})

test_that("a count that is unclear or impossible is refused", {
  expect_refusal(typedPattern(transform(seen, raw = reads^2), "gene"), "could each be")
  sizes <- transform(seen, reads = sample(9, nrow(seen), TRUE))
  expect_caution(expect_equal(npoints(typedPattern(sizes, "gene")), nrow(seen)), "reads")
  expect_refusal(typedPattern(transform(seen, n = reads / 2), "gene", count = "n"), "whole numbers")
  expect_refusal(typedPattern(transform(seen, n = 1e9), "gene", count = "n"), "of memory")
})

test_that("any number of molecules can share a spot, and nothing is said of stems", {
  spacing <- function(each) {
    at <- expand.grid(x = 1:12, y = 1:12)[rep(1:144, each), ]
    X <- typedPattern(cbind(at, gene = sample(letters[1:8], nrow(at), TRUE)), "gene")
    expect_caution(graph <- partialGraph(X, baseline = "labels"), "at one spot should.$")
    graph$settings$spacing
  }
  expect_equal(vapply(c(17, 18, 40), spacing, 0), rep(sqrt(pi / 18), 3))
})
