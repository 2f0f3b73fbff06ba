# Tables and other packages' containers of points, in one form: a source.

# `columns` and `stored` are lists of vectors. Stored coordinates can also be named as the columns
# x, y and z. They are `mapped` if they are a geometry. `image_column` may name the column that says
# which image a row is in, and `repeated` marks the rows of cells that an earlier image holds too.
new_source <- function(columns, stored = NULL, mapped = FALSE, crs = NULL, image_column = NULL,
                       own_frames = FALSE, repeated = NULL) {
  columns <- as.list(columns)
  stored <- if (length(stored) >= 2) stored_axes(as.list(stored))
  axes <- c("x", "y", "z")[seq_along(stored)]
  new <- mapped | !axes %in% plain_name(names(columns))
  columns[axes[new]] <- stored[new]
  list(
    columns = columns, count = max(vapply(columns, NROW, 0L), 0L), stored = stored, mapped = mapped,
    crs = crs, image_column = image_column, own_frames = own_frames, repeated = repeated
  )
}

source_rows <- function(source, rows) {
  if (length(rows) < source$count) {
    take <- function(x) if (is.null(dim(x))) x[rows] else x[rows, , drop = FALSE]
    source$columns <- lapply(source$columns, take)
    source$stored <- if (!is.null(source$stored)) lapply(source$stored, take)
  }
  source
}

as_source <- function(data, genes) {
  if (inherits(data, "sf")) {
    return(sf_source(data))
  }
  if (is.data.frame(data)) {
    return(new_source(as.data.frame(data)))
  }
  readers <- list(
    SpatVector = vector_source,
    SingleCellExperiment = function(data) experiment_source(data, genes),
    Seurat = function(data) seurat_source(data, genes),
    DataFrame = function(data) new_source(plain_columns(data))
  )
  known <- Filter(function(class) isS4(data) && methods::is(data, class), names(readers))
  if (length(known) == 0) {
    fail(
      "{.arg data} must be a data frame, the path of a file, {.pkg sf} or {.pkg terra} points,
       or a {.cls SingleCellExperiment} or {.cls Seurat} object.",
      x = "It is {describe_value(data)}."
    )
  }
  readers[[known[1]]](data)
}

# `rows` gives the table's row for each point of a geometry.
mapped_source <- function(table, coords, rows, crs) {
  new_source(table[rows, , drop = FALSE], list(coords[, 1], coords[, 2]), TRUE, crs)
}

sf_source <- function(data) {
  need_package("sf", "to read these points")
  points <- as_planar(sf::st_geometry(data), "data")
  if (length(points) == 0 || !all(sf::st_is(points, c("POINT", "MULTIPOINT")))) {
    fail("{.arg data} must hold points.", i = "For cell outlines, use {.fn sf::st_centroid}.")
  }
  if (inherits(points, "sfc_POINT")) {
    coords <- sf::st_coordinates(points)
    rows <- seq_along(points)
  } else {
    parts <- lapply(points, function(point) rbind(unclass(point))[, 1:2, drop = FALSE])
    coords <- do.call(rbind, parts)
    rows <- rep(seq_along(points), vapply(parts, nrow, 0L))
  }
  system <- sf::st_crs(points)
  crs <- if (!is.na(system)) list(wkt = system$wkt, metres = identical(system$units_gdal, "metre"))
  table <- as.data.frame(sf::st_drop_geometry(data))
  mapped_source(table, coords, rows, crs)
}

# GeoJSON is in degrees by definition, but QuPath writes pixels in it.
as_planar <- function(geometry, arg) {
  if (!isTRUE(suppressWarnings(sf::st_is_longlat(geometry)))) {
    return(geometry)
  }
  if (!any(abs(sf::st_bbox(geometry)) > c(360, 90), na.rm = TRUE)) {
    refuse_degrees(arg)
  }
  mention("{.arg {arg}} is marked as degrees, but its values cannot be. It is taken as planar.")
  sf::st_set_crs(geometry, NA)
}

clear_system <-
  "If it is really in pixels or microns, clear its system with {.code sf::st_set_crs(x, NA)}."

refuse_degrees <- function(arg, remedy = clear_system) {
  fail(
    "{.arg {arg}} is in longitude and latitude, which do not measure distance.",
    i = "Project it first, with {.fn sf::st_transform} or {.fn terra::project}.",
    i = remedy
  )
}

vector_source <- function(data) {
  if (terra::geomtype(data) != "points") {
    fail("{.arg data} must hold points.", i = "For outlines, use {.fn terra::centroids}.")
  }
  wkt <- terra::crs(data)
  if (nzchar(wkt) && isTRUE(terra::is.lonlat(data))) {
    refuse_degrees("data")
  }
  points <- terra::geom(data)
  crs <- if (nzchar(wkt)) list(wkt = wkt, metres = isTRUE(terra::linearUnits(data) == 1))
  mapped_source(terra::values(data), points[, c("x", "y"), drop = FALSE], points[, "geom"], crs)
}

# A Bioconductor table's columns that have one plain value in each row.
plain_columns <- function(table) {
  decode <- function(x) if (isS4(x) && methods::is(x, "Rle")) as.vector(x) else x
  columns <- lapply(as.list(table), decode)
  Filter(function(x) is.atomic(x) && NCOL(x) == 1, columns)
}

# A SpatialExperiment keeps its coordinates among the internal columns, and AnnData's converters
# keep them as a reduced dimension.
experiment_source <- function(data, genes) {
  columns <- plain_columns(SingleCellExperiment::colData(data))
  reductions <- SingleCellExperiment::reducedDims(data)
  coords <- SingleCellExperiment::int_colData(data)$spatialCoords %||%
    as.list(reductions)[tolower(names(reductions)) == "spatial"][1][[1]]
  stored <- if (NCOL(coords) >= 2) as.list(as.data.frame(coords))
  named <- setdiff(colnames(coords), names(columns))
  columns[named] <- stored[named]
  columns[genes] <- if (length(genes) > 0) experiment_genes(data, genes)
  new_source(columns, stored, image_column = "sample_id")
}
