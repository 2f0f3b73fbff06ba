# Lints every R file and vignette. The package must be installed, for its namespace.

suppressPackageStartupMessages({
  library(spatstat.geom)
  library(spatstat.random)
  library(spatstat.explore)
  library(testthat)
  # Tests and studies call internal functions, and each other's helpers.
  attach(as.list(asNamespace("partialK")), name = "internals", warn.conflicts = FALSE)
})
invisible(source_test_helpers("tests/testthat", env = globalenv()))
source("bench/common.R")
source("bench/workloads.R")
source("bench/forests.R")
source("bench/tissues.R")
source("bench/studies/images.R")
for (file in list.files("bench/sweep", full.names = TRUE)) source(file)

files <- list.files(
  c("R", "tests", "bench", "tools", "vignettes"), "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE
)
lints <- unlist(lapply(setdiff(files, "R/extendr-wrappers.R"), lintr::lint), recursive = FALSE)
for (lint in lints) {
  cat(sprintf("%s:%d: %s\n", lint$filename, lint$line_number, lint$message))
}
quit(status = as.integer(length(lints) > 0))
