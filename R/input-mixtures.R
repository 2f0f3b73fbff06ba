# Noticing a table that mixes what should be kept apart: several images, or several censuses.

# The most images of a table whose other columns are judged.
judged_images <- 20

# Whether a column's first rows have few enough values for it to name images, or to be a count.
has_few_values <- function(first_rows) {
  is.atomic(first_rows) && length(unique(first_rows)) <= max(length(first_rows) / 10, 10)
}

# The source's plain columns, apart from those that give the types, images and coordinates.
other_columns <- function(source, named) {
  used <- plain_name(c(named$type, named$by, named$genes, named$coords %||% c("x", "y")))
  columns <- source$columns[!plain_name(names(source$columns)) %in% used]
  Filter(function(x) is.atomic(x) && is.null(dim(x)), columns)
}

# The core's verdict on each of those `columns` in each image, as a table of `column`, `verdict`
# and the column's number of `groups`.
judge_columns <- function(table, columns) {
  images <- image_rows(table)
  of_image <- function(rows) {
    whole <- length(rows) == length(table$row)
    coords <- if (whole) table$coords else lapply(table$coords, `[`, rows)
    rows <- rows[ask_input("SamplePatches", coords = coords)]
    sample <- list(coords = lapply(table$coords, `[`, rows), type = table$marks[[1]][rows])
    values <- lapply(columns, function(x) as_judged(x[table$row[rows]]))
    names <- valid_text(names(columns))
    data.frame(
      column = names(columns),
      verdict = ask_input("JudgeColumns", sample = sample, columns = values, names = names),
      groups = vapply(values, function(x) length(unique(x)), 0L)
    )
  }
  if (length(columns) > 0) {
    do.call(rbind, lapply(images[even_sample(length(images), judged_images)], of_image))
  }
}

as_judged <- function(x) {
  if (inherits(x, "integer64")) {
    return(as.double(exact_labels(x)))
  }
  if (rlang::is_bare_numeric(x)) as.double(x) else match(unclass(x), unclass(x))
}

# An object says which column names its images, so there an overlap is an error.
check_superimposed <- function(verdicts, table, source, named) {
  own <- if (is.null(named$coords)) setdiff(source$image_column, named$by)
  own <- intersect(own, names(source$columns))
  # Each of a Seurat object's images has a frame of its own.
  unparted <- is.null(named$by) && source$own_frames && length(own) > 0 &&
    length(unique(source$columns[[own]][table$row])) > 1
  overlapping <- verdicts$verdict %in% c("overlap", "layers", "repeats")
  if (unparted || any(own %in% verdicts$column[overlapping])) {
    remark_on_layers(own, named$by, fail)
  }
  repeats <- verdicts$verdict == "repeats"
  layers <- verdicts$verdict == "layers"
  in_order <- function(chosen, by) unique(verdicts$column[chosen][order(by[chosen])])
  if (any(repeats)) {
    remark_on_repeats(in_order(repeats, verdicts$groups), named$by)
  } else if (any(layers)) {
    remark_on_layers(in_order(layers, -verdicts$groups), named$by, caution)
  }
}

remark_on_layers <- function(names, by, signal) {
  signal(
    "{.arg data} seems to have several images on top of each other, by {.val {names}}.",
    i = "Keep them apart with {.code by = {deparse1(c(by, names[1]))}}.",
    i = "If the coordinates are within each field, name the global ones as {.arg coords}.",
    class = "partialK_layers"
  )
}

remark_on_repeats <- function(names, by) {
  caution(
    "The same points come under several values of {.val {names}}, as when censuses are stacked.",
    i = "Choose one with {.arg subset}, or keep them apart with
         {.code by = {deparse1(c(by, names[1]))}}.",
    class = "partialK_layers"
  )
}

# A census marks the stems that are gone by their status.
remark_on_status <- function(table, columns) {
  rows <- table$row[even_sample(length(table$row), 2e4)]
  columns <- Filter(function(column) is.character(column) || is.factor(column), columns)
  labels <- lapply(columns, function(column) valid_text(stats::na.omit(unique(column[rows]))))
  states <- names(columns)[ask_input(
    "MarkDead", names = valid_text(names(columns)), labels = labels
  )]
  if (length(states) > 0) {
    mention(
      "The table has dead stems as well as live ones, in {.val {states}}.",
      i = "All are in the pattern. Choose with {.arg subset}, as in
           {.code subset = Status == \"alive\"}."
    )
  }
}
