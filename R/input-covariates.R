# Reading covariates. Each becomes one or more fields: a list of `name`, `source` (the covariate's
# name), any `level` of a factor, whether it is `stepped` (constant on each pixel), `centres` and
# `steps` of its own grid, `inside`, and `values` with x as the first axis.

check_covariates <- function(covariates, types) {
  if (inherits(covariates, "SpatRaster")) {
    covariates <- stats::setNames(terra::as.list(covariates), names(covariates))
  }
  if (length(covariates) == 0) {
    return(list())
  }
  single <- inherits(covariates, c("im", "tess", "data.frame"))
  if (!is.list(covariates) || single || !has_distinct_names(covariates)) {
    fail(
      "{.arg covariates} must be a list in which each covariate has its own name.",
      i = "For example, {.code covariates = list(slope = image)}."
    )
  }
  shared <- intersect(names(covariates), types)
  if (length(shared) > 0) {
    fail("{.val {shared}} names both a type and a covariate.", i = "Rename the covariate.")
  }
  as.list(covariates)
}

# Every level of a factor has an indicator, and the first is what the others are compared with.
read_fields <- function(covariates, region, points) {
  read <- function(covariate, name) {
    fields <- covariate_fields(covariate, name, region, points)
    if (length(fields) > 1) fields[-1] else fields
  }
  by_covariate <- Map(read, unname(covariates), names(covariates))
  independent_fields(unlist(by_covariate, recursive = FALSE))
}

covariate_fields <- function(covariate, name, region, points) {
  grid <- covariate_grid(covariate, name, region, points)
  remark_on_no_data(grid$values, name)
  lapply(lapply(grid_fields(grid, name), cover_window, region), standardise_field)
}

# What survey sheets and GIS programs write for a missing value.
no_data_codes <- c(-999, -9999, -99999, -32768)

remark_on_no_data <- function(values, name) {
  lowest <- min(values, Inf, na.rm = TRUE)
  if (lowest %in% no_data_codes && !any(values > lowest & values < lowest / 2, na.rm = TRUE)) {
    caution(
      "Covariate {.val {name}} has the value {lowest}, far below all its others.",
      i = "If that stands for no data, replace it with NA."
    )
  }
}

covariate_grid <- function(covariate, name, region, points) {
  if (inherits(covariate, "partialK_grid")) {
    return(unclass(covariate))
  }
  if (is.function(covariate)) {
    return(function_grid(covariate, name, region, points))
  }
  is_raster <- inherits(covariate, "SpatRaster")
  if (!is_raster && !inherits(covariate, c("im", "tess", "data.frame"))) {
    fail(
      "Covariate {.val {name}} must be an {.cls im}, a {.cls tess}, a function, a
       {.cls SpatRaster}, or a table of x, y and a value.",
      x = "It is {describe_value(covariate)}."
    )
  }
  if (region$dimension != 2) {
    fail(
      "Covariate {.val {name}} is planar, but the pattern is not.",
      i = "Give it as a function with one argument for each coordinate."
    )
  }
  if (is_raster) {
    return(raster_grid(covariate, name, region))
  }
  if (is.data.frame(covariate)) {
    return(table_grid(covariate, name, region))
  }
  if (inherits(covariate, "tess")) {
    return(with_tile_marks(tess_grid(covariate, name, region, points), covariate))
  }
  if (!same_units(covariate, region$window)) {
    caution(
      "Covariate {.val {name}} and the pattern name different units of length.",
      i = "Their coordinates are compared as they stand. If they differ, use {.fn rescale}."
    )
  }
  image_grid(covariate)
}

image_grid <- function(image) {
  check_pixels(prod(image$dim))
  values <- image$v
  list(
    centres = list(image$xcol, image$yrow), steps = c(image$xstep, image$ystep),
    values = t(matrix(unclass(values), image$dim[1], image$dim[2])), levels = levels(values)
  )
}

raster_grid <- function(raster, name, region) {
  if (terra::nlyr(raster) != 1) {
    fail(
      "Covariate {.val {name}} has {terra::nlyr(raster)} layers.",
      i = "List the layers one by one, or pass the raster itself as {.arg covariates}."
    )
  }
  check_crs(raster, name, attr(region$window, "crs"))
  in_degrees <- nzchar(terra::crs(raster)) && isTRUE(terra::is.lonlat(raster))
  if (in_degrees && !fits_box(raster, region)) {
    fail(
      "Covariate {.val {name}} is in longitude and latitude.",
      i = "Bring it to the pattern's coordinates with {.fn terra::project}.",
      i = "If it is not really in degrees, clear its {.fn terra::crs}."
    )
  }
  steps <- terra::res(raster)
  near <- function(at, axis) {
    half <- region$sides[axis] / 2
    which(abs(at - region$origin[axis] - half) < half + steps[axis])
  }
  x <- terra::xFromCol(raster, seq_len(terra::ncol(raster)))
  y <- terra::yFromRow(raster, seq_len(terra::nrow(raster)))
  columns <- near(x, 1)
  rows <- near(y, 2)
  if (length(columns) == 0 || length(rows) == 0) {
    refuse_gap(name, 1, list(range(x), range(y)), steps, region)
  }
  check_pixels(as.double(length(columns)) * length(rows))
  values <- terra::values(
    raster,
    mat = FALSE, row = rows[1], nrows = length(rows), col = columns[1], ncols = length(columns)
  )
  levels <- NULL
  if (terra::is.factor(raster)) {
    categories <- terra::levels(raster)[[1]]
    labels <- factor(categories[[2]])
    values <- as.integer(labels)[match(values, categories[[1]])]
    levels <- levels(labels)
  }
  list(
    centres = list(x[columns], rev(y[rows])), steps = steps, levels = levels,
    values = matrix(values, length(columns))[, rev(seq_along(rows)), drop = FALSE]
  )
}

