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

test_that("the table is consistent, and its signs and effects come from its counts", {
  for (baseline in c("space", "labels")) {
    table <- as.data.frame(partialGraph(woods, adjust = "BH", baseline = baseline))
    expect_equal(table$p.adjusted, p.adjust(table$p, "BH"))
    expect_true(with(table[table$edge, ], all(r.from <= r.peak & r.peak <= r.to)))
    expect_equal(table$sign, sign(table$observed - table$predicted))
    expect_equal(table$effect, table$observed / table$predicted - 1)
  }
})

test_that("the graph, the test and the envelope have one p-value", {
  set.seed(2)
  plane <- rPartialModel("antagonistic", square(120))
  east <- list(east = function(x, y) sin(x / 9))
  cases <- list(
    list(plane), list(plane, baseline = "labels"), list(plane, fun = "pcf"),
    list(plane, given = "Z"), list(plane, covariates = east, weights = rexp(npoints(plane))),
    list(plane, sector = c(30, 120)), list(plane, r = c(0, 2, 5)), list(plane, rmax = 6),
    list(rPartialModel("independent", holed_polygon(150))),
    list(offspring_in_box(4000, 1, 0.05)), list(offspring_in_box(60, 3, 5e-4))
  )
  for (case in cases) {
    graph <- do.call(partialGraph, case)
    test <- do.call(partialTest, c(case, i = "X", j = "Y"))
    envelope <- do.call(partialEnvelope, c(case, i = "X", j = "Y", nsim = 19))
    expect_equal(log(test$p.value), log(graph$partial$p[1]), tolerance = 1e-4)
    expect_equal(attr(envelope, "settings")$p.value, test$p.value)
    expect_equal(envelope$r, graph$r)
    expect_equal(any(outside_band(envelope)), test$p.value <= 0.05)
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
  expect_output(print(graph), "Direct repulsion.*hickory +maple +-0.5")
  expect_true(all(c("Ordinary", "Direct", "maple") %in% drawn_text(plot(graph))))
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
