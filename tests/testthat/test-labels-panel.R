# Thousands of genes, of which the second follows the first.
gene_panel <- function(genes, each = 12) {
  set.seed(1)
  gene <- c(rep(1:2, each = 300), rep(3:genes, each))
  x <- runif(length(gene), 0, 200)
  y <- runif(length(gene), 0, 200)
  x[301:600] <- x[1:300] + rnorm(300, sd = 0.5)
  y[301:600] <- y[1:300] + rnorm(300, sd = 0.5)
  typedPattern(data.frame(x, y, gene = paste0("g", gene)), "gene")
}

test_that("one gene against thousands has the pairs and the chance of a direct count", {
  X <- gene_panel(2500)
  others <- paste0("g", 2:2500)
  graph <- partialGraph(X, baseline = "labels", pairs = cbind("g1", others), r = 2)
  expect_equal(subset(as.data.frame(graph), edge)$j, "g2")

  close <- spatstat.geom::closepairs(X, 2, what = "indices")
  ends <- lapply(close, function(at) spatstat.geom::marks(X)[at])
  starts <- table(ends$i)
  chance <- starts[["g1"]] * c(starts[others]) / sum(starts) * X$n / (X$n - 1)
  ordinary <- as.data.frame(graph, which = "ordinary")
  expect_equal(ordinary$observed, as.vector(table(ends$j[ends$i == "g1"])[others]))
  expect_equal(ordinary$predicted, unname(chance))
  expect_true("g2" %in% drawn_text(plot(graph)))
})

test_that("a pair's curves do not depend on which other genes of a panel are reported", {
  X <- gene_panel(2500)
  alone <- partialK(X, "g1", "g2", baseline = "labels", r = 1:3)
  among <- partialPairs(X, "K", baseline = "labels", r = 1:3, types = paste0("g", 1:60))
  expect_close(among["g1", "g2"]$partial, alone$partial, 1e-4)
  expect_equal(among["g1", "g2"]$ordinary, alone$ordinary)
})

test_that("what cannot fit is refused with a remedy", {
  X <- gene_panel(2500)
  expect_error(partialGraph(X, baseline = "labels"), "pairs", class = "partialK_size_error")
  expect_error(partialK(X, "g1", "g2"), "limit is 1,000", class = "partialK_size_error")
  expect_error(
    partialK(gene_panel(20001, 1), "g1", "g2", baseline = "labels"), "limit is 20,000",
    class = "partialK_size_error"
  )
})
