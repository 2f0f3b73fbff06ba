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
  internal$abundances <- matrix(1, nrow(cells), 3)
  internal$marks <- S4Vectors::Rle(cells$marks)
  expect_equal(paste(marks(typedPattern(internal, "marks"))), paste(cells$marks))
  internal$z <- seq_len(nrow(cells))
  expect_s3_class(typedPattern(internal, "marks", c("x", "y", "z")), "pp3")
  expect_refusal(typedPattern(internal, "marks", c("x", "yy")), "\"yy\"")
  internal$sample_id <- rep_len(c("s1", "s2"), nrow(cells))
  expect_refusal(typedPattern(internal, "marks"), "by = \"sample_id\"")
  expect_equal(typedPattern(internal, "marks", subset = sample_id == "s1")$n, 113)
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

with_images <- function(...) {
  table <- data.frame(marks = cells$marks, patient = 1, row.names = colnames(counts))
  object <- suppressWarnings(SeuratObject::CreateSeuratObject(counts, meta.data = table))
  for (name in ...names()) {
    suppressWarnings(object[[name]] <- list(...)[[name]])
  }
  object
}
centroids <- function(rows) {
  SeuratObject::CreateCentroids(data.frame(cells[rows, 1:2], cell = colnames(counts)[rows]))
}
field <- function(...) SeuratObject::CreateFOV(list(...), assay = "RNA")
field_of <- function(rows) field(centroids = centroids(rows))

test_that("a Seurat object's sections are not superimposed, and a crop takes no cells away", {
  skip_if_not_installed("SeuratObject")
  odd <- seq(1, 225, by = 2)
  sections <- with_images(a = field_of(odd), b = field_of(-odd))
  expect_refusal(typedPattern(sections, "marks", by = "patient"), "c\\(\"patient\", \"image\"\\)")
  sections$image <- "scan.tif"
  expect_refusal(typedPattern(sections, "marks", by = "image"), "seurat_image")
  cropped <- with_images(zoom = field_of(1:50), all = field_of(1:225))
  images <- typedPattern(cropped, "marks", by = "image")
  expect_equal(vapply(images, npoints, 0L), c(zoom = 50, all = 225))
  expect_equal(typedPattern(cropped, "marks"), wanted)
})

test_that("a Seurat object gives centres, not vertices, and its current identities", {
  skip_if_not_installed("SeuratObject")
  corner <- function(x, steps) rep(x, each = 4) + steps / 100
  squares <- SeuratObject::CreateSegmentation(data.frame(
    x = corner(cells$x, c(-1, 1, 1, -1)), y = corner(cells$y, c(-1, -1, 1, 1)),
    cell = rep(colnames(counts), each = 4)
  ))
  both <- field(outlines = squares, centroids = centroids(1:225))
  for (image in list(field(outlines = squares), both)) {
    object <- with_images(image = image)
    expect_equal(typedPattern(object, "marks"), wanted)
  }
  object$ident <- "old"
  SeuratObject::Idents(object) <- "marks"
  expect_equal(paste(marks(typedPattern(object, "ident"))), paste(cells$marks))
})

test_that("a Visium slide has one frame, in either class and either orientation", {
  skip_if_not_installed("Seurat", "5.4")
  folder <- withr::local_tempdir()
  spots <- data.frame(
    barcode = colnames(counts), in_tissue = 1, array_row = 0:224 %% 15, array_col = 0:224 %/% 15
  )
  spots[c("pxl_row_in_fullres", "pxl_col_in_fullres")] <- Map(`+`, 100 * spots[3:4], c(1000, 5000))
  write.csv(spots, file.path(folder, "tissue_positions.csv"), row.names = FALSE)
  withr::with_png(file.path(folder, "tissue_lowres_image.png"), plot.new())
  scales <- c(
    "spot_diameter_fullres", "fiducial_diameter_fullres", "tissue_hires_scalef",
    "tissue_lowres_scalef"
  )
  json <- paste0("{", toString(sprintf("\"%s\": 0.05", scales)), "}")
  writeLines(json, file.path(folder, "scalefactors_json.json"))
  read <- function(...) getExportedValue("Seurat", "Read10X_Image")(folder, assay = "RNA", ...)
  older <- with_images(slide = read())
  older@images$slide@boundaries$centroids <- SeuratObject::CreateCentroids(
    data.frame(x = spots$pxl_row_in_fullres, y = spots$pxl_col_in_fullres, cell = spots$barcode)
  )
  attr(older@images$slide, "coords_x_orientation") <- NULL
  oldest <- with_images(slide = read(image.type = "VisiumV1"))
  for (object in list(with_images(slide = read()), older, oldest)) {
    expect_equal(unname(coords(typedPattern(object, "marks"))), unname(spots[6:5]))
  }
})

test_that("an outline in pixels is taken as planar, though GeoJSON says degrees", {
  skip_if_not_installed("sf")
  corners <- 4000 * rbind(c(0, 0), c(1, 0), c(1, 1), c(0, 1), c(0, 0))
  outline <- sf::st_sfc(sf::st_polygon(list(corners)), crs = 4326)
  expect_message(X <- typedPattern(cells, "marks", window = outline), "planar")
  expect_equal(area(Window(X)), 4000^2)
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
