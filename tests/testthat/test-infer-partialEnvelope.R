leaves <- function(envelope) any(envelope$obs < envelope$lo | envelope$obs > envelope$hi)

test_that("the envelope and the test always agree", {
  set.seed(1)
  for (trial in 1:16) {
    X <- rPartialModel("independent")
    arguments <- list(
      X, "X", sample(c("X", "Y"), 1),
      fun = c("K", "L", "C", "pcf")[trial %% 4 + 1], nsim = 19,
      null = if (trial > 12) c("shift", "shiftall", "cox", "csr")[trial - 12] else "residual"
    )
    run <- function(f, ...) withr::with_seed(trial, do.call(f, c(arguments, list(...))))
    p <- run(partialTest)$p.value
    # The hardest levels are the p-value itself and the one just below.
    if (p < 1) expect_true(leaves(run(partialEnvelope, alpha = p)))
    if (p > 0.05) expect_false(leaves(run(partialEnvelope, alpha = p - 0.05)))
  }
})

test_that("the residual test finds the paper's alternatives, with their signs", {
  set.seed(2)
  deviation <- function(model, j) {
    test <- partialTest(rPartialModel(model, square(150)), "X", j)
    expect_lte(test$p.value, 0.01)
    sign(test$estimate[["deviation"]])
  }
  expect_equal(deviation("cooperative", "Y"), 1)
  expect_equal(deviation("antagonistic", "Y"), -1)
  expect_equal(deviation("packs", "X"), 1)
})

test_that("with default settings, null deviations have mean 0 and variance 1", {
  set.seed(3)
  tapers <- makeTapers(holed_polygon(130), 16)
  # Mirrored, the offspring Y are as clustered as before, and independent of the other types.
  mirrored <- function(X) {
    at <- as.matrix(coords(X))
    at[marks(X) == "Y", 1] <- max(at[, 1]) - at[marks(X) == "Y", 1]
    box_pattern(at, rep(list(c(0, ceiling(max(at)))), ncol(at)), marks(X))
  }
  unrelated <- function(window) {
    offspring <- function() split(rPartialModel("independent", window))
    c(offspring()[c("X", "Z")], offspring()["Y"])
  }
  cases <- list(
    function() partialTest(unrelated(square(100)), "X", "Y", r = 3),
    function() partialTest(rPartialModel("independent"), "X", "X", r = 5, nsim = 1),
    function() partialTest(mirrored(offspring_in_box(3000, 1, 0.05)), "X", "Y", r = 3),
    function() partialTest(mirrored(offspring_in_box(60, 3, 1e-3)), "X", "Y", r = 6),
    function() {
      X <- unrelated(holed_polygon(130))
      partialTest(X, "X", "Y", r = 4, sector = c(0, 90), tapers = tapers)
    }
  )
  deviations <- sapply(cases, function(case) replicate(80, case()$estimate[["deviation"]]))
  # From 80 patterns a standard deviation is known to 8%, and from all 400 to 3.5%.
  expect_mean(t(deviations), 0, bias = 0.1)
  expect_close(apply(deviations, 2, sd), 1, 0.24)
  expect_close(sd(deviations), 1, 0.1)
})

test_that("the null curves leave the band about as often as its level says", {
  set.seed(10)
  for (j in c("hickory", "redoak")) {
    envelope <- partialEnvelope(woods, "hickory", j, alpha = 0.1, nsim = 4000)
    curves <- as.matrix(as.data.frame(attr(envelope, "simfuns"))[-1])
    expect_close(mean(colSums(curves < envelope$lo | curves > envelope$hi) > 0), 0.1, 0.03)
  }
})

test_that("the envelope is one that spatstat accepts, and its plot marks the exits", {
  set.seed(4)
  envelope <- partialEnvelope(woods, "hickory", "maple", nsim = 99)
  expect_s3_class(envelope, "envelope")
  expect_named(envelope, c("r", "obs", "theo", "lo", "hi", "mmean", "partial"))
  expect_equal(envelope$partial, partialL(woods, "hickory", "maple", r = envelope$r)$partial)
  expect_named(attr(envelope, "simfuns"), c("r", paste0("sim", 1:99)))
  expect_caution(expect_lte(mad.test(envelope)$p.value, 0.05), "own test")
  expect_output(print(envelope), "leaves it between")
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  plot(envelope, . - r ~ r)
  drawn <- grDevices::recordPlot()[[1]]
  marked <- drawn[[length(drawn)]][[2]][[2]]
  outside <- envelope$obs < envelope$lo | envelope$obs > envelope$hi
  expect_equal(marked$y, (envelope$obs - envelope$r)[outside])
  expect_true(all(c("direct", "95% envelope") %in% drawn_text(plot(envelope))))
  dots <- envelope_figure(envelope)$layers[[4]]$data
  expect_equal(1 + sinh(dots$y) / 2, (envelope$obs / envelope$r)[outside]^2)
})

