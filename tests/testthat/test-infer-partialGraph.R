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

test_that("the table is consistent, and each effect is its curve's", {
  table <- as.data.frame(partialGraph(woods, adjust = "BH"))
  expect_equal(table$p.adjusted, p.adjust(table$p, "BH"))
  expect_true(with(table[table$edge, ], all(r.from <= r.peak & r.peak <= r.to)))
  for (row in seq_len(nrow(table))) {
    curve <- partialK(woods, table$i[row], table$j[row], r = table$r.peak[row])
    chance <- prod(table(marks(woods))[c(table$i[row], table$j[row])])
    counts <- chance * pmax(curve$ordinary - c(0, excess(curve)), c(0, curve$theo / 10))
    expect_close((counts[1] + 1) / (counts[2] + 1) - 1, table$effect[row], 1e-5)
  }
})

test_that("Hunter's bound lies a little above the simulated chance", {
  set.seed(2)
  terms <- 1 * outer((2:8)^2, 1:64, ">=")
  largest <- apply(abs(unit_rows(terms) %*% matrix(rnorm(64e5), 64)), 2, max)
  for (level in c(2.5, 3.2)) {
    expect_close(exceedance_bound(turning_angles(terms), level) / mean(largest > level), 1.1, 0.15)
  }
})

test_that("a summary gives the shares of pairs, and plots", {
  set.seed(4)
  shares <- summary(partialGraph(rPartialModel("independent", square(300)), r = 3:4, alpha = 0.001))
  expect_equal(shares$attraction, c(1, 1, 2 / 3, 2 / 3))
  expect_equal(shares$repulsion, rep(0, 4))
  expect_true(all(c("Attraction", "% of pairs") %in% drawn_text(plot(shares))))
})

test_that("a test beyond the usable range is warned of", {
  expect_caution(partialGraph(woods, rmax = 0.3), "usable range of 0.18")
  expect_caution(partialTest(woods, rmax = 0.3), "usable range of 0.18")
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
