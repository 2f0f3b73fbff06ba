analysis_of <- function(X) pair_analysis(X, "X", "Y", NULL, read_options(list()))

test_that("every null keeps the window, and all but cox keep the counts", {
  set.seed(1)
  for (window in list(owin(c(50, 200), c(0, 100)), holed_polygon(150))) {
    analysis <- analysis_of(rPartialModel("independent", window))
    moved <- list(
      shift = "X", shiftall = c("X", "Y", "Z"), csr = c("X", "Y", "Z"), cox = c("X", "Y")
    )
    for (null in names(moved)) {
      simulated <- simulators[[null]](analysis, if (null == "cox") cox_intensities(analysis))
      expect_true(all(inside.owin(simulated$coords[[1]], simulated$coords[[2]], window)))
      expect_equal(c(table(simulated$type)), simulated$counts)
      expect_close(
        simulated$counts, analysis$counts, if (null == "cox") 4 * sqrt(analysis$counts) else 0.1
      )
      same <- mapply(
        identical, split(simulated$coords[[1]], simulated$type),
        split(analysis$coords[[1]], analysis$type)
      )
      expect_equal(names(which(!same)), moved[[null]])
    }
  }
})

test_that("a shift keeps a type's own clustering, and csr does not", {
  set.seed(2)
  X <- rThomas(40, 0.02, 10)
  centre <- function(null) {
    partialEnvelope(X, fun = "K", r = c(0, 0.05), null = null, nsim = 39)$mmean[2]
  }
  expect_close(centre("shift") / partialK(X, r = 0.05)$partial, 1, 0.2)
  expect_close(centre("csr") / (pi * 0.05^2), 1, 0.15)
})

test_that("the nulls run in one and three dimensions", {
  set.seed(3)
  for (X in list(offspring_in_box(3000, 1, 0.05), offspring_in_box(50, 3, 0.001))) {
    for (null in c("shift", "csr")) {
      expect_equal(partialTest(X, "X", "Z", null = null, nsim = 9, kmax = 0.2)$p.value, 0.1)
    }
    expect_s3_class(partialTest(X, "X", "Y", null = "cox", nsim = 3, kmax = 0.2), "htest")
  }
})

test_that("the user's own null may be a function, an expression or a list", {
  set.seed(11)
  patterns <- replicate(19, rlabel(woods), simplify = FALSE)
  for (baseline in c("space", "labels")) {
    run <- function(...) {
      partialEnvelope(woods, "hickory", "maple", fun = "K", r = 1:2 / 30, baseline = baseline, ...)
    }
    wanted <- run(simulate = patterns)
    drawn <- 0
    following <- function(X) patterns[[drawn <<- drawn %% 19 + 1]]
    expect_equal(run(simulate = following, nsim = 19)$hi, wanted$hi)
    expect_equal(run(simulate = expression(following()), nsim = 19)$hi, wanted$hi)
    direct <- partialK(patterns[[2]], "hickory", "maple", r = 1:2 / 30, baseline = baseline)
    expect_close(attr(wanted, "simfuns")$sim2 / direct$partial, 1, 1e-3)
  }
  expect_refusal(partialTest(woods, simulate = patterns, nsim = 99), "only 19 patterns")
  expect_refusal(partialTest(woods, simulate = unmark, nsim = 3), "has no type")
  expect_refusal(partialTest(woods, simulate = function(X) shift(X, 1:2), nsim = 3), "window")
})
