test_that("types that attract lie side by side, and each edge is an arc on its sign's side", {
  edges <- data.frame(i = c("a", "b", "c"), j = c("g", "h", "g"), sign = c(1, 1, -1), deviation = 5)
  figure <- network_figure(letters[1:12], list(one = edges), "title")
  rows <- figure$y$breaks
  expect_equal(abs(rows[c("a", "b")] - rows[c("g", "h")]), c(1, 1), ignore_attr = TRUE)
  arcs <- split(figure$layers[[2]]$data, ~group)
  for (at in 1:3) {
    expect_equal(range(arcs[[at]]$y), range(rows[unlist(edges[at, 1:2])]))
    expect_equal(sign(mean(arcs[[at]]$x) - arcs[[at]]$x[1]), edges$sign[at])
  }
})

test_that("a network shows the types of either table's edges, and counts any that it leaves out", {
  set.seed(2)
  X <- uniform_types(3100, paste0("t", 1:31))
  graph <- by_labels(partialGraph, X, alpha = 0.001)
  graph$ordinary$edge <- with(graph$ordinary, i == "t3" & j == "t5")
  expect_true(all(c("t3", "t5") %in% drawn_text(plot(graph, style = "network"))))
  expect_match(drawn_text(plot(graph, types = c("t3", "t4"))), "leaves out 1 of 1", all = FALSE)
})

test_that("a graph of many types draws those that have edges, unless others are named", {
  set.seed(1)
  X <- uniform_types(4000, paste0("t", 1:40))
  X <- superimpose(X, setmarks(rjitter(X[marks(X) == "t7"], 0.003), factor("twin")))
  graph <- by_labels(partialGraph, X, alpha = 0.001)
  for (style in c("heatmap", "network")) {
    expect_setequal(intersect(drawn_text(plot(graph, style = style)), graph$types), c("t7", "twin"))
  }
  expect_true("t9" %in% drawn_text(plot(graph, types = c("t7", "t9"))))
})
