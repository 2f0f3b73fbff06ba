# Runs the tests of the installed packages, and ends with their joint count.
# Usage: Rscript tools/test.R [suites: rust, r, parquet, python, sweep].
# PYTHON names the Python to test.

suites <- commandArgs(trailingOnly = TRUE)
if (length(suites) == 0) {
  suites <- c("rust", "r", "parquet", "python", "sweep")
}
Sys.setenv(NOT_CRAN = "true", TESTTHAT_PARALLEL = "TRUE")
if (!l10n_info()$`UTF-8`) {
  Sys.setenv(LC_ALL = "C.UTF-8")
  invisible(Sys.setlocale("LC_CTYPE", "C.UTF-8"))
}

# The tests `passed`, `failed` and `skipped` by another program, whose lines `count` reads.
run_program <- function(command, arguments, count) {
  # R's own library path can hand another program the wrong libraries.
  lines <- suppressWarnings(system2(command, arguments, stdout = TRUE, env = "LD_LIBRARY_PATH="))
  writeLines(lines)
  counts <- vapply(c("passed", "failed", "skipped"), count, 0, lines)
  # A build that fails runs no test, and must not pass for that.
  counts["failed"] <- max(counts["failed"], !is.null(attr(lines, "status")))
  counts
}

# From lines such as "12 passed, 1 failed".
count_in <- function(summaries) {
  function(outcome, lines) {
    lines <- grep(summaries, lines, value = TRUE)
    words <- switch(outcome, failed = "(failed|error)", skipped = "(skipped|ignored)", outcome)
    found <- unlist(regmatches(lines, gregexpr(paste("[0-9]+", words), lines)))
    sum(as.numeric(sub(" .*", "", found)))
  }
}

run_testthat <- function(...) {
  results <- as.data.frame(testthat::test_dir(
    "tests/testthat", ...,
    package = "partialK", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
  ))
  broken <- results$failed > 0 | results$error
  c(sum(!broken & !results$skipped), sum(broken), sum(!broken & results$skipped))
}

run_suite <- function(suite) {
  other_r <- ".build/parquet/bin/Rscript"
  has_readers <- all(c("arrow", "nanoparquet") %in% .packages(all.available = TRUE))
  switch(suite,
    rust = run_program(
      "cargo", "test --manifest-path src/rust/Cargo.toml -p partialk-core --locked --no-fail-fast",
      count_in("^test result")
    ),
    r = run_testthat(filter = "parquet", invert = TRUE),
    parquet = if (has_readers || !file.exists(other_r)) {
      run_testthat(filter = "parquet")
    } else {
      # That R must see the package, and none of this one's other libraries.
      settings <- paste("-u", c("R_HOME", "R_LIBS_SITE", "R_LIBS_USER", "R_SHARE_DIR"))
      library <- paste0("R_LIBS=", dirname(find.package("partialK")))
      arguments <- c(settings, shQuote(library), other_r, "tools/test.R parquet")
      run_program("env", arguments, count_in("^[0-9]+ passed"))
    },
    python = run_program(
      Sys.getenv("PYTHON", ".build/venv/bin/python"),
      "-m pytest -q -p no:cacheprovider --pyargs partialk python/tests", count_in(" in [0-9.]+s")
    ),
    sweep = run_program("Rscript", "bench/sweep.R quick", count_in("^[0-9]+ passed"))
  )
}

counts <- rowSums(vapply(suites, run_suite, numeric(3)))
skipped <- if (counts[3] > 0) paste0(", ", counts[3], " skipped")
cat(counts[1], " passed, ", counts[2], " failed", skipped, "\n", sep = "")
quit(status = as.integer(counts[2] > 0))