check_crs <- function(raster, name, wkt) {
  if (is.null(wkt) || !nzchar(terra::crs(raster))) {
    return()
  }
  both <- list(raster, terra::rast(crs = wkt))
  if (length(unique(vapply(both, terra::crs, "", proj = TRUE))) > 1) {
    fail(
      "Covariate {.val {name}} is in {describe_crs(both[[1]])}, and the points are in
       {describe_crs(both[[2]])}.",
      i = "Bring it to the points' system with {.fn terra::project}."
    )
  }
}

describe_crs <- function(raster) {
  about <- terra::crs(raster, describe = TRUE)
  if (is.na(about$code)) {
    return(terra::crs(raster, proj = TRUE))
  }
  paste0(about$name, " (", about$code, ")")
}

# terra assumes degrees for any raster of small extent, so one that fits the window is believed.
fits_box <- function(raster, region) {
  ends <- matrix(as.vector(terra::ext(raster)), 2)
  all(abs(t(ends) - cbind(region$origin, region$origin + region$sides)) < region$sides / 2)
}

function_grid <- function(f, name, region, points) {
  grid <- region_grid(region, min(max(2^14, 4 * points), 2^20))
  cells <- which(cells_inside(region, grid$centres, grid$steps))
  values <- call_covariate(f, name, cell_coords(grid$centres, cells))
  grid$levels <- levels(values)
  grid$values <- array(NA, lengths(grid$centres))
  grid$values[cells] <- unclass(values)
  grid
}

call_covariate <- function(f, name, coords) {
  values <- tryCatch(do.call(f, coords), error = function(error) {
    fail("Covariate {.val {name}} gave an error.", x = "{conditionMessage(error)}")
  })
  if (!is.atomic(values) || !length(values) %in% c(1, length(coords[[1]]))) {
    fail("Covariate {.val {name}} must return one value for each location it is given.")
  }
  rep(values, length.out = length(coords[[1]]))
}

check_pixels <- function(count) {
  check_limit(count, "covariate pixels", "Crop or coarsen the covariate.")
}

remark_on_codes <- function(values, name) {
  if (!is_whole(utils::head(values[!is.na(values)], 1000))) {
    return()
  }
  codes <- sort(unique(as.vector(values)))
  if (length(codes) %in% 3:plain_codes && is_whole(codes) && max(abs(codes)) < 100) {
    caution(
      "Covariate {.val {name}} holds only the numbers {codes}, which are taken as a quantity.",
      i = "If they are classes, make it a factor: {.code eval.im(factor(image))},
           {.fn terra::as.factor}, or {.fn factor} for a table's column."
    )
  }
}

# A quantity is one field, and a factor has an indicator for each level.
grid_fields <- function(grid, name) {
  field <- function(values, level = NULL) {
    list(
      name = paste(c(name, level), collapse = ": "), source = name, level = level,
      stepped = !is.null(level) || is.logical(grid$values),
      centres = grid$centres, steps = grid$steps, values = values
    )
  }
  values <- grid$values
  if (is.character(values)) {
    labels <- as_labels(as.vector(values))
    grid$levels <- levels(labels)
    values <- array(as.integer(labels), dim(values))
  }
  if (!is.numeric(values) && !is.logical(values)) {
    fail("Covariate {.val {name}} must be numeric, logical or a factor.")
  }
  if (is.null(grid$levels)) {
    remark_on_codes(values, name)
  }
  present <- if (!is.null(grid$levels)) which(tabulate(values, length(grid$levels)) > 0)
  if (length(present) < 2) {
    return(list(field(values + 0)))
  }
  remedy <- "Merge some levels of covariate {.val {name}}."
  most <- rust_constants()$most_types
  if (length(present) > most) {
    refuse_size(length(present), "types and covariates", most, remedy)
  }
  check_memory(24 * length(values) * length(present), remedy)
  indicator <- function(level) field((values == level) + 0, grid$levels[level])
  lapply(present, indicator)
}
