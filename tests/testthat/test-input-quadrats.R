test_that("an image, a tessellation and a table by corners or centres are one map", {
  set.seed(1)
  with(habitat_plot(), {
    given_map <- function(map) partialK(X, "A", "B", covariates = list(habitat = map), r = 1:10)
    wanted <- given_map(map)
    expect_same(given_map(table), wanted)
    expect_same(given_map(transform(table, x = x + 10, y = y + 10)[sample(150), ]), wanted)
    expect_same(given_map(transform(table, x = x + 20, y = y + 20)), wanted)
    expect_same(given_map(tess(image = map)), wanted)
    tiles <- quadrats(X$A, 15, 10)
    marks(tiles) <- table$class[order(-table$y, table$x)]
    expect_same(given_map(tiles), wanted)

    table$soil <- rnorm(150)
    apart <- list(class = table[-4], soil = table[-3])
    expect_same(given_map(table), partialK(X, "A", "B", covariates = apart, r = 1:10))
    table$soil <- NULL
    expect_refusal(given_map(table[c(1, 1:150), ]), "several rows")
    expect_refusal(given_map(transform(table, x = x + runif(150))), "regular grid")
    expect_refusal(given_map(table[-1]), "needs columns")
  })
})

test_that("a table at the grid's corners is in the right place", {
  corners <- expand.grid(x = 0:10 / 10, y = 0:10 / 10)
  corners <- cbind(id = paste("post", 1:121), corners, elev = corners$x^2 + corners$y)
  wanted <- partialK(woods, covariates = list(height = as.im(corners[-1])))
  expect_same(partialK(woods, covariates = list(height = corners)), wanted)
})

test_that("a shared map of quadrats is removed at every scale", {
  set.seed(2)
  one <- function() {
    with(habitat_plot(), {
      curve <- partialK(X, "A", "B", covariates = list(habitat = map), r = c(2, 5, 10))
      c(excess(curve, "ordinary"), excess(curve)) / curve$theo
    })
  }
  simulations <- replicate(20, one())
  expect_gt(min(rowMeans(simulations[1:3, ])), 0.25)
  expect_mean(simulations[4:6, ], 0, bias = 0.02)
})

test_that("a slip or a no-data code in a table of numbers is named", {
  heights <- transform(expand.grid(x = 0:10 / 10, y = 0:10 / 10), height = 100 + x + pi * y^2)
  with_first <- function(value) {
    heights$height[1] <- value
    partialK(woods, covariates = list(height = heights))
  }
  expect_refusal(with_first("n.d."), "text such as \"n.d.\"")
  expect_caution(with_first(-9999), "stands for no data")
})
