test_that("the correlation is that of the deviations with likeness, and p counts permutations", {
  graph <- partialGraph(woods)
  height <- setNames(c(3, 1, 4, 1.5, 9, 2.6), graph$types)
  found <- withr::with_seed(1, anova(graph, height, nsim = 1e5))
  expect_equal(found$which, c("direct", "ordinary"))
  orders <- as.matrix(expand.grid(rep(list(1:6), 6)))
  orders <- orders[apply(orders, 1, anyDuplicated) == 0, ]
  for (which in found$which) {
    correlation <- function(order) {
      moved <- setNames(height[order], graph$types)
      cor(colMeans(graph$deviations[[which]]), -abs(moved[graph$direct$i] - moved[graph$direct$j]))
    }
    row <- found[found$which == which, ]
    expect_equal(row$correlation, correlation(1:6))
    beyond <- apply(orders, 1, correlation) - row$correlation
    expect_close(row$p, 2 * min(mean(beyond > -1e-9), mean(beyond < 1e-9)), 0.01)
  }
  expect_equal(withr::with_seed(1, anova(graph, dist(height), nsim = 1e5)), found)
})

test_that("species of one family that share their parents are found to attract", {
  set.seed(2)
  brood <- function(parents) rjitter(parents[sample(parents$n, 150, TRUE)], 0.02)
  parents <- replicate(5, runifpoint(100), simplify = FALSE)
  species <- setNames(lapply(rep(parents, each = 2), brood), letters[1:10])
  found <- anova(partialGraph(species), setNames(gl(5, 2), letters[1:10]))
  expect_true(all(found$correlation > 0.5 & found$p < 0.01))
})

test_that("traits that cannot be used are refused with a remedy", {
  graph <- partialGraph(woods)
  expect_refusal(anova(graph, 1:6), "each type's name once")
  expect_refusal(anova(graph, c(maple = 1, hickory = 2)), "at least 4")
  expect_refusal(anova(graph, setNames(rep("tree", 6), graph$types)), "equally alike")
  expect_message(anova(graph, setNames(1:5, graph$types[-1])), "Left out")
})
