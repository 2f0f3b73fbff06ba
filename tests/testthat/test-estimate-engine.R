test_that("threads and passes give identical numbers, and the portable path agrees", {
  estimate <- function(...) {
    withr::with_options(list(...), partialPairs(woods, "K", kmax = 300, r = 1:5 / 50))
  }
  wanted <- estimate(partialK.threads = 1)
  expect_identical(estimate(partialK.threads = 2), wanted)
  expect_identical(estimate(partialK.memory = 1.5e7), wanted)
  expect_same(estimate(partialK.portable = TRUE), wanted)
  expect_refusal(estimate(partialK.memory = 1e5), "of memory, and the budget is 100 kB")
  expect_refusal(estimate(partialK.threads = 0), "partialK.threads")
})

test_that("a job that is too large for many threads is done on fewer", {
  set.seed(1)
  X <- setmarks(runifpoint(3000), factor(sample(60, 3000, replace = TRUE)))
  graph <- function(...) withr::with_options(list(...), partialGraph(X, baseline = "labels"))
  wanted <- graph(partialK.threads = 2)
  expect_identical(graph(partialK.threads = 16, partialK.memory = 3.3e7), wanted)
  expect_refusal(graph(partialK.threads = 16, partialK.memory = 3e6), "of memory")
})

test_that("a forked child works after a threaded call", {
  skip_on_os("windows")
  # In this process, the next system2() with a timeout could swallow the child's exit signal.
  output <- in_new_session(c(
    "X <- spatstat.random::rmpoispp(rep(500, 4))",
    "wanted <- partialK(X)$partial",
    "job <- parallel::mcparallel(partialK(X)$partial)",
    "cat(identical(parallel::mccollect(job, wait = FALSE, timeout = 60)[[1]], wanted))"
  ))
  expect_equal(output, "TRUE")
})

test_that("an interrupt stops a long call, and R goes on", {
  skip_on_os("windows")
  skip_on_cran()
  output <- in_new_session(c(
    "X <- spatstat.random::rmpoispp(rep(50, 40))",
    "system(sprintf('(sleep 2; kill -INT %d)', Sys.getpid()), wait = FALSE)",
    "tryCatch(partialPairs(X, kmax = 5000, dk = 2), interrupt = function(signal) cat('stopped\n'))",
    "cat(nrow(partialK(X)), 'rows\n')"
  ))
  expect_equal(grep("stopped|rows", output, value = TRUE), c("stopped", "513 rows"))
})
