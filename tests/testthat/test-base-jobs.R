local_cluster <- function(frame = parent.frame()) {
  skip_if_not_installed("future")
  skip_on_cran()
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  workers <- parallel::makeCluster(2)
  withr::defer(
    for (worker in seq_along(workers)) try(parallel::stopCluster(workers[worker]), TRUE), frame
  )
  future::plan(future::cluster, workers = workers)
  withr::defer(future::plan(future::sequential), frame)
}

test_that("studies and simulated nulls are identical under a cluster", {
  set.seed(1)
  patterns <- replicate(5, rPartialModel(), simplify = FALSE)
  run <- function() {
    withr::with_seed(2, list(
      partialStudy(patterns), partialEnvelope(patterns[[1]], null = "shift", nsim = 19), runif(1)
    ))
  }
  alone <- run()
  local_cluster()
  expect_identical(run(), alone)
  expect_equal(
    run_jobs(list(1, 2), function(item, shared) getOption("partialK.threads"), NULL, ""), list(1, 1)
  )
})

test_that("rasters, and functions that use the workspace, reach the workers", {
  skip_if_not_installed("terra")
  set.seed(3)
  patterns <- replicate(2, rPartialModel(), simplify = FALSE)
  assign(".wavelength", 20, globalenv())
  withr::defer(rm(".wavelength", envir = globalenv()))
  covariates <- list(
    soil = terra::rast(matrix(rnorm(400), 20), extent = terra::ext(0, 100, 0, 100)),
    wave = local(function(x, y) sin(x / .wavelength), globalenv())
  )
  alone <- partialStudy(patterns, covariates = covariates)
  local_cluster()
  expect_identical(partialStudy(patterns, covariates = covariates), alone)
})

test_that("a killed worker loses only its own patterns, and says which", {
  # Windows has no SIGKILL.
  skip_on_os("windows")
  set.seed(2)
  local_cluster()
  patterns <- setNames(replicate(4, rPartialModel(), simplify = FALSE), letters[1:4])
  covariates <- rep(list(list()), 4)
  covariates[[3]] <- list(
    fatal = local(function(x, y) tools::pskill(Sys.getpid(), tools::SIGKILL), baseenv())
  )
  expect_caution(
    study <- partialStudy(patterns, covariates = covariates), "2 patterns failed.*\"a\" and \"c\""
  )
  expect_named(study$results, c("b", "d"))
  expect_match(study$failures$reason, "worker was lost")
})

test_that("progress is signalled through progressr", {
  skip_if_not_installed("progressr")
  withr::local_options(progressr.enable = TRUE)
  steps <- 0
  count <- function(signal) steps <<- steps + (signal$type == "update")
  progressr::with_progress(
    withCallingHandlers(repeating(partialStudy(list(woods, woods, woods))), progression = count),
    handlers = progressr::handler_void()
  )
  expect_equal(steps, 3)
})

test_that("a limit on the size of globals that was set before the plan is lifted or named", {
  skip_if_not_installed("future")
  skip_on_cran()
  withr::local_options(future.globals.maxSize = 1e4)
  withr::defer(future::plan(future::sequential))
  future::plan(future::multisession, workers = 2)
  study <- function() partialStudy(list(woods, woods[-1]), r = 0.05)
  outcome <- tryCatch(repeating(study()), partialK_error = conditionMessage)
  if (is.character(outcome)) {
    expect_match(outcome, "raise future.globals.maxSize before plan")
  } else {
    expect_length(outcome$results, 2)
  }
})

test_that("a future that is cancelled frees its worker", {
  skip_if_not_installed("future", "1.49")
  skip_on_cran()
  withr::defer(future::plan(future::sequential))
  future::plan(future::multisession, workers = 2)
  slow <- future::future(Sys.sleep(100))
  cancel_unfinished(slow)
  expect_error(future::value(slow), class = "FutureError")
})
