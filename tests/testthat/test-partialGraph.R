edge_names <- function(graph, which = "partial") {
  pairs <- as.data.frame(graph, which = which)
  paste0(pairs$i, pairs$j, c("-", "", "+")[pairs$sign + 2])[pairs$edge]
}

test_that("the graph has the true edges of the paper's models", {
  set.seed(1)
  graph <- function(model) partialGraph(rPartialModel(model, square(250)), alpha = 0.005)
  expect_equal(edge_names(graph("independent")), c("XZ+", "YZ+"))
  expect_equal(edge_names(graph("antagonistic")), c("XY-", "XZ+", "YZ+"))
  cooperative <- graph("cooperative")
  expect_equal(edge_names(cooperative), c("XY+", "YZ+"))
  expect_equal(edge_names(cooperative, "ordinary"), c("XY+", "XZ+", "YZ+"))
})

test_that("each pair agrees with its own test and curve", {
  set.seed(2)
  table <- as.data.frame(partialGraph(woods, adjust = "BH"))
  expect_equal(table$p.adjusted, p.adjust(table$p, "BH"))
  expect_true(with(table[table$edge, ], all(r.from <= r.peak & r.peak <= r.to)))
  for (row in which(table$p > 0.005 & table$p < 0.2)) {
    test <- partialTest(woods, table$i[row], table$j[row], nsim = 20000)
    expect_close(test$estimate, c(table$r.peak[row], table$deviation[row]), 1e-3)
    # The bound is above the simulated p-value, and not by much.
    expect_close(log(table$p[row] / test$p.value), 0.2, 0.45)
    curve <- partialK(woods, table$i[row], table$j[row], r = table$r.peak[row])
    chance <- prod(table(marks(woods))[c(table$i[row], table$j[row])])
    counts <- chance * pmax(curve$ordinary - c(0, excess(curve)), c(0, curve$theo / 10))
    expect_close((counts[1] + 1) / (counts[2] + 1) - 1, table$effect[row], 1e-5)
  }
})

test_that("a graph prints, plots and converts, even with no edges or a lone point", {
  graph <- partialGraph(woods)
  expect_output(print(graph), "hickory +maple +-1")
  expect_true(all(c("Ordinary", "Partial", "maple") %in% drawn_text(plot(graph))))
  set.seed(3)
  X <- setmarks(runifpoint(301), c("lone", rep(c("a", "b"), 150)))
  expect_caution(empty <- partialGraph(X, alpha = 1e-6), "lone")
  expect_equal(is.na(as.data.frame(empty)$p), c(FALSE, TRUE, TRUE))
  expect_true("lone" %in% drawn_text(plot(empty)))
  skip_if_not_installed("igraph")
  network <- igraph::as.igraph(graph)
  expect_equal(igraph::V(network)$name, levels(marks(woods)))
  expect_equal(igraph::E(network)$sign, with(as.data.frame(graph), sign[edge]))
  expect_equal(igraph::ecount(igraph::as.igraph(empty)), 0)
})
