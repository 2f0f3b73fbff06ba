# Reading a table of points: `coords`, `marks` with the type first, each point's `row`, and perhaps
# its `image`, the images' `columns`, and a `crs`.

# `named` has the names of the `type`, `coords`, `by`, `keep`, `unique` and `genes` columns, or
# `NULL`s. `subset` is a quosure.
read_table <- function(data, named, subset) {
  check_column_names(named)
  is_path <- rlang::is_string(data)
  source <- if (is_path) read_file(data, named, subset) else as_source(data, named$genes)
  row <- chosen_rows(source, subset, named$by)
  source <- source_rows(source, row)
  column <- function(name, arg) pick_column(source$columns, name, arg)

  type <- table_types(lapply(named$type, column, "type"))
  if (!rlang::quo_is_null(subset)) {
    type <- droplevels(type)
  }
  marks <- c(list(type), lapply(named$keep, column, "keep"), lapply(named$genes, column, "genes"))
  names(marks) <- make.unique(c(paste(named$type, collapse = "."), named$keep, named$genes))
  table <- list(coords = table_coords(source, named$coords), marks = list2DF(marks), row = row)
  table$image <- if (!is.null(named$by)) image_factor(lapply(named$by, column, "by"))
  table$watched <- watched_columns(source, named)
  described <- if (!is.null(named$by)) {
    others <- !names(source$columns) %in% c(named$type, named$genes, named$coords %||% c("x", "y"))
    image_columns(source$columns[others], table$image)
  }

  table$ids <- if (!is.null(named$unique)) mark_missing(column(named$unique, "unique"))
  table <- complete_rows(table, named)
  remark_on_census(table$watched)
  check_superimposed(table, source, named)
  table <- first_of_each(table, named$unique)
  c(table, list(columns = described, crs = source$crs))
}

check_column_names <- function(named) {
  for (arg in names(named)) {
    value <- named[[arg]]
    sizes <- switch(arg, unique = 1, coords = 2:3, keep = , genes = length(value), seq_along(value))
    valid <- is.character(value) && length(value) %in% sizes && !anyNA(value) &&
      !anyDuplicated(value)
    if (!valid && (!is.null(value) || arg == "type")) {
      what <- switch(arg, unique = "a column", coords = "two columns, or three", "columns")
      fail(paste0("{.arg {arg}} must name ", what, "."), x = "It is {describe_value(value)}.")
    }
  }
}

# The rows for which `subset` is true. A cell that is in several images counts in each only if the
# images are kept apart.
chosen_rows <- function(source, subset, by) {
  chosen <- if (!any(source$image_column %in% by) && any(source$repeated)) !source$repeated
  if (!rlang::quo_is_null(subset)) {
    chosen <- evaluate_subset(subset, source) & (chosen %||% TRUE)
  }
  if (is.null(chosen)) seq_len(source$count) else which(chosen)
}

evaluate_subset <- function(subset, source) {
  columns <- source$columns[!duplicated(names(source$columns)) & nzchar(names(source$columns))]
  unreadable <- function(error) {
    fail(
      "{.arg subset} cannot be evaluated.", x = "{conditionMessage(error)}",
      i = "The columns are {.val {source$all_names %||% names(columns)}}."
    )
  }
  chosen <- tryCatch(rlang::eval_tidy(subset, columns), error = unreadable) %||% TRUE
  if (!is.logical(chosen) || !length(chosen) %in% c(1, source$count)) {
    fail(
      "{.arg subset} must be TRUE or FALSE for each of the {source$count} rows.",
      x = "It is {describe_value(chosen)}.", i = "Write it without quotes: {.code qv >= 20}."
    )
  }
  if (!any(chosen, na.rm = TRUE)) {
    fail("{.arg subset} is true for no row.", i = "Check the spelling of its values.")
  }
  rep_len(chosen, source$count)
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
  if (length(types) == 1) types[[1]] else image_factor(types)
}

table_rows <- function(table, rows) {
  if (length(rows) < length(table$row)) {
    table$coords <- lapply(table$coords, `[`, rows)
    table$marks <- list2DF(lapply(table$marks, `[`, rows))
    table$watched <- lapply(table$watched, `[`, rows)
    for (name in c("row", "image", "ids")) {
      table[[name]] <- table[[name]][rows]
    }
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
      i = "If identifiers restart in each field, leave out {.arg unique}, or give {.arg by}.",
      i = "If they have over 15 digits, they were rounded as numbers. Read them as text."
    )
  } else {
    mention(counted)
  }
  table_rows(table, seq_along(first)[-dropped])
}
