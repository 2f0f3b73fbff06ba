test_that("tapers are orthonormal on a polygon with a hole, and on a mask", {
  for (window in list(holed_polygon(3), as.mask(holed_polygon(3), dimyx = c(25, 20)))) {
    tapers <- makeTapers(window, 20)
    pixels <- as.mask(window, dimyx = 500)
    x <- cbind(raster.x(pixels, drop = TRUE), raster.y(pixels, drop = TRUE))
    h <- slepian_design(tapers, function(k) 0)$tapers(t(t(x) - tapers$region$origin))
    expect_close(crossprod(h) * pixels$xstep * pixels$ystep, diag(tapers$count), 0.005)
  }
})

test_that("sines are split between the sides by their lengths", {
  expect_equal(makeTapers(square(1), 24)$per_side, c(5, 5))
  expect_equal(makeTapers(owin(c(0, 2), c(0, 1)))$per_side, c(6, 3))
  expect_equal(makeTapers(owin(c(0, 1), c(0, 100)))$per_side, c(1, 16))
  expect_equal(makeTapers(box3())$per_side, c(3, 3, 3))
  expect_equal(makeTapers(as.mask(square(1)))$per_side, c(4, 4))
})

test_that("tapers print, plot, and can be reused on their own window only", {
  tapers <- makeTapers(spatstat.data::urkiola)
  expect_output(print(tapers), "16 Slepian tapers")
  for (family in list(tapers, makeTapers(box3()), makeTapers(boxx(0:1)))) {
    expect_true("Lag window" %in% drawn_text(plot(family)))
  }
  X <- spatstat.data::urkiola
  expect_identical(partialK(X, tapers = tapers)$partial, partialK(X)$partial)
  expect_refusal(partialK(woods, tapers = tapers), "made for another window")
  expect_refusal(partialK(X, tapers = c(4, 4)), "not a rectangle")
})

test_that("too few tapers are refused with the least number", {
  expect_refusal(partialK(woods, tapers = c(2, 3)), "need at least 7 tapers")
})

test_that("a strip, separate parts and a boundary of thousands of vertices are right", {
  set.seed(1)
  angle <- 2 * pi * seq_len(3000) / 3000
  radius <- 100 + 15 * sin(7 * angle) + runif(3000, -1, 1)
  windows <- list(
    owin(c(0, 4000), c(0, 40)), union.owin(square(130), disc(70, c(300, 200))),
    owin(poly = list(x = radius * cos(angle), y = radius * sin(angle)), check = FALSE)
  )
  r <- c(2, 5, 8)
  for (window in windows) {
    tapers <- makeTapers(window)
    one <- function() {
      excess(partialK(rPartialModel("independent", window), "X", "Z", r = r, tapers = tapers))
    }
    expect_mean(replicate(12, one()), known_excess(cluster_spectra[["XZ given Y"]], r), bias = 2)
  }
})

test_that("a window that the tapers cannot resolve says so", {
  cross <- union.owin(owin(c(-500, 500), c(0, 1)), owin(c(0, 1), c(-500, 500)))
  expect_refusal(makeTapers(cross), "cannot resolve this window")
  set.seed(2)
  specks <- owin(mask = matrix(runif(1e4) < 0.06, 100))
  expect_caution(makeTapers(specks, 8), "barely resolve this window")
})
