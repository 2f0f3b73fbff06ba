# Reading a file of points, of whichever kind its first bytes show it to be.

# A source, as `as_source()` gives it, with only the columns that are needed.
read_file <- function(path, named, subset) {
  if (!file.exists(path) || dir.exists(path)) {
    fail(
      "There is no file {.file {path}}.",
      i = "Give a table, or the path of a delimited text, Parquet or {.file .h5ad} file."
    )
  }
  all_names <- NULL
  # A reader calls this with its columns' names, and whether it has `stored` coordinates.
  choose <- function(names, stored = FALSE) {
    all_names <<- names
    needed_columns(names, named, all.vars(subset), stored)
  }
  start <- readBin(path, "raw", 4)
  source <- if (identical(start, charToRaw("PAR1"))) {
    new_source(read_parquet(path, choose))
  } else if (identical(start[-1], charToRaw("HDF"))) {
    # Its genes are not among its table's columns.
    genes <- named$genes
    named$genes <- NULL
    read_anndata(path, choose, named$coords, genes)
  } else {
    new_source(read_delimited(path, named, choose, all.vars(subset)))
  }
  source$all_names <- all_names
  source
}

# The places of the columns to read. With `by`, any column may turn out to describe the images.
needed_columns <- function(names, named, variables, stored) {
  if (stored) {
    stored_axes <- setdiff(c("x", "y", "z"), tolower(names))
    named$coords <- named$coords[!tolower(named$coords) %in% stored_axes]
  } else {
    named$coords <- unlist(choose_coords(named$coords, names, quiet = TRUE))
  }
  arguments <- rep(names(named), lengths(named))
  found <- unlist(Map(find_column, unlist(named), list(names), arguments))
  if (!is.null(named$by)) {
    return(seq_along(names))
  }
  sort(unique(c(found, which(names %in% variables | is_watched(names)))))
}

# The value of a reader's `code`. Its own errors mean that the file is damaged.
reading <- function(path, kind, code) {
  damaged <- function(error) {
    if (inherits(error, "partialK_error")) {
      stop(error)
    }
    fail(
      "{.file {path}} cannot be read as {kind} file, and may have been cut short.",
      x = "{substr(trimws(conditionMessage(error)), 1, 150)}", i = "Copy or export it again."
    )
  }
  tryCatch(code, error = damaged)
}

read_parquet <- function(path, choose) {
  need_package("nanoparquet", "to read a Parquet file")
  table <- reading(path, "a Parquet", {
    names <- flat_columns(nanoparquet::read_parquet_schema(path))
    nanoparquet::read_parquet(path, col_select = names[choose(names)])
  })
  lapply(table, bytes_as_text)
}

# A schema lists the root, and then each column followed by its parts. Those with parts hold
# outlines and the like, which the reader does not take.
flat_columns <- function(schema) {
  parts <- replace(schema$num_children, is.na(schema$num_children), 0)[-1]
  top <- logical(length(parts))
  pending <- 0
  for (at in seq_along(parts)) {
    top[at] <- pending == 0
    pending <- max(pending - 1, 0) + parts[at]
  }
  schema$name[-1][top & parts == 0]
}

# Xenium writes its genes' names as plain bytes, where outlines are bytes with zeros among them.
bytes_as_text <- function(column) {
  first <- if (is.list(column) && length(column) > 0) column[[1]]
  if (!is.raw(first) || any(first == 0)) {
    return(column)
  }
  as_utf8(vapply(column, function(bytes) rawToChar(as.raw(bytes)), ""))
}
