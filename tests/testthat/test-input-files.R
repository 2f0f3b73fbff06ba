row <- 1:59
cells <- data.frame(
  x = 100 * (row * 0.618) %% 1, y = 50 * (row * 0.414) %% 1, quality = row / 2,
  kind = factor(c("T cell", "B\u00e9", "NK")[row %% 3 + 1], c("T cell", "B\u00e9", "NK"))
)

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

test_that("the user's own handle to an AnnData file stays open", {
  skip_if_not_installed("hdf5r")
  mine <- hdf5r::H5File$new(anndata_files[3], "r")
  withr::defer(mine$close_all())
  typedPattern(anndata_files[3], "kind", subset = quality < 20)
  expect_true("obs" %in% names(mine))
})

# tools/save-anndata.py made these too.
odd_anndata <- test_path("fixtures", "anndata-odd.h5ad")

test_that("AnnData's odd columns are read, and its stored axes are taken by name", {
  skip_if_not_installed("hdf5r")
  X <- typedPattern(odd_anndata, "CD4/CD8", keep = c("long", "stage"))
  expect_equal(coords(X), data.frame(x = 100 * 0:11, y = 11:0))
  expect_equal(levels(marks(X)[[1]]), c("high", "low"))
  expect_equal(marks(X)$long, paste0("184467440737095516", sprintf("%02d", 0:11)))
  expect_equal(npoints(typedPattern(odd_anndata, "CD4/CD8", subset = stage > "early")), 6)
  expect_length(typedPattern(odd_anndata, "CD4/CD8", by = "stage"), 2)
  expect_refusal(typedPattern(test_path("fixtures", "anndata-lzf.h5ad"), "kind"), "LZF.*\n.*gzip")
})

test_that("a folder is not called absent", {
  folder <- withr::local_tempdir()
  expect_refusal(typedPattern(folder, "kind"), "is a folder")
  file.create(file.path(folder, "zarr.json"))
  expect_refusal(typedPattern(folder, "kind"), "Zarr.*\n.*write_h5ad")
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
