test_that("the cases that Python must match are R's own results", {
  # Other systems may round their mathematical functions otherwise.
  skip_on_cran()
  read <- function(name) {
    read.csv(test_path("fixtures", "cases", paste0(name, ".csv")), check.names = FALSE)
  }
  cases <- quietly(shared_cases(read("points")))
  for (name in names(cases)) {
    stored <- Filter(is.numeric, read(name))
    found <- unlist(as.list(cases[[name]])[names(stored)], use.names = FALSE)
    stored <- unlist(stored, use.names = FALSE)
    finite <- is.finite(stored)
    expect_equal(is.finite(found), finite)
    expect_close(found[finite], stored[finite], 1e-6 * (1 + abs(stored[finite])))
  }
})
