# Reading a table of points: `x`, `y`, `marks` with the type first, and perhaps `image` and
# the images' `columns`.

read_table <- function(data, type, coords, by, keep) {
  if (!is.data.frame(data)) {
    fail(
      "{.arg data} must be a data frame or {.pkg sf} points.", x = "It is {describe_value(data)}."
    )
  }
  # A plain list, so that tibbles, data tables and sf all index alike.
  columns <- as.list(as.data.frame(data))
  table <- if (inherits(data, "sf")) geometry_coords(data) else column_coords(columns, coords)
  column <- function(name, arg) pick_column(columns, name, arg)
  if (!is.null(keep) && !is.character(keep)) {
    fail("{.arg keep} must name columns.", x = "It is {describe_value(keep)}.")
  }
  if (!is.null(by) && (!is.character(by) || length(by) == 0)) {
    fail("{.arg by} must name columns.", x = "It is {describe_value(by)}.")
  }
  marks <- c(list(as_types(blank_to_na(column(type, "type")))), lapply(keep, column, "keep"))
  table$marks <- list2DF(stats::setNames(marks, make.unique(c(type, keep))))
  table$image <- if (!is.null(by)) image_factor(lapply(by, column, "by"))

  missing <- is.na(table$x) | is.na(table$y) | is.na(table$marks[[1]])
  if (!is.null(by)) {
    missing <- missing | is.na(table$image)
    described <- columns[!names(columns) %in% c(type, coords)]
    images <- image_columns(described, table$image)
  }
  if (all(missing)) {
    fail("{.arg data} has no row with both coordinates and a type.")
  }
  if (any(missing)) {
    caution(
      "Dropped {sum(missing)} row{?s} that {?is/are} blank, or missing a coordinate or a label."
    )
  }
  complete <- function(part) if (is.data.frame(part)) part[!missing, , drop = FALSE] else part[!missing]
  c(if (any(missing)) lapply(table, complete) else table, list(columns = if (!is.null(by)) images))
}

pick_column <- function(columns, name, arg) {
  if (length(columns) == 1) {
    fail(
      "{.arg data} has only the column {.val {names(columns)}}.",
      i = "It may have been read with the wrong separator. Try {.fn read.csv2} or {.fn read.delim}."
    )
  }
  if (!rlang::is_string(name)) {
    check_column(name, arg, names(columns))
  }
  found <- which(names(columns) == name)
  if (length(found) == 0) {
    # Case, padding and a byte-order mark are forgiven where that leaves no doubt.
    plain <- function(text) tolower(trimws(sub("^(\ufeff|X\\.U\\.FEFF\\.)", "", text)))
    found <- which(plain(names(columns)) == plain(name))
  }
  if (length(found) == 0) {
    check_column(name, arg, names(columns))
  }
  if (length(found) > 1) {
    fail("{.arg data} has {length(found)} columns that could be {.val {name}}.", i = "Rename them.")
  }
  values <- columns[[found]]
  if (!is.atomic(values) || NCOL(values) != 1) {
    fail("Column {.val {name}} must hold one plain value in each row.")
  }
  if (is.matrix(values)) values[, 1] else values
}

blank_to_na <- function(x) {
  if (is.factor(x)) {
    levels(x) <- blank_to_na(levels(x))
  } else if (is.character(x)) {
    labels <- unique(x)
    x[x %in% labels[grepl("^\\s*$", labels, useBytes = TRUE)]] <- NA
  }
  x
}

column_coords <- function(columns, coords) {
  if (!is.character(coords) || length(coords) != 2 || anyDuplicated(coords)) {
    fail("{.arg coords} must name two columns, for x and y.", x = "It is {describe_value(coords)}.")
  }
  read <- function(name) as_coordinate(pick_column(columns, name, "coords"), name)
  list(x = read(coords[1]), y = read(coords[2]))
}

as_coordinate <- function(values, name) {
  if (is.numeric(values)) {
    numbers <- as.double(values)
  } else {
    text <- blank_to_na(as.character(values))
    numbers <- suppressWarnings(as.double(text))
    unread <- text[is.na(numbers) & !text %in% c(NA, "NA", "NaN")]
    if (length(unread) > 0) {
      fail(
        "Column {.val {name}} must hold numbers, but has text such as {.val {unread[1]}}.",
        i = if (any(grepl("^\\s*[-+]?[0-9.]*,[0-9]", unread, useBytes = TRUE))) {
          "If those are decimal commas, read the file with {.code dec = \",\"} or {.fn read.csv2}."
        } else {
          "Correct or remove the {length(unread)} such row{?s}."
        }
      )
    }
  }
  if (any(is.infinite(numbers))) {
    fail("Column {.val {name}} has infinite values.", i = "Correct or remove those rows.")
  }
  numbers
}

geometry_coords <- function(data) {
  need_package("sf", "to read these points")
  points <- check_projected(sf::st_geometry(data), "data")
  if (length(points) == 0 || !all(sf::st_is(points, "POINT"))) {
    fail("{.arg data} must hold points.", i = "For cell outlines, use {.fn sf::st_centroid}.")
  }
  coords <- sf::st_coordinates(sf::st_cast(points, "POINT"))
  list(x = unname(coords[, 1]), y = unname(coords[, 2]))
}

check_projected <- function(geometry, arg) {
  if (isTRUE(sf::st_is_longlat(geometry))) {
    fail(
      "{.arg {arg}} is in longitude and latitude, which do not measure distance.",
      i = "Project it first, with {.fn sf::st_transform}."
    )
  }
  geometry
}
