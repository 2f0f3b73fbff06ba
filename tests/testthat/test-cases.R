test_that("the cases that Python must match are R's own results", {
  # Other processors round the single-precision steps otherwise.
  skip_on_cran()
  read <- function(name) {
    read.csv(test_path("fixtures", "cases", paste0(name, ".csv")), check.names = FALSE)
  }
  cases <- quietly(shared_cases(read("points")))
  for (name in names(cases)) {
    stored <- Filter(is.numeric, read(name))
    found <- unlist(as.list(cases[[name]])[names(stored)], use.names = FALSE)
    stored <- unlist(stored, use.names = FALSE)
    expect_equal(is.na(found), is.na(stored))
    expect_close(na.omit(found), na.omit(stored), 1e-6 * (1 + abs(na.omit(stored))))
  }
})
