bei <- unique(spatstat.data::bei)
terrain <- spatstat.data::bei.extra
given_fields <- function(...) partialK(bei, covariates = list(...), kmax = 0.12, rmax = 60)
clean <- given_fields(elev = terrain$elev, grad = terrain$grad)

test_that("an unmarked pattern is adjusted for its covariates", {
  expect_true(all((clean$partial < clean$ordinary)[clean$r > 10]))
  flipped <- partialK(flipxy(bei), covariates = lapply(terrain, flipxy), kmax = 0.12, rmax = 60)
  expect_same(flipped, clean)
  chosen <- partialK(bei, given = "elev", covariates = terrain, kmax = 0.12, rmax = 60)
  expect_same(chosen, given_fields(elev = terrain$elev))
})

test_that("units, offsets, copies, constants and collinear covariates change nothing", {
  with(terrain, {
    expect_same(given_fields(elev = 1e9 + 1e4 * elev, grad = -1e-12 * grad), clean)
    expect_same(given_fields(elev = elev, again = elev, grad = grad), clean)
    expect_same(
      given_fields(elev = elev, grad = grad, flat = 0 * elev + 3, one = function(x, y) 1), clean
    )
    expect_same(given_fields(elev = elev, grad = grad, both = elev - 2 * grad), clean)
  })
})

test_that("a factor is the indicators of its levels", {
  zones <- cut(terrain$elev, 3)
  indicator <- function(level) eval.im(as.integer(zones) == level)
  expect_same(given_fields(zones = zones), given_fields(low = indicator(1), high = indicator(3)))
})

test_that("a terra raster is the image with the same pixels", {
  skip_if_not_installed("terra")
  as_raster <- function(image) {
    extent <- terra::ext(image$xrange, image$yrange)
    terra::rast(matrix(unclass(image$v), nrow(image))[rev(seq_len(nrow(image))), ], extent = extent)
  }
  layers <- c(as_raster(terrain$elev), as_raster(terrain$grad))
  names(layers) <- c("elev", "grad")
  expect_same(partialK(bei, covariates = layers, kmax = 0.12, rmax = 60), clean)
  zones <- cut(terrain$elev, 3)
  expect_same(given_fields(zones = terra::as.factor(as_raster(zones))), given_fields(zones = zones))
  expect_refusal(given_fields(both = layers), "has 2 layers")
  expect_refusal(given_fields(far = terra::shift(layers[[1]], 1e5)), "100% of it")
})

test_that("slivers are filled, and larger gaps give their share", {
  without <- function(columns) {
    image <- terrain$elev
    image$v[, columns] <- NA
    given_fields(elev = image, grad = terrain$grad)
  }
  expect_close(without(1:2)$partial[-1] / clean$partial[-1], 1, 0.01)
  expect_refusal(without(1:50), "\"elev\" does not cover the window.*25% of it")
  expect_refusal(without(90:100), "5.5% of it")
  expect_refusal(given_fields(elev = terrain$elev[owin(c(0, 500), c(0, 500))]), "50% of it")
  shrunk <- affine(terrain$elev, 1e-6 * diag(2))
  expect_refusal(given_fields(elev = shrunk), "100% of it")
})

test_that("bad covariates are named", {
  expect_refusal(partialK(bei, covariates = terrain$elev), "its own name")
  expect_refusal(given_fields(soil = 1:3), "\"soil\" must be an")
  expect_refusal(given_fields(soil = function(x, y) stop("no {map}")), "no \\{map\\}")
  expect_refusal(
    partialK(woods, covariates = list(maple = function(x, y) x)), "both a type and a covariate"
  )
})

test_that("Cox processes driven by one coarse field have no partial association", {
  set.seed(1)
  r <- c(5, 10)
  for (window in list(owin(c(0, 300), c(0, 200)), holed_polygon(300))) {
    tapers <- makeTapers(window)
    one <- function() {
      noise <- as.im(matrix(rnorm(50 * 40), 50, 40), Frame(window))
      field <- blur(noise, 8, normalise = TRUE)
      field <- 0.02 * exp(field / sd(field$v) - 0.5)
      X <- list(X = rpoispp(field)[window], Y = rpoispp(field)[window])
      curve <- partialK(X, "X", "Y", covariates = list(field = field), r = r, tapers = tapers)
      c(excess(curve, "ordinary"), excess(curve)) / curve$theo
    }
    simulations <- replicate(12, one())
    expect_true(all(rowMeans(simulations[1:2, ]) > 0.7))
    expect_mean(simulations[3:4, ], 0, bias = 0.03)
  }
})

test_that("the inhomogeneous example gives the homogeneous findings", {
  set.seed(2)
  scores <- function(model, r) {
    one <- function() {
      X <- rPartialModel(model, trend = TRUE)
      curve <- partialK(X, "X", "Y", covariates = list(trend = function(x, y) x), r = r)
      c(excess(curve, "ordinary"), excess(curve))
    }
    replicate(25, one())
  }
  independent <- scores("independent", 10)
  expect_gt(mean(independent[1, ]), 120)
  expect_mean(independent[2, , drop = FALSE], 0, bias = 2)
  expect_gt(mean_scores(scores("cooperative", 3))[2], 5)
  expect_lt(mean_scores(scores("antagonistic", 3))[2], -5)
})

test_that("a field counts only up to its Nyquist wavenumber, unless it is interpolated", {
  coarse <- list(elev = as.im(terrain$elev, W = Window(bei), dimyx = c(10, 20)))
  changed <- function(...) {
    table <- as.data.frame(partialSpectrum(bei, covariates = coarse, kmax = 0.03, ...))
    beyond <- pmax(abs(table$kx), abs(table$ky)) > 0.01 + 1e-9
    tapply(Mod(table$partial / table$ordinary - 1) > 1e-9, beyond, mean)
  }
  expect_close(changed(), c(1, 0), 0.01)
  expect_close(changed(interpolate = TRUE), c(1, 1), 0.01)
})

test_that("a function is a covariate in one and three dimensions", {
  set.seed(3)
  for (d in c(1, 3)) {
    coords <- matrix(runif(3000 * d), 3000)
    coords[, 1] <- sqrt(coords[, 1])
    X <- box_pattern(coords, rep(list(c(0, 1)), d), factor(rep(1:2, 1500)))
    curve <- partialK(
      X, 1, 2, covariates = list(trend = function(x, ...) x), r = 0.04 * d, kmax = 30 / d
    )
    expect_gt(excess(curve, "ordinary") / curve$theo, 0.15)
    expect_close(excess(curve) / curve$theo, 0, 0.04)
  }
})

test_that("a covariate in other units is noticed", {
  in_km <- rescale(bei, 1000, "km")
  expect_caution(expect_refusal(partialK(in_km, covariates = terrain[1]), "1 pixel in"), "units")
  skip_if_not_installed("terra")
  world <- terra::rast(nrows = 180, ncols = 360, vals = 1:64800)
  expect_refusal(partialK(woods, covariates = list(world = world)), "longitude and latitude")
})
