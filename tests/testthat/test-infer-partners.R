test_that("a factor has one test, and a sign for each level", {
  set.seed(1)
  with(habitat_plot(), {
    X$C <- rpoispp(0.02, win = Window(X$A))
    covariates <- list(habitat = map, east = function(x, y) x)
    graph <- partialGraph(X, covariates = covariates, types = c("A", "B", "C", "habitat"))
    edges <- graph_edges(graph, "partial")
    expect_equal(paste(edges$i, edges$j), c("A habitat", "B habitat"))
    expect_true(graph$ordinary$edge[1])
    own <- graph$levels$partial[graph$levels$partial$i == "A", ]
    expect_equal(own$sign[own$level != "moist"], c(-1, 1))
    expect_equal(own$observed, as.vector(table(map[X$A])))
    expect_equal(sign(own$effect), own$sign)
    expect_output(print(graph), "habitat: ")
    expect_true("habitat" %in% drawn_text(plot(graph)))

    test <- partialTest(X, "A", "habitat", covariates = covariates)
    expect_equal(test$p.value, edges$p[1], tolerance = 1e-3)
    expect_equal(unname(test$estimate[own$level]), own$deviation, tolerance = 1e-3)
    expect_gt(partialTest(X, "C", "habitat", covariates = covariates)$p.value, 0.01)
  })
})

test_that("with nothing else to allow for, a level's predicted points are its share of the area", {
  set.seed(3)
  with(habitat_plot(c(0.02, 0.02, 0.04)), {
    wet <- eval.im(map == "wet")
    test <- partialTest(X$A, 1, "wet", covariates = list(wet = wet), r = 1)
    share <- if (test$estimate[["deviation"]] > 0) mean(wet$v) else 1 - mean(wet$v)
    expect_close(test$predicted / npoints(X$A), share, 0.03)
  })
})

test_that("a type that only follows another does not follow that one's covariate", {
  set.seed(2)
  field <- blur(as.im(matrix(rnorm(1e4), 100), square(300)), 8, normalise = TRUE)
  field <- exp(field / sd(field$v))
  host <- rpoispp(0.01 * field)[square(300)]
  X <- list(host = host, guest = rjitter(host, 2))
  p <- function(...) partialTest(X, "guest", "soil", covariates = list(soil = field), ...)$p.value
  expect_lt(p(given = character(0)), 1e-4)
  expect_gt(p(), 0.01)
})

test_that("what cannot be tested is refused", {
  test <- function(f, ...) partialTest(woods, 1, "f", covariates = list(f = f), ...)
  expect_refusal(test(function(x, y) 1), "constant")
  expect_refusal(test(function(x, y) x, null = "shift"), "takes no")
  expect_refusal(test(function(x, y) x, baseline = "labels"), "as a partner")
})

test_that("a covariate is refused where a curve is needed, with the way to test it", {
  slope <- list(slope = function(x, y) x)
  expect_refusal(partialEnvelope(woods, "maple", "slope", covariates = slope), "make it `j` of")
  expect_refusal(partialTest(woods, "slope", "maple", covariates = slope), "make it `j` of")
})

test_that("with nothing adjusted for, a covariate's row predicts the count of chance", {
  set.seed(5)
  X <- rpoint(2000, function(x, y) 0.05 + (x > 50) * exp(-(x - 65)^2 / 800), win = square(100))
  graph <- partialGraph(
    list(a = X), covariates = list(east = function(x, y) x), types = "east", given = character(0)
  )
  expect_close(c(graph$direct$observed, graph$direct$predicted), c(sum(X$x > 50), 1000), 15)
})
