cells <- as.data.frame(woods[seq(1, 2250, by = 10)])
wanted <- typedPattern(cells, "marks")
counts <- matrix(
  1, 2, nrow(cells), dimnames = list(c("a", "b"), paste0("cell", seq_len(nrow(cells))))
)

test_that("a SingleCellExperiment gives its cells, wherever it keeps their places", {
  skip_if_not_installed("SingleCellExperiment")
  experiment <- function(...) SingleCellExperiment::SingleCellExperiment(list(counts = counts), ...)
  in_columns <- experiment(colData = cells)
  expect_equal(typedPattern(in_columns, "marks"), wanted)
  expect_equal(typedPattern(SingleCellExperiment::colData(in_columns), "marks"), wanted)
  places <- unname(as.matrix(cells[1:2]))
  expect_equal(
    typedPattern(experiment(colData = cells[3], reducedDims = list(spatial = places)), "marks"),
    wanted
  )
  internal <- experiment(colData = cells[3])
  SingleCellExperiment::int_colData(internal)$spatialCoords <- places
  expect_equal(typedPattern(internal, "marks"), wanted)
  expect_s3_class(
    partialGraph(typedPattern(in_columns, "marks"), baseline = "labels"), "partialGraph"
  )
})

test_that("a Seurat object gives its cells, from its metadata or its images", {
  skip_if_not_installed("SeuratObject")
  row.names(cells) <- colnames(counts)
  object <- function(table) {
    suppressWarnings(SeuratObject::CreateSeuratObject(counts, meta.data = table))
  }
  expect_equal(typedPattern(object(cells), "marks"), wanted)
  imaged <- object(cells[3])
  field <- function(rows, key) {
    places <- data.frame(cells[rows, 1:2], cell = row.names(cells)[rows])
    SeuratObject::CreateFOV(places, type = "centroids", assay = "RNA", key = key)
  }
  imaged[["first"]] <- field(100:1, "first_")
  imaged[["second"]] <- field(101:225, "second_")
  expect_refusal(typedPattern(imaged, "marks"), "several images")
  expect_equal(
    typedPattern(imaged, "marks", by = "image")$first, typedPattern(cells[1:100, ], "marks")
  )
})

test_that("mapped points keep their system, and a raster in another is refused with both", {
  skip_if_not_installed("sf")
  skip_if_not_installed("terra")
  mapped <- sf::st_as_sf(cells, coords = c("x", "y"), crs = 32617)
  raster <- function(crs, shift = 0) {
    list(
      soil = terra::rast(
        matrix(sin(1:100), 10), extent = terra::ext(c(0, 1, 0, 1) + shift), crs = crs
      )
    )
  }
  for (points in list(mapped, terra::vect(mapped))) {
    X <- typedPattern(points, "marks")
    expect_equal(as.data.frame(X), as.data.frame(wanted))
    expect_equal(unitname(X)$plural, "metres")
    expect_s3_class(partialK(X, covariates = raster("EPSG:32617")), "fv")
    expect_refusal(partialK(X[-1], covariates = raster("EPSG:32618")), "zone 18N.*zone 17N")
    expect_refusal(
      partialK(X, covariates = raster("EPSG:32617", 50)), "spans x 50 to 51.*window spans x 0"
    )
  }
  gathered <- aggregate(mapped[, 0], list(marks = cells$marks), identity)
  expect_s3_class(sf::st_geometry(gathered), "sfc_MULTIPOINT")
  in_order <- function(X) as.data.frame(X[order(X$x, X$y)])
  expect_equal(in_order(typedPattern(gathered, "marks")), in_order(wanted))
})
