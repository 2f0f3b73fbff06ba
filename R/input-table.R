# Reading a table of points: `coords`, `marks` with the type first, each point's `row`, and perhaps
# its `image`, the images' `columns`, and a `crs`.

# Where the user names none: plain, ForestGEO, Xenium, MERSCOPE, CosMx and QuPath.
usual_coords <- list(
  c("x", "y"), c("gx", "gy"), c("x_centroid", "y_centroid"), c("center_x", "center_y"),
  c("CenterX_global_px", "CenterY_global_px"), c("Centroid X \u00b5m", "Centroid Y \u00b5m"),
  c("Centroid X px", "Centroid Y px"), c("lon", "lat"), c("long", "lat"), c("longitude", "latitude")
)

# `named` has the names of the `type`, `coords`, `by`, `keep` and `unique` columns, or `NULL`s.
read_table <- function(data, named) {
  check_column_names(named)
  if (rlang::is_string(data)) {
    # Any column may turn out to describe the images.
    needed <- function(names) {
      named$coords <- choose_coords(named$coords, names)
      args <- rep(names(named), lengths(named))
      if (is.null(named$by)) unlist(Map(find_column, unlist(named), list(names), args))
    }
    data <- read_delimited(data, unlist(named[c("type", "by", "unique")]), needed)
  }
  data <- as_table(data)
  columns <- as.list(data)
  column <- function(name, arg) pick_column(columns, name, arg)
  table <- list(coords = table_coords(data, named), row = seq_len(nrow(data)))
  marks <- c(
    list(as_types(mark_missing(column(named$type, "type")))), lapply(named$keep, column, "keep")
  )
  table$marks <- list2DF(stats::setNames(marks, make.unique(c(named$type, named$keep))))
  table$image <- if (!is.null(named$by)) image_factor(lapply(named$by, column, "by"))
  described <- if (!is.null(named$by)) {
    image_columns(
      columns[!names(columns) %in% c(named$type, named$coords %||% c("x", "y"))], table$image
    )
  }

  kept <- complete_rows(table)
  if (!is.null(named$unique)) {
    ids <- mark_missing(column(named$unique, "unique"))[kept]
    ids <- match(ids, ids, incomparables = NA) + length(ids) *
      as.double(unclass(table$image)[kept] %||% 0)
    kept <- kept[!duplicated(ids, incomparables = NA)]
  }
  c(table_rows(table, kept), list(columns = described, crs = attr(data, "crs")))
}

check_column_names <- function(named) {
  for (arg in names(named)) {
    value <- named[[arg]]
    sizes <- switch(arg, type = , unique = 1, coords = 2:3, by = seq_along(value), length(value))
    valid <- is.character(value) && length(value) %in% sizes && !anyNA(value) &&
      !anyDuplicated(value)
    if (!valid && (!is.null(value) || arg == "type")) {
      what <- switch(arg, type = , unique = "a column", coords = "two columns, or three", "columns")
      fail(paste0("{.arg {arg}} must name ", what, "."), x = "It is {describe_value(value)}.")
    }
  }
}

table_rows <- function(table, rows) {
  if (length(rows) < length(table$row)) {
    table$coords <- lapply(table$coords, `[`, rows)
    table$marks <- list2DF(lapply(table$marks, `[`, rows))
    table$row <- table$row[rows]
    table$image <- table$image[rows]
  }
  table
}

complete_rows <- function(table) {
  needed <- c(table$coords, list(table$marks[[1]]), Filter(length, list(table$image)))
  missing <- Reduce(`|`, lapply(needed, is.na))
  if (all(missing)) {
    fail("{.arg data} has no row with both coordinates and a type.")
  }
  if (any(missing)) {
    caution(
      "Dropped {sum(missing)} row{?s} that {?is/are} blank, or missing a coordinate or a label.",
      i = "The first is row {which(missing)[1]}."
    )
  }
  which(!missing)
}

choose_coords <- function(coords, names) {
  present <- function(pair) all(plain_name(pair) %in% plain_name(names))
  coords %||% Find(present, usual_coords) %||% usual_coords[[1]]
}

table_coords <- function(data, named) {
  located <- attr(data, "located")
  # A geometry always wins, and other stored coordinates do unless columns are named.
  given <- !is.null(named$coords) && all(plain_name(named$coords) %in% plain_name(names(data)))
  if (!is.null(located) && (!given || isTRUE(attr(data, "mapped")))) {
    if (isTRUE(attr(data, "images") > 1) && is.null(named$by)) {
      fail("{.arg data} has several images.", i = "Keep them apart with {.code by = \"image\"}.")
    }
    return(located)
  }
  names <- choose_coords(named$coords, names(data))
  coords <- lapply(
    names, function(name) as_coordinate(pick_column(as.list(data), name, "coords"), name)
  )
  geographic <- grepl(
    "^(decimal)?(lon|long|lng|longitude|lat|latitude)(dd|deg)?$", plain_name(names[1:2])
  )
  if (all(geographic) && max(abs(unlist(coords[1:2])), 0, na.rm = TRUE) <= 360) {
    refuse_degrees("data")
  }
  coords
}
