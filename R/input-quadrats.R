# Covariates that come as quadrats: a `tess`, or a table of x, y and a value.

tess_grid <- function(tiles, name, region, points) {
  even <- function(breaks) {
    widths <- diff(breaks)
    max(widths) - min(widths) < 1e-6 * min(widths)
  }
  if (tiles$type == "image") {
    return(image_grid(tiles$image))
  }
  if (tiles$type != "rect" || !even(tiles$xgrid) || !even(tiles$ygrid)) {
    return(
      function_grid(function(x, y) spatstat.geom::tileindex(x, y, tiles), name, region, points)
    )
  }
  breaks <- list(tiles$xgrid, tiles$ygrid)
  centres <- lapply(breaks, function(at) at[-1] - diff(at) / 2)
  index <- do.call(spatstat.geom::tileindex, c(unname(grid_table(centres)), list(tiles)))
  list(
    centres = centres, steps = vapply(breaks, function(at) at[2] - at[1], 0),
    values = array(as.integer(index), lengths(centres)), levels = levels(index)
  )
}

# Tiles with a mark take that as their class or value, so that many quadrats can share a habitat.
with_tile_marks <- function(grid, tiles) {
  marks <- spatstat.geom::marks(tiles)
  if (NCOL(marks) != 1 || is.null(marks)) {
    return(grid)
  }
  marks <- as.data.frame(marks)[[1]]
  marks <- if (is.numeric(marks)) marks else as_labels(marks)
  grid$values[] <- unclass(marks)[grid$values]
  grid["levels"] <- list(levels(marks))
  grid
}

most_numbered_classes <- 30

# The places of a table's two coordinates, if it has them.
table_axes <- function(columns) {
  plain <- tolower(trimws(names(columns)))
  Find(Negate(anyNA), lapply(list(c("x", "y"), c("gx", "gy")), match, plain))
}

is_row_name <- function(x) !is.numeric(x) && length(x) > 9 && !anyDuplicated(x)

# A table of x, y and some values, such as a soil survey, as one covariate for each value.
table_covariates <- function(table) {
  table <- as.data.frame(table)
  axes <- table_axes(table)
  if (!is.null(axes)) {
    values <- names(Filter(Negate(is_row_name), table[-axes]))
    sapply(values, function(name) table[c(names(table)[axes], name)], simplify = FALSE)
  }
}

table_grid <- function(table, name, region) {
  columns <- as.list(as.data.frame(table))
  axes <- table_axes(columns)
  if (is.null(axes)) {
    fail(
      "Covariate {.val {name}} is a table, and needs columns {.val x} and {.val y}.",
      i = "Its columns are {.val {names(columns)}}."
    )
  }
  coords <- Map(as_coordinate, columns[axes], names(columns)[axes])
  values <- value_column(columns[-axes], name)
  # Many different numbers are a quantity, in which any text is a slip.
  numbers <- unique(suppressWarnings(as.double(as.character(values))))
  is_quantity <- is.numeric(values) || !is.factor(values) && length(numbers) > most_numbered_classes
  values <- if (is_quantity) as_coordinate(values, name) else as_labels(mark_missing(values))
  known <- !is.na(coords[[1]]) & !is.na(coords[[2]])
  lines <- unname(Map(grid_lines, lapply(coords, `[`, known), name, region$origin, region$sides))
  shape <- vapply(lines, function(line) max(line$index), 0)
  check_pixels(prod(shape))
  cells <- cbind(lines[[1]]$index, lines[[2]]$index)
  if (anyDuplicated(cells %*% c(1, shape[1]))) {
    fail("Covariate {.val {name}} has several rows for one place.", i = "Keep one row for each.")
  }
  list(
    centres = lapply(lines, `[[`, "centres"), steps = vapply(lines, `[[`, 0, "step"),
    values = replace(array(NA, shape), cells, unclass(values)[known]), levels = levels(values)
  )
}

# The column that has the covariate's name, or else the only one that is not an identifier.
value_column <- function(columns, name) {
  chosen <- if (name %in% names(columns)) name else names(Filter(Negate(is_row_name), columns))
  if (length(chosen) != 1 || !is.atomic(columns[[chosen]])) {
    fail(
      "It is not clear which column of covariate {.val {name}} holds its values.",
      i = "Keep only x, y and that column, or name the covariate after it: {.val {names(columns)}}."
    )
  }
  columns[[chosen]]
}

# One axis of a table's grid. Coordinates that start on one edge of the window and stop one step
# short of the other are the quadrats' corners, as in ForestGEO's habitat tables.
grid_lines <- function(x, name, origin, side) {
  at <- sort(unique(x))
  span <- if (length(at) > 1) diff(range(at))
  step <- if (length(at) > 1) span / round(span / min(diff(at)))
  index <- (x - at[1]) / step + 1
  if (length(at) < 2 || any(abs(index - round(index)) > 0.01) || max(index) > 10 * length(at)) {
    fail(
      "The rows of covariate {.val {name}} do not lie on a regular grid.",
      i = "Interpolate scattered samples to an image first, for example with {.fn Smooth.ppp}."
    )
  }
  gaps <- round(c(at[1] - origin, origin + side - max(at)) / step, 2)
  offset <- if (setequal(gaps, 0:1)) diff(gaps) / 2 else 0
  list(
    index = round(index), step = step,
    centres = at[1] + step * (seq_len(round(max(index))) - 1 + offset)
  )
}
