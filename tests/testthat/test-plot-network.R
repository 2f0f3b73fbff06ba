test_that("linked types lie near each other, and no two lie together", {
  types <- letters[1:12]
  edges <- data.frame(i = c("a", "g", "b", "c"), j = c("g", "l", "h", "j"), sign = 1, deviation = 5)
  nodes <- network_layout(types, list(one = edges))$nodes
  apart <- as.matrix(dist(nodes[c("x", "y")]))
  linked <- apart[cbind(match(edges$i, types), match(edges$j, types))]
  expect_lt(max(linked), 0.6 * median(apart))
  expect_gt(min(apart[upper.tri(apart)]), 0.25)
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
