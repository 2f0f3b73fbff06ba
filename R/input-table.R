# Reading a table of points: `coords`, `marks` with the type first, each point's `row`, and perhaps
# its `image`, the images' `columns`, and a `crs`.

# `named` has the names of the `type`, `coords`, `by`, `keep`, `unique`, `genes` and `count`
# columns, or `NULL`s. `subset` is a quosure.
read_table <- function(data, named, subset) {
  count <- named$count
  named$count <- if (!isFALSE(count)) count
  check_column_names(named)
  is_path <- rlang::is_string(data)
  source <- if (is_path) read_file(data, named, subset) else as_source(data, named$genes)
  table <- chosen_table(source, named, subset)
  table <- first_of_each(complete_rows(table, named), named$unique)

  others <- other_columns(source, named)
  verdicts <- judge_columns(table, others)
  remark_on_status(table, others)
  check_superimposed(verdicts, table, source, named)
  table <- counted_points(table, choose_count(count, verdicts), source$columns)
  c(table, list(crs = source$crs))
}

# The named columns, in the rows that `subset` chooses.
chosen_table <- function(source, named, subset) {
  row <- chosen_rows(source, subset, named$by)
  source <- source_rows(source, row)
  column <- function(name, arg) pick_column(source$columns, name, arg)
  labels <- function(name, arg) exact_labels(column(name, arg), name)
  # What is kept may be a measurement, so only its use as labels says if it was rounded.
  kept <- function(name) {
    if (inherits(column(name, "keep"), "integer64")) labels(name, "keep") else column(name, "keep")
  }

  type <- table_types(sapply(named$type, labels, "type", simplify = FALSE))
  if (!rlang::quo_is_null(subset)) {
    type <- droplevels(type)
  }
  marks <- c(list(type), lapply(named$keep, kept), lapply(named$genes, column, "genes"))
  names(marks) <- make.unique(c(paste(named$type, collapse = "."), named$keep, named$genes))
  image <- if (!is.null(named$by)) image_factor(lapply(named$by, labels, "by"))
  table <- list(
    coords = table_coords(source, named$coords, image), marks = list2DF(marks), row = row
  )
  if (!is.null(named$by)) {
    table$image <- image
    others <- !names(source$columns) %in% c(named$type, named$genes, named$coords %||% c("x", "y"))
    table$columns <- image_columns(source$columns[others], table$image)
  }
  table$ids <- if (!is.null(named$unique)) mark_missing(labels(named$unique, "unique"))
  table
}

check_column_names <- function(named) {
  for (arg in names(named)) {
    value <- named[[arg]]
    sizes <- switch(arg,
      unique = , count = 1, coords = 2:3, keep = , genes = length(value), seq_along(value)
    )
    valid <- is.character(value) && length(value) %in% sizes && !anyNA(value) &&
      !anyDuplicated(value)
    if (!valid && (!is.null(value) || arg == "type")) {
      what <- switch(arg,
        unique = , count = "a column", coords = "two columns, or three", "columns"
      )
      fail(paste0("{.arg {arg}} must name ", what, "."), x = "It is {describe_value(value)}.")
    }
  }
}

# The types of several columns are their combinations.
table_types <- function(columns) {
  of_column <- function(column) {
    if (!is.character(column)) {
      return(as_types(mark_missing(column)))
    }
    distinct <- distinct_values(column)
    as_types(mark_missing(distinct$values))[distinct$codes]
  }
  types <- lapply(columns, of_column)
  if (length(types) == 1) {
    return(types[[1]])
  }
  markers <- Map(as_marker, types, names(types))
  if (all(lengths(markers) > 0)) image_factor(markers, " ") else image_factor(types)
}

# A marker's column with labels such as "CD8+" and "CD8-", or `NULL` if it is no marker.
as_marker <- function(type, name) {
  spellings <- c("1", "0", "true", "false", "+", "-", "pos", "neg", "positive", "negative")
  signs <- rep(c("+", "-"), 5)[match(tolower(levels(type)), spellings)]
  if (!anyNA(signs)) {
    levels(type) <- paste0(name, signs)
  }
  if (all(grepl(".[+-]$", levels(type)))) type
}

# Some rows, each once and in order.
table_rows <- function(table, rows) {
  if (length(rows) < length(table$row)) take_rows(table, rows) else table
}

take_rows <- function(table, rows) {
  table$coords <- lapply(table$coords, `[`, rows)
  table$marks <- list2DF(lapply(table$marks, `[`, rows))
  for (name in c("row", "image", "ids")) {
    table[[name]] <- table[[name]][rows]
  }
  table
}

complete_rows <- function(table, named) {
  needed <- c(table$coords, list(table$marks[[1]]), if (!is.null(table$image)) list(table$image))
  if (length(table$row) > 0 && !any(vapply(needed, function(x) anyNA(unclass(x)), NA))) {
    return(table)
  }
  missing <- lapply(needed, is.na)
  incomplete <- Reduce(`|`, missing)
  if (all(incomplete)) {
    labels <- list(named$type, named$by)
    empty <- unlist(labels[vapply(missing[-seq_along(table$coords)], all, NA)])
    fail(
      "{.arg data} has no row with both coordinates and a type.",
      x = if (length(empty) > 0 && length(table$row) > 0) "No row has a value for {.val {empty}}."
    )
  }
  caution(
    "Dropped {sum(incomplete)} row{?s} that {?is/are} blank, or missing a coordinate or a label.",
    i = "The first is row {table$row[which(incomplete)[1]]}."
  )
  table_rows(table, which(!incomplete))
}

# Rows with one identifier are taken for one point only if they are within this many spacings.
same_point_spacings <- 5

# The first row of each identifier, in each image. `name` is the column's.
first_of_each <- function(table, name) {
  if (is.null(name)) {
    return(table)
  }
  ids <- match(table$ids, table$ids, incomparables = NA)
  ids <- ids + length(ids) * as.double(unclass(table$image) %||% 0)
  first <- match(ids, ids, incomparables = NA)
  dropped <- which(first != seq_along(first))
  if (length(dropped) == 0) {
    return(table)
  }
  sides <- vapply(table$coords[1:2], function(x) diff(range(x)), 0)
  each <- (length(ids) - length(dropped)) / max(nlevels(table$image), 1)
  squares <- lapply(table$coords, function(x) (x[dropped] - x[first[dropped]])^2)
  away <- dropped[Reduce(`+`, squares) > same_point_spacings^2 * prod(sides) / each]
  counted <- "Dropped {length(dropped)} row{?s} whose {.val {name}} repeats an earlier row's."
  # A few tags are mistyped in every census.
  if (length(away) > length(dropped) / 20) {
    caution(
      counted,
      x = "{length(away)} of them {?lies/lie} far from the row that was kept, as row
           {table$row[away[1]]} does from row {table$row[first[away[1]]]}.",
      i = "If identifiers restart in each field, leave out {.arg unique}, or give {.arg by}."
    )
  } else {
    mention(counted)
  }
  table_rows(table, seq_along(first)[-dropped])
}
