test_that("the kernel of offspring from parents is three times their density", {
  set.seed(1)
  lags <- list(x = c(0, 2, 0, -4, 8), y = c(0, 0, 3, 0, 0))
  one <- function() {
    kernels <- partialKernel(rPartialModel("independent", square(300)), "X", rmax = 10)
    c(interp.im(kernels$Z, lags), interp.im(kernels$Y, lags))
  }
  wanted <- 3 * dnorm(lags$x, sd = 2) * dnorm(lags$y, sd = 2)
  expect_mean(replicate(8, one()), c(wanted, 0 * wanted), bias = 0.05 * wanted[1])
})

test_that("the predicted intensity follows the true one, and smoothing helps", {
  set.seed(2)
  for (window in list(square(300), shift(holed_polygon(350), c(1000, -50)))) {
    X <- rPartialModel("independent", window, mu = 4)
    predicted <- partialIntensity(X, "X", "Z")
    truth <- 4 * density(
      split(X)$Z, 2, edge = FALSE, xy = list(x = predicted$xcol, y = predicted$yrow)
    )
    agreement <- function(image) {
      pixels <- as.data.frame(truth)
      cor(interp.im(image, pixels$x, pixels$y), pixels$value, use = "complete.obs")
    }
    expect_gt(agreement(predicted), 0.8)
    expect_gt(agreement(predicted), agreement(partialIntensity(X, "X", "Z", bw = 0)))
    expect_close(mean(predicted) / intensity(X)[["X"]], 1, 0.1)
    expect_close(area(as.owin(predicted)) / area(window), 1, 0.01)
  }
})

test_that("a covariate's kernel integrates to its effect, in its own units", {
  set.seed(3)
  field <- blur(as.im(matrix(rnorm(1e4), 100), square(200)), 3, normalise = TRUE)
  field <- 500 + 100 * field / sd(field$v)
  X <- rpoispp(eval.im(pmax(0, 0.002 * (field - 250))))
  kernels <- partialKernel(X, covariates = list(soil = field), rmax = 20)
  expect_named(kernels, "soil")
  expect_close(integral(kernels$soil), 0.002, 0.0004)
})

test_that("one and three dimensions give tables", {
  set.seed(4)
  kernel <- partialKernel(offspring_in_box(20000, 1, 0.05), "X", "Z", rmax = 10)$Z
  expect_close(kernel$value, 3 * dnorm(kernel$x, sd = 2), 0.1)
  expect_named(partialIntensity(offspring_in_box(50, 3, 0.001), "X"), c("x", "y", "z", "value"))
  expect_refusal(partialKernel(spatstat.data::cells), "nothing to predict from")
})

test_that("smooth covariates, even beside a trend, predict an intensity near the true one", {
  set.seed(5)
  window <- owin(c(0, 400), c(0, 640))
  hill <- function(x, y) sin(x / 90) * cos(y / 150)
  truth <- function(x, y) 0.01 * (1.5 + hill(x, y) + x / 800)
  X <- rpoispp(truth, 0.03, window)
  covariates <- list(hill = as.im(hill, window, eps = 20), trend = function(x, y) x)
  pixels <- as.data.frame(partialIntensity(X, covariates = covariates))
  expect_close(pixels$value, truth(pixels$x, pixels$y), 0.005)
})

test_that("kernels are drawn on axes with units", {
  kernels <- partialKernel(unique(spatstat.data::bei), covariates = spatstat.data::bei.extra)
  expect_true(all(c("points from grad", "lag in x (metres)") %in% drawn_text(plot(kernels))))
})

test_that("one kernel takes its place in the user's layout", {
  withr::local_pdf(NULL)
  graphics::par(mfrow = c(1, 3))
  kernel <- partialKernel(woods, "maple", given = "hickory")
  plot(kernel)
  plot(kernel)
  expect_equal(graphics::par("mfg"), c(1, 2, 1, 3))
})