test_that("a seed reproduces results on any number of threads", {
  for (null in c("residual", "cox")) {
    run <- function(threads) {
      withr::local_options(partialK.threads = threads)
      withr::with_seed(5, partialEnvelope(woods, "maple", null = null, nsim = 19, kmax = 40))
    }
    expect_identical(run(1), run(2))
  }
})

test_that("the band surrounds the estimate, and usually the truth", {
  set.seed(6)
  r <- 1:10
  truth <- pi * r^2 + known_excess(cluster_spectra[["XZ given Y"]], r)
  covers <- function() {
    band <- partialBand(
      rPartialModel("independent", square(200)), "X", "Z", fun = "K", r = r, nsim = 199
    )
    expect_true(all(band$lo < band$partial & band$partial < band$hi))
    all(band$lo < truth & truth < band$hi)
  }
  # With a true coverage of 95%, 60 patterns fall below this once in 100. With 75% they seldom pass.
  expect_gte(mean(replicate(60, covers())), 0.87)
})

test_that("too few points, blocks or simulations are flagged", {
  set.seed(7)
  expect_caution(partialTest(uniform_types(60), "a"), "fewer than 30 points")
  expect_caution(partialTest(woods, blocks = 16), "16 blocks are too few")
  expect_refusal(partialEnvelope(woods, nsim = 9), "at least 19")
})

test_that("weights and covariates work in tests", {
  set.seed(8)
  X <- setmarks(rpoispp(function(x, y) 3000 * x), factor("a"))
  expect_lte(partialTest(X)$p.value, 0.01)
  adjusted <- partialTest(
    X, covariates = list(trend = function(x, y) x), weights = rexp(npoints(X))
  )
  expect_gt(adjusted$p.value, 0.01)
})

test_that("a single distance can be tested and plotted", {
  set.seed(9)
  envelope <- partialEnvelope(woods, "hickory", "maple", r = 0.05)
  expect_true(leaves(envelope))
  # spatstat's plot warns about any table of one row.
  expect_gt(length(drawn_text(suppressWarnings(plot(envelope)))), 0)
})

test_that("envelopes of the same data pool, and work in spatstat's idioms", {
  run <- function(nsim, ...) {
    partialEnvelope(woods, "hickory", "redoak", nsim = nsim, r = 1:5 / 50, ...)
  }
  for (null in c("residual", "shift")) {
    pooled <- withr::with_seed(1, pool(run(19, null = null), run(20, null = null)))
    whole <- withr::with_seed(1, run(39, null = null))
    expect_equal(as.data.frame(pooled), as.data.frame(whole))
  }
  expect_refusal(pool(run(19), partialEnvelope(woods)), "same data")
  expect_gt(length(drawn_text(plot(whole, NULL))), 0)
  array <- alltypes(rPartialModel("independent"), partialEnvelope, nsim = 19)
  expect_s3_class(array$fns[[2]], "partialEnvelope")
  expect_gt(length(drawn_text(plot(array))), 0)
  volume <- offspring_in_box(50, 3, 0.001)
  expect_silent(
    envelope(volume, partialK, nsim = 3, verbose = FALSE, simulate = rep(list(volume), 3))
  )
})

test_that("either answer's envelope is centred on no association, and agrees with its test", {
  for (baseline in c("space", "labels")) {
    for (which in c("direct", "partial")) {
      run <- function(f, ...) {
        f(woods, "hickory", "whiteoak", baseline = baseline, which = which, ...)
      }
      envelope <- run(partialEnvelope, nsim = 19)
      test <- run(partialTest)
      expect_true(with(envelope, all(lo < theo & theo < hi)))
      expect_equal(any(outside_band(envelope)), test$p.value <= 0.05)
      expect_equal(prod(test$conf.int) > 0, test$p.value <= 0.05)
      expect_equal(isTRUE(all.equal(envelope$obs, envelope$partial, 1e-3)), which == "partial")
    }
  }
  expect_refusal(partialTest(woods, "maple", "misc", null = "csr", which = "direct"), "cannot be")
})

test_that("spatstat's tools give a sound answer or a clear message", {
  expect_equal(
    partialL(woods, from = "hickory", to = "maple"), partialL(woods, "hickory", "maple")
  )
  expect_refusal(partialL(woods, "maple", from = "hickory"), "from")
  envelope <- partialEnvelope(woods, "maple", "whiteoak", nsim = 19)
  expect_caution(dclf.test(envelope), "own test")
  expect_identical(capture.output(summary(envelope)), capture.output(print(envelope)))
  # Minimum contrast takes a root of K, over the distances in `alim`.
  K <- partialK(woods, "maple")
  expect_true(all(K$partial[K$r >= attr(K, "alim")[1]] >= 0))
})
