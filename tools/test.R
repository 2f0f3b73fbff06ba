# Runs the Rust and R tests against the installed package, and ends with their joint count.

rust <- character(0)
if (!"--without-rust" %in% commandArgs(trailingOnly = TRUE)) {
  arguments <- "test --manifest-path src/rust/Cargo.toml -p partialk-core --locked --no-fail-fast"
  rust <- suppressWarnings(system2("cargo", arguments, stdout = TRUE))
}
writeLines(rust)
passed <- sum(grepl("^test .* \\.\\.\\. ok$", rust))
failed <- sum(grepl("^test .* \\.\\.\\. FAILED$", rust))
# A build that fails runs no test, and must not pass for that.
if (!is.null(attr(rust, "status"))) {
  failed <- max(failed, 1)
}

Sys.setenv(NOT_CRAN = "true", TESTTHAT_PARALLEL = "TRUE")
if (!l10n_info()$`UTF-8`) {
  Sys.setenv(LC_ALL = "C.UTF-8")
  invisible(Sys.setlocale("LC_CTYPE", "C.UTF-8"))
}
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "partialK", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
broken <- results$failed > 0 | results$error
passed <- passed + sum(!broken & !results$skipped)
failed <- failed + sum(broken)

cat(passed, " passed, ", failed, " failed\n", sep = "")
quit(status = as.integer(failed > 0))
