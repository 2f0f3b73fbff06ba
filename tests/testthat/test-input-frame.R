test_that("a slanted strip gives the level one's curves, with sectors, covariates and tapers", {
  set.seed(1)
  level <- rPartialModel("cooperative", owin(c(0, 1000), c(0, 25)))
  slanted <- shift(rotate(level, pi / 6), c(300, -40))
  expect_same(partialL(slanted, "X", "Y"), partialL(level, "X", "Y"))
  expect_same(partialL(slanted, "X", "Y", tapers = makeTapers(slanted)), partialL(level, "X", "Y"))
  expect_same(partialK(slanted, sector = c(40, 90)), partialK(level, sector = c(10, 60)))

  along <- function(x, y) (x - 300) * cos(pi / 6) + (y + 40) * sin(pi / 6)
  thinned <- slanted[runif(npoints(slanted)) < level$x / 1000]
  with_trend <- partialK(unmark(thinned), covariates = list(along = along), r = 5)
  expect_lt(with_trend$partial, with_trend$ordinary)
  shuffled <- function(X) withr::with_seed(1, partialEnvelope(X, null = "labels", nsim = 19))$hi
  expect_equal(shuffled(slanted), shuffled(level), tolerance = 1e-5)
})
