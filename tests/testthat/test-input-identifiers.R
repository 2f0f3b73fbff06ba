set.seed(1)
cells <- data.frame(x = runif(60), y = runif(60), kind = c("a", "b"))
digits <- sprintf("73000000000000000%02d", rep(1:30, each = 2))

test_that("64-bit identifiers keep every digit, in every use", {
  skip_if_not_installed("bit64")
  cells$id <- bit64::as.integer64(digits)
  X <- typedPattern(cells, "kind", keep = "id")
  expect_equal(marks(X)$id, digits)
  expect_equal(levels(read_pattern(X, list(strata = cells$id))$strata), unique(digits))
  expect_equal(npoints(quietly(typedPattern(cells, "kind", unique = "id"))), 30)
  expect_named(typedPattern(cells, "kind", by = "id"), unique(digits))
})

test_that("identifiers of 16 digits stay apart, and longer ones that were rounded are warned of", {
  X <- typedPattern(cells, "kind")
  expect_equal(nlevels(read_pattern(X, list(strata = 2e15 + 1:60))$strata), 60)
  expect_caution(read_pattern(X, list(strata = as.double(digits))), "rounded")
})

test_that("a file's labels are compared with a number as numbers, and with text as text", {
  skip_if_not_installed("data.table")
  cells <- transform(cells, well = sprintf("%03d", 1:12), noise = c("true", "false", "false"))
  cells$kind <- c("T\u00a0cell", "T cell", "B", "nan")
  path <- withr::local_tempfile()
  write.csv(cells, path, row.names = FALSE, fileEncoding = "UTF-8")
  count <- function(...) npoints(suppressWarnings(typedPattern(path, "kind", ...)))
  name <- "well"
  expect_equal(count(subset = well <= 3), 15)
  expect_equal(count(subset = well %in% 1:2), 10)
  expect_equal(count(subset = .data[[name]] == "010"), 5)
  expect_equal(count(subset = !noise), 30)
  expect_equal(count(subset = noise != "true"), 30)
  expect_equal(count(subset = well - 1 < 3 & !is.element(well, 1)), 10)
  expect_refusal(count(subset = well != 1234567890123456001), "in quotes")
  expect_caution(X <- typedPattern(path, "kind"), "Dropped 15 rows")
  expect_equal(levels(marks(X)), c("B", "T cell"))
})
