# Other packages' containers of points, as a data frame. Any coordinates that are not ordinary
# columns are in its attribute `located`, and any coordinate system in `crs`.

as_table <- function(data) {
  if (inherits(data, "sf")) {
    return(sf_table(data))
  }
  if (is.data.frame(data)) {
    return(as.data.frame(data))
  }
  readers <- list(
    SpatVector = vector_table, SingleCellExperiment = experiment_table, Seurat = seurat_table,
    DataFrame = function(data) list2DF(Filter(is.atomic, as.list(data)), nrow(data))
  )
  known <- Filter(function(class) isS4(data) && methods::is(data, class), names(readers))
  if (length(known) == 0) {
    fail(
      "{.arg data} must be a data frame, the path of a text file, {.pkg sf} or {.pkg terra} points,
       or a {.cls SingleCellExperiment} or {.cls Seurat} object.",
      x = "It is {describe_value(data)}."
    )
  }
  readers[[known[1]]](data)
}

# `rows` gives the table's row for each point.
with_locations <- function(table, coords, rows = seq_len(nrow(table)), crs = NULL) {
  located <- list(as.double(coords[, 1]), as.double(coords[, 2]))
  structure(table[rows, , drop = FALSE], located = located, crs = crs)
}

sf_table <- function(data) {
  need_package("sf", "to read these points")
  points <- check_projected(sf::st_geometry(data), "data")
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
  structure(with_locations(table, coords, rows, crs), mapped = TRUE)
}

check_projected <- function(geometry, arg) {
  if (isTRUE(sf::st_is_longlat(geometry))) {
    refuse_degrees(arg)
  }
  geometry
}

refuse_degrees <- function(arg) {
  fail(
    "{.arg {arg}} is in longitude and latitude, which do not measure distance.",
    i = "Project it first, with {.fn sf::st_transform} or {.fn terra::project}."
  )
}

vector_table <- function(data) {
  if (terra::geomtype(data) != "points") {
    fail("{.arg data} must hold points.", i = "For outlines, use {.fn terra::centroids}.")
  }
  wkt <- terra::crs(data)
  if (nzchar(wkt) && isTRUE(terra::is.lonlat(data))) {
    refuse_degrees("data")
  }
  points <- terra::geom(data)
  crs <- if (nzchar(wkt)) list(wkt = wkt, metres = isTRUE(terra::linearUnits(data) == 1))
  coords <- points[, c("x", "y"), drop = FALSE]
  structure(with_locations(terra::values(data), coords, points[, "geom"], crs), mapped = TRUE)
}

# A SpatialExperiment keeps its coordinates among the internal columns, and AnnData's converters
# keep them as a reduced dimension.
experiment_table <- function(data) {
  table <- as_table(SingleCellExperiment::colData(data))
  reductions <- SingleCellExperiment::reducedDims(data)
  coords <- SingleCellExperiment::int_colData(data)$spatialCoords %||%
    as.list(reductions)[tolower(names(reductions)) == "spatial"][1][[1]]
  if (NCOL(coords) < 2) {
    return(table)
  }
  named <- setdiff(colnames(coords), names(table))
  table[named] <- as.data.frame(coords)[named]
  with_locations(table, coords)
}

# Each image has its own coordinates, so the table gains a column `image`.
seurat_table <- function(data) {
  table <- data[[]]
  table$ident <- table[["ident"]] %||% SeuratObject::Idents(data)
  images <- SeuratObject::Images(data)
  if (length(images) == 0) {
    return(table)
  }
  of_image <- function(name) {
    at <- SeuratObject::GetTissueCoordinates(data[[name]])
    axes <- if (all(c("x", "y") %in% names(at))) c("x", "y") else c("imagecol", "imagerow")
    at <- data.frame(at[axes], cell = at[["cell"]] %||% row.names(at), image = name)
    # An outline has a row for each vertex.
    centres <- rowsum(cbind(at[[1]], at[[2]], 1), at$cell, reorder = FALSE)
    data.frame(
      x = centres[, 1] / centres[, 3], y = centres[, 2] / centres[, 3],
      at[!duplicated(at$cell), 3:4]
    )
  }
  places <- do.call(rbind, lapply(images, of_image))
  at <- match(row.names(table), places$cell)
  table$image <- table[["image"]] %||% factor(places$image[at], images)
  structure(
    with_locations(table, places[at, 1:2]),
    images = length(unique(stats::na.omit(places$image[at])))
  )
}
