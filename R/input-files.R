# Reading a file of points, of whichever kind its first bytes show it to be.

# A source, as `as_source()` gives it, with only the columns that are needed.
read_file <- function(path, named, subset) {
  check_path(path)
  all_names <- NULL
  variables <- subset_names(subset)
  # A reader calls this with its columns' names, and whether it has `stored` coordinates. The
  # `suspects` have few values, so they may hide images or counts. With `by`, any column that is
  # `plain` may turn out to describe the images.
  choose <- function(names, suspects, stored = FALSE, plain = TRUE) {
    all_names <<- names
    extra <- rep_len((suspects | !is.null(named$by)) & plain, length(names))
    sort(union(needed_columns(names, named, variables, stored), which(extra)))
  }
  start <- if (dir.exists(path)) charToRaw("PAR1") else readBin(path, "raw", 4)
  source <- if (identical(start, charToRaw("PAR1"))) {
    new_source(read_parquet(path, choose))
  } else if (identical(start[-1], charToRaw("HDF"))) {
    # Its genes are not among its table's columns.
    genes <- named$genes
    named$genes <- NULL
    read_anndata(path, choose, named$coords, genes, c(unlist(named), variables))
  } else {
    new_source(read_delimited(path, named, choose))
  }
  source$all_names <- all_names
  source
}

check_path <- function(path) {
  usable <- "Give a table, or the path of a delimited text, Parquet or {.file .h5ad} file."
  if (!file.exists(path)) {
    fail("There is no file {.file {path}}.", i = usable)
  }
  if (any(file.exists(file.path(path, c(".zgroup", "zarr.json"))))) {
    fail(
      "{.file {path}} is a Zarr folder, which cannot be read from R.",
      i = "For cells, save the table with anndata's {.fn write_h5ad}.",
      i = "For SpatialData's molecules, give the folder {.file points/<name>/points.parquet} in it."
    )
  }
  if (dir.exists(path) && length(parquet_parts(path)) == 0) {
    fail("{.file {path}} is a folder, and holds no Parquet files.", i = usable)
  }
}

# The places of the columns that were asked for, or that may be the coordinates.
needed_columns <- function(names, named, variables, stored) {
  if (stored) {
    stored_axes <- setdiff(c("x", "y", "z"), tolower(names))
    global <- unlist(coordinate_choices(names, only_global = TRUE))
    named$coords <- c(named$coords[!tolower(named$coords) %in% stored_axes], global)
  } else {
    named$coords <- unlist(choose_coords(named$coords, names))
  }
  arguments <- rep(names(named), lengths(named))
  found <- unlist(Map(find_column, unlist(named), list(names), arguments))
  c(found, which(names %in% variables))
}

# The value of a reader's `code`, or its error in the reader's own words.
reading <- function(path, kind, code) {
  unreadable <- function(error) {
    if (inherits(error, "partialK_error")) {
      stop(error)
    }
    fail(
      "{.file {path}} cannot be read as {kind} file.",
      x = "{substr(trimws(conditionMessage(error)), 1, 300)}",
      i = "If other programs can read it, save the table as CSV. If not, export it again."
    )
  }
  tryCatch(code, error = unreadable)
}

refuse_cut_short <- function(path) {
  fail("{.file {path}} has been cut short.", i = "Copy or export it again.")
}
