row <- 1:59
cells <- data.frame(
  x = 100 * (row * 0.618) %% 1, y = 50 * (row * 0.414) %% 1, quality = row / 2,
  kind = factor(c("T cell", "B\u00e9", "NK")[row %% 3 + 1], c("T cell", "B\u00e9", "NK"))
)

cut_short <- function(path) {
  short <- withr::local_tempfile(.local_envir = parent.frame())
  writeBin(readBin(path, "raw", file.size(path) %/% 2), short)
  short
}

# tools/save-anndata.py made these, with three versions of anndata.
anndata_files <- test_path("fixtures", paste0("anndata-", c("0.6", "0.7", "0.13"), ".h5ad"))

test_that("every layout of AnnData gives its cells", {
  skip_if_not_installed("hdf5r")
  for (path in anndata_files) {
    warnings <- capture_warnings(X <- typedPattern(path, "kind"))
    expect_match(paste(warnings, collapse = " "), "Dropped 1 row.*by = \"patient\"")
    expect_equal(X, typedPattern(cells, "kind"))
    chosen <- typedPattern(path, "kind", subset = passed & quality < 20, keep = "entity")
    expect_equal(marks(chosen)$entity, paste0("1128247002301000", sprintf("%02d", 1:19 * 2)))
    images <- typedPattern(path, "kind", by = "patient", subset = quality < 30)
    expect_equal(vapply(images, npoints, 0L), c("3.1" = 30, "3.10" = 29))
    volume <- typedPattern(path, "kind", c("x", "y", "quality"), subset = quality < 30)
    expect_equal(unname(as.list(coords(volume))), unname(as.list(cells[1:3])))
  }
})

test_that("an AnnData file with no coordinates, or cut short, is refused with the remedy", {
  skip_if_not_installed("hdf5r")
  expect_refusal(typedPattern(cut_short(anndata_files[3]), "kind"), "cut short")
  file.copy(anndata_files[3], path <- withr::local_tempfile(), copy.mode = FALSE)
  file <- hdf5r::H5File$new(path, "r+")
  file$link_delete("obsm/spatial")
  file$link_delete("X")
  file$close_all()
  expect_refusal(typedPattern(path, "kind"), "no coordinates in.*\n.*as `coords`")
})

test_that("a Parquet file gives the pattern that its table does", {
  skip_if_not_installed("nanoparquet")
  path <- withr::local_tempfile()
  table <- setNames(cells, c("x_location", "y_location", "qv", "feature_name"))
  nanoparquet::write_parquet(table, path)
  expect_equal(typedPattern(path, "feature_name"), typedPattern(cells, "kind"))
  expect_equal(typedPattern(path, "feature_name", subset = qv >= 20)$x, cells$x[40:59])
  expect_refusal(typedPattern(path, "gene"), "feature_name")
  expect_refusal(typedPattern(cut_short(path), "feature_name"), "cut short")
  table$feature_name <- lapply(enc2utf8(as.character(cells$kind)), charToRaw)
  nanoparquet::write_parquet(table, path)
  expect_equal(paste(marks(typedPattern(path, "feature_name"))), paste(cells$kind))
})

test_that("a missing reader is named", {
  skip_if(requireNamespace("nanoparquet", quietly = TRUE))
  writeBin(charToRaw("PAR1 and so on"), path <- withr::local_tempfile())
  expect_refusal(typedPattern(path, "kind"), "nanoparquet package is needed.*\n.*Install")
})

test_that("a compressed file that is cut short is refused", {
  skip_if_not_installed("data.table")
  set.seed(1)
  for (open in list(gzfile, xzfile)) {
    path <- withr::local_tempfile()
    table <- data.frame(x = runif(5000), y = runif(5000), kind = 1:2)
    write.csv(table, open(path), row.names = FALSE)
    expect_refusal(typedPattern(cut_short(path), "kind"), "cut short")
  }
})
