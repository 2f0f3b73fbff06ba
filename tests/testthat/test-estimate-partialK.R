test_that("the result is an fv that records its settings", {
  curve <- partialL(woods, "hickory", "maple")
  expect_true(is.fv(curve))
  expect_named(curve, c("r", "theo", "partial", "ordinary"))
  expect_equal(fvnames(curve, ".y"), "partial")
  expect_equal(curve$r, seq(0, 0.25, length.out = 513))
  expect_equal(unitname(curve), unitname(woods))
  settings <- attr(curve, "settings")
  expect_equal(settings$given, c("blackoak", "misc", "redoak", "whiteoak"))
  expect_equal(attr(curve, "alim"), c(0, settings$range))
  expect_output(print(curve), "shrunk\\s+toward independence")
  again <- do.call(partialL, c(list(woods, "hickory", "maple"), attr(curve, "conserve")))
  expect_identical(again$partial, curve$partial)
})

test_that("with nothing given, partial is ordinary", {
  curve <- partialK(woods, "hickory", "maple", given = character(0))
  expect_equal(curve$partial, curve$ordinary)
})

test_that("spatstat's tools accept the results", {
  set.seed(1)
  X <- uniform_types(300)
  curve <- partialK(X, "a", "b")
  expect_match(paste(drawn_text(plot(curve)), collapse = ""), "partial.*ordinary.*theo")
  expect_equal(eval.fv(2 * curve)$partial, 2 * curve$partial)
  expect_equal(with(curve, partial - theo, fun = FALSE), curve$partial - curve$theo)
  other <- partialK(uniform_types(300), "a", "b")
  expect_equal(pool(curve, other)$poolpartial, (curve$partial + other$partial) / 2)
  expect_equal(
    collapse.anylist(anylist(A = curve, B = other), same = "theo", different = "partial")$B,
    other$partial
  )
  expect_equal(alltypes(X, partialK)[1, 2]$partial, curve$partial)
  expect_silent(band <- envelope(X, partialK, i = "a", j = "b", nsim = 3, verbose = FALSE))
  expect_equal(band$obs, curve$partial)
})

test_that("envelope() reuses the data's settings and tapers", {
  set.seed(2)
  X <- uniform_types(200, window = holed_polygon())
  seen <- list()
  spy <- function(X, ...) {
    seen <<- c(seen, list(list(...)))
    partialL(X, ...)
  }
  envelope(X, spy, nsim = 3, verbose = FALSE)
  expect_s3_class(seen[[length(seen)]]$tapers, "partialTapers")
  # A simulation with other counts still gets the data's lattice and close pairs.
  frozen <- function(curve) attr(curve, "settings")[c("kmax", "reach", "dk")]
  expect_equal(
    frozen(do.call(partialL, c(list(X[1:50]), seen[[length(seen)]]))), frozen(partialL(X))
  )
})

test_that("any increasing r comes back bit for bit, and a value ignores the other distances", {
  r <- c(0.013, 0.0400001, 0.1, 1 / 7)
  curve <- partialK(woods, "maple", r = r)
  expect_identical(curve$r, r)
  expect_equal(partialK(woods, "maple", r = r[3])$partial, curve$partial[3], tolerance = 1e-12)
  expect_equal(max(partialK(woods, rmax = 0.1)$r), 0.1)
  expect_refusal(partialK(woods, r = c(-1, 1)), "none negative or missing")
  expect_refusal(partialK(woods, r = c(0, NA)), "none negative or missing")
  expect_refusal(partialK(woods, r = c(0.2, 0.1)), "must be increasing")
})

test_that("arguments that spatstat passes are accepted, and other unknown ones warn", {
  expect_silent(best <- partialK(woods, correction = "best", zerocor = "best"))
  expect_identical(best$partial, partialK(woods)$partial)
  expect_caution(partialK(woods, kmx = 3), "kmx.*\n.*kmax")
  expect_refusal(partialK(woods, correction = "isotropic"), "taper")
  expect_refusal(partialK(woods, "maple", given = "maple"), "cannot be adjusted for")
})

test_that("errors blame the user's call", {
  expect_equal(tryCatch(partialL(woods, "elm"), error = conditionCall), quote(partialL()))
})

test_that("curves do not depend on how the data are presented", {
  set.seed(3)
  windows <- list(
    owin(c(0, 1.7), c(0, 1)), square(1), holed_polygon(), as.mask(holed_polygon(), dimyx = 40)
  )
  for (window in windows) {
    X <- uniform_types(sample(150:400, 1), letters[seq_len(sample(3:7, 1))], window)
    K <- function(X, i = "a", j = "b") partialK(X, i, j)
    wanted <- K(X)
    expect_same(K(shift(X, c(5e5, 6e6))), wanted)
    expect_same(K(flipxy(X)), wanted)
    expect_same(K(X[sample(npoints(X))]), wanted)
    expect_same(K(X, "b", "a"), wanted)
    expect_same(K(setmarks(X, factor(marks(X), sample(levels(marks(X)))))), wanted)
    expect_same(K(setmarks(X, toupper(marks(X))), "A", "B"), wanted)
    for (factor in c(1e-6, 1e6, runif(1, 0.1, 10))) {
      scaled <- K(rescale(X, 1 / factor))
      expect_same(Map(`/`, as.data.frame(scaled), factor^c(1, 2, 2, 2)), wanted)
    }
  }
})

