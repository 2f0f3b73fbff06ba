test_that("input past a limit is refused before it is allocated", {
  skip_on_os(c("windows", "mac"))
  skip_on_cran()
  output <- in_new_session(kilobytes = 2e6, c(
    "library(spatstat.geom)",
    "X <- ppp(runif(4000), runif(4000), marks = factor(1:2)[rep(1:2, 2000)])",
    "refuse <- function(code) cat(tryCatch(code, partialK_error = conditionMessage), '\n')",
    "refuse(partialK(X, kmax = 1e7))",
    "refuse(partialK(X, tapers = 1e9))",
    "refuse(partialK(setmarks(X, factor(1:4000))))",
    "refuse(partialK(X, r = 1:2e5 / 1e6))",
    "angle <- 2 * pi * 1:1000001 / 1000001",
    "refuse(makeTapers(owin(poly = list(x = cos(angle), y = sin(angle)), check = FALSE)))",
    "refuse(partialPairs(setmarks(X, factor(rep(1:1000, 4)))))",
    "refuse(partialTest(X, nsim = 1e9))",
    "refuse(rPartialModel(win = square(1e7)))"
  ))
  wanted <- c(
    "wavenumbers, and the limit", "tapers, and the limit is 4,096",
    "covariates, and the limit is 1,000",
    "distances, and the limit", "boundary edges, and the limit"
  )
  for (message in wanted) {
    expect_match(output, message, all = FALSE)
  }
  expect_length(grep("of memory, and the budget is 2 GB", output), 3)
})

test_that("kmax in the wrong units gives the size and a sensible value", {
  expect_refusal(partialK(woods, kmax = 1e6), "1,570,796,000,000 wavenumbers.*\n.*About 95 suits")
  expect_refusal(partialK(woods, kmax = 0.01), "below the spacing")
})
