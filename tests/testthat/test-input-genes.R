cells <- as.data.frame(woods[1:40])
counts <- matrix(
  (1:120 %% 7) * (1:120 %% 3 > 0), 3,
  dimnames = list(c("CD3E", "GZMB", "PDCD1"), paste0("cell", 1:40))
)
genes <- c("PDCD1", "CD3E")
expect_genes <- function(data, wanted = counts) {
  found <- marks(quietly(typedPattern(data, "marks", genes = genes)))
  testthat::expect_equal(as.matrix(found[genes]), t(wanted[genes, ]), ignore_attr = TRUE)
  expect_refusal(quietly(typedPattern(data, "marks", genes = "GZMb2")), "GZMB")
}

test_that("genes come from a table, a SingleCellExperiment and a Seurat object", {
  expect_genes(cbind(cells, t(counts)))
  skip_if_not_installed("SingleCellExperiment")
  assays <- list(counts = counts, logcounts = Matrix::Matrix(log1p(counts), sparse = TRUE))
  expect_genes(SingleCellExperiment::SingleCellExperiment(assays, colData = cells), log1p(counts))
  skip_if_not_installed("SeuratObject")
  row.names(cells) <- colnames(counts)
  expect_genes(suppressWarnings(SeuratObject::CreateSeuratObject(counts, meta.data = cells)))
})

test_that("genes come from an AnnData file, whether it is dense or compressed either way", {
  skip_if_not_installed("hdf5r")
  skip_if_not_installed("Matrix")
  for (layout in c("dense", "csr_matrix", "csc_matrix")) {
    path <- withr::local_tempfile(fileext = ".h5ad")
    file <- hdf5r::H5File$new(path, "w")
    tables <- list(
      obs = c(list(id = colnames(counts)), transform(cells, marks = paste(marks))),
      var = list(id = rownames(counts))
    )
    for (name in names(tables)) {
      group <- file$create_group(name)
      for (column in names(tables[[name]])) group[[column]] <- tables[[name]][[column]]
      group$create_attr("_index", "id")
    }
    if (layout == "dense") {
      file[["X"]] <- counts
    } else {
      sparse <- Matrix::Matrix(if (layout == "csr_matrix") counts else t(counts), sparse = TRUE)
      group <- file$create_group("X")
      group[["data"]] <- sparse@x
      group[["indices"]] <- sparse@i
      group[["indptr"]] <- sparse@p
      group$create_attr("encoding-type", layout)
    }
    file$close_all()
    expect_genes(path)
  }
  # These were written by anndata itself.
  for (path in list.files(test_path("fixtures"), "[0-9].h5ad$", full.names = TRUE)) {
    expect_equal(marks(quietly(typedPattern(path, "kind", genes = "1")))[["1"]], rep(1, 59))
  }
})