test_that("sectors that tile the circle add up to the whole", {
  r <- c(0.02, 0.05, 0.1)
  K <- function(...) partialK(woods, "hickory", "maple", r = r, ...)
  parts <- lapply(list(c(-20, 50), c(50, 180), c(180, 200), c(200, 340)), function(s) K(sector = s))
  expect_close(rowSums(sapply(parts, `[[`, "partial")) / K()$partial, 1, 0.02)
  expect_equal(K(sector = c(315, 45))$partial, K(sector = c(-45, 45))$partial)
  turned <- partialK(woods, "maple", "hickory", r = r, sector = c(230, 360))
  expect_same(turned, parts[[2]])
  expect_refusal(K(sector = c(10, 10)), "more than 0")
})

displaced <- function(parents, window, mean = 1) {
  offspring <- parents[rep(seq_len(npoints(parents)), rpois(npoints(parents), mean))]
  x <- offspring$x - 4 + rnorm(offspring$n, sd = 0.7)
  y <- offspring$y + 4 + rnorm(offspring$n, sd = 0.7)
  inside <- inside.owin(x, y, window)
  ppp(x[inside], y[inside], window = window)
}

quadrants <- list(c(0, 90), c(90, 180), c(180, 270), c(270, 360))

test_that("offspring to the north-west show in that sector alone, as in Ksector", {
  set.seed(4)
  window <- square(200)
  one <- function() {
    parents <- rpoispp(0.01, win = grow.rectangle(window, 10))
    X <- list(parents = parents[window], offspring = displaced(parents, window))
    crossed <- function(s) excess(partialK(X, "parents", "offspring", r = 10, sector = s))
    all <- superimpose(X$parents, X$offspring)
    classical <- function(s) {
      Ksector(all, s[1], s[2], r = seq(0, 10, 0.5), correction = "translate")$trans[21]
    }
    difference <- function(s) partialK(all, r = 10, sector = s)$partial - classical(s)
    c(vapply(quadrants, crossed, 0), vapply(quadrants[1:2], difference, 0))
  }
  simulations <- replicate(15, one())
  expect_mean(simulations[1:4, ], c(0, 100, 0, 0), bias = 2)
  expect_mean(simulations[5:6, ], 0, bias = 1)
})

test_that("anisotropy inherited from a third type disappears on adjusting for it", {
  set.seed(5)
  window <- square(250)
  one <- function() {
    Z <- rpoispp(0.01, win = grow.rectangle(window, 10))
    X <- list(X = rjitter(Z, 1)[window], Y = displaced(Z, window, 2), Z = Z[window])
    curve <- partialK(X, "X", "Y", r = 10, sector = c(90, 180))
    c(excess(curve, "ordinary"), excess(curve))
  }
  expect_mean(replicate(15, one()), c(100, 0), bias = 3)
})

test_that("constant weights change nothing, and weights can be a column of marks", {
  expect_same(partialK(woods, 2, 3, weights = rep(7.5, npoints(woods))), partialK(woods, 2, 3))
  size <- 1 + woods$x
  marked <- setmarks(woods, data.frame(species = marks(woods), size = size))
  expect_same(partialK(marked, weights = "size"), partialK(woods, weights = size))
  expect_refusal(partialK(woods, weights = size - 2), "mean of `weights` is not positive")
  expect_refusal(partialK(woods, weights = 1:3), "for each of the 2250 points")
})

test_that("independent weights leave a Poisson pattern's K at pi r^2, at small r too", {
  set.seed(6)
  r <- c(0.003, 0.01, 0.03, 0.1)
  one <- function() excess(partialK(uniform_types(2000, 1:2), r = r, weights = rexp(2000)))
  expect_mean(replicate(60, one()), 0)
})

test_that("weighted means agree with Kmark", {
  set.seed(7)
  r <- seq(0, 0.1, by = 0.005)
  one <- function() {
    X <- rThomas(100, 0.015, 6)
    marks(X) <- 1 / (nndist(X) + 0.02)
    classical <- Kmark(X, function(a, b) a * b, r = r, correction = "translate")$trans
    ((partialK(X, r = r, weights = "marks")$partial - classical) / classical)[c(5, 11, 21)]
  }
  expect_mean(replicate(20, one()), 0, bias = 0.02)
})
