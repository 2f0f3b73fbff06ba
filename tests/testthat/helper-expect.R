expect_refusal <- function(code, message) {
  testthat::expect_error(code, message, class = "partialK_error")
}

expect_caution <- function(code, message) {
  testthat::expect_warning(code, message, class = "partialK_warning")
}

expect_close <- function(found, wanted, within) {
  testthat::expect_true(length(found) > 0 && length(wanted) %in% c(1, length(found)))
  testthat::expect_lte(max(abs(found - wanted) / within), 1, label = "The error over its allowance")
}

# The same curves, to the engine's single-precision rounding.
expect_same <- function(found, wanted) {
  for (column in c("r", "partial", "ordinary")) {
    expect_close(found[[column]], wanted[[column]], 1e-5 * max(abs(wanted[[column]])))
  }
}

# Means of simulations, one to a column, within four standard errors and any allowance for bias.
expect_mean <- function(simulations, wanted, bias = 0) {
  error <- apply(simulations, 1, stats::sd) / sqrt(ncol(simulations))
  expect_close(rowMeans(simulations), wanted, 4 * error + bias)
}

# Each mean's distance from 0 in standard errors.
mean_scores <- function(simulations) {
  rowMeans(simulations) / apply(simulations, 1, stats::sd) * sqrt(ncol(simulations))
}

excess <- function(curve, column = "partial") curve[[column]] - curve$theo

# Draws a plot, or a ggplot, and gives the text that reached the page.
drawn_text <- function(code) {
  path <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(path, compress = FALSE, useKerning = FALSE, width = 10, {
    if (inherits(code, "ggplot")) print(code)
  })
  lines <- iconv(readLines(path, warn = FALSE), "latin1", "UTF-8")
  gsub("\\\\(.)", "\\1", sub(".* Tm \\((.*)\\) Tj$", "\\1", grep("\\) Tj$", lines, value = TRUE)))
}

# The output of some lines of code in a new R process, with at most `kilobytes` of address space.
in_new_session <- function(lines, kilobytes = "unlimited") {
  script <- withr::local_tempfile(fileext = ".R")
  settings <- "options(partialK.threads = 2, partialK.memory = 2e9)"
  writeLines(c("library(partialK)", settings, lines), script)
  command <- paste(
    "ulimit -v", kilobytes, "; exec", shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script)
  )
  libraries <- paste0("R_LIBS=", shQuote(paste(.libPaths(), collapse = .Platform$path.sep)))
  system2(
    "sh", c("-c", shQuote(command)), stdout = TRUE, stderr = TRUE,
    env = c(libraries, "R_TESTS="), timeout = 120
  )
}

# The path of the first half of a file.
cut_short <- function(path) {
  short <- withr::local_tempfile(.local_envir = parent.frame())
  writeBin(readBin(path, "raw", file.size(path) %/% 2), short)
  short
}

# For a study that uses one pattern twice on purpose.
repeating <- function(code) suppressWarnings(code, classes = "partialK_repeated")

# One pair's counts in a cohort, as the core takes them.
as_scores <- function(observed, predicted) {
  column <- function(values) matrix(as.double(rep_len(values, length(observed))))
  lapply(
    list(observed = observed, predicted = predicted, chance = predicted, dispersion = 1), column
  )
}
