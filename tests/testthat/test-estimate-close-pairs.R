test_that("K is zero inside a hard core, on any window and in any dimension", {
  set.seed(1)
  for (window in list(square(150), holed_polygon(200))) {
    X <- rMaternII(0.05, 4, win = window)
    expect_close(partialK(X, r = 1:3)$partial, 0, 1e-9)
    expect_close(partialK(X, r = 1:3, sector = c(20, 130), weights = rexp(X$n))$partial, 0, 1e-9)
    expect_close(partialPcf(X, r = 1:2)$partial, 0, 0.03)
  }
  line <- box_pattern(matrix(cumsum(1 + rexp(500))), list(c(0, 1200)), factor("a"))
  expect_close(partialK(line, r = 0.9)$partial, 0, 1e-9)
  spots <- as.matrix(expand.grid(1:10, 1:10, 1:10)) + runif(3000, -0.2, 0.2)
  cube <- box_pattern(spots, rep(list(c(0, 11)), 3), factor(rep("a", 1000)))
  expect_close(partialK(cube, r = 0.55)$partial, 0, 1e-9)
})

test_that("tight siblings match their closed form, and are zero given their parents", {
  set.seed(2)
  r <- c(0.3, 0.6, 2, 8)
  one <- function() {
    curve <- partialK(rPartialModel("independent", square(200), sigma = 0.25), "X", "Y", r = r)
    c(excess(curve, "ordinary"), excess(curve))
  }
  expect_mean(replicate(30, one()), c(100 * (1 - exp(-r^2 / 0.25)), 0 * r))
})

test_that("the split agrees with a lattice that reaches far enough by itself", {
  set.seed(3)
  r <- c(1, 2, 4, 7, 12, 20)
  agree <- function(X, f = partialK, ..., kmax = 1.5, columns = c("partial", "ordinary")) {
    far <- f(X, "X", "Z", r = r, kmax = kmax, ...)
    for (column in columns) {
      size <- max(abs(excess(far, "ordinary")))
      expect_close(f(X, "X", "Z", r = r, ...)[[column]], far[[column]], 0.03 * size)
    }
  }
  X <- rPartialModel("independent", square(400), sigma = 0.8)
  agree(X)
  agree(X, inversion = "direct")
  agree(X, partialPcf, bw = 0.5)
  agree(X, weights = runif(npoints(X), 1, 2))
  agree(X[holed_polygon(400)])
  agree(offspring_in_box(1e5, 1, 0.02))
  agree(offspring_in_box(200, 3, 1e-4), kmax = 0.25)
  X$x[marks(X) == "X"] <- (X$x[marks(X) == "X"] + 1.5) %% 400
  agree(X, sector = c(150, 260), columns = "ordinary")
})

test_that("on a lattice the first steps are sharp, a warning says why, and r's grid is no matter", {
  X <- as.ppp(expand.grid(x = 1:40, y = 1:40), c(0.5, 40.5, 0.5, 40.5))
  expect_caution(fine <- partialK(X, r = c(0.99, 1, 1.2, 2.5, 3.3)), "lie on a lattice")
  expect_close(fine$partial[1:3], c(0, 4, 4), 0.1)
  expect_caution(coarse <- partialK(X, r = c(1, 2.5)), "lie on a lattice")
  expect_equal(coarse$partial, fine$partial[c(2, 4)], tolerance = 1e-10)
})

test_that("points at one place, too many to pair one by one, give the right value", {
  X <- ppp(rep(0.5, 3e4), rep(0.5, 3e4), marks = factor(1:3e4 %% 3 == 0), check = FALSE)
  expect_caution(
    expect_caution(curve <- partialK(X, 1, 2, r = c(0, 0.001)), "exactly on another"), "no points"
  )
  # K is then the area over the tapers' mean square there, which is 1 for four sines a side.
  expect_close(curve$ordinary, c(0, 1), 0.01)
})
