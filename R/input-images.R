# The images of a table: which rows each has, and what is known of it.

# Each row's image, as a factor in the order of split(). Numbers held as text sort as numbers.
image_factor <- function(columns, separator = ".") {
  as_factor <- function(x) {
    x <- mark_missing(x)
    labels <- levels(factor(x))
    numbers <- suppressWarnings(as.numeric(labels))
    # A factor's own order stands, unless it is merely the alphabet's.
    plainly_sorted <- !any(grepl("[A-Z]", labels)) && identical(labels, sort(labels))
    by_number <- !anyNA(numbers) && plainly_sorted
    factor(x, if (by_number) labels[order(numbers)] else labels)
  }
  factors <- lapply(unname(columns), as_factor)
  code <- Reduce(function(later, x) later * nlevels(x) + unclass(x) - 1, rev(factors), 0)
  present <- sort(unique(code))
  first <- match(present, code)
  names <- do.call(paste, c(lapply(factors, `[`, first), sep = separator))
  structure(match(code, present), levels = make.unique(names), class = "factor")
}

# The rows of each image, or of the whole table.
image_rows <- function(table) {
  rows <- seq_along(table$row)
  if (is.null(table$image)) list(rows) else split(rows, table$image, drop = TRUE)
}

# A row for each image, with the columns that are constant within every image.
image_columns <- function(columns, image) {
  first <- match(seq_len(nlevels(image)), unclass(image))
  known <- which(!is.na(image))
  leader <- first[unclass(image)[known]]
  constant <- function(x) is.atomic(x) && is.null(dim(x)) && identical(x[known], x[leader])
  of_images <- function(x) if (inherits(x, "integer64")) exact_labels(x[first]) else x[first]
  kept <- lapply(Filter(constant, columns), of_images)
  structure(list2DF(kept, length(first)), row.names = levels(image))
}

new_images <- function(patterns, columns) {
  patterns <- spatstat.geom::as.solist(patterns, demote = TRUE)
  structure(
    patterns,
    columns = columns[names(patterns), , drop = FALSE], class = c("typedPatterns", class(patterns))
  )
}

#' @export
`[.typedPatterns` <- function(x, i, ...) {
  chosen <- NextMethod()
  known <- length(chosen) > 0 && all(names(chosen) %in% row.names(attr(x, "columns")))
  if (known) new_images(chosen, attr(x, "columns")) else chosen
}

# The kept columns, in the order of a list's patterns. If those were renamed, it is theirs already.
columns_of_images <- function(patterns) {
  columns <- attr(patterns, "columns")
  if (all(names(patterns) %in% row.names(columns)) && !is.null(names(patterns))) {
    return(columns[names(patterns), , drop = FALSE])
  }
  if (isTRUE(nrow(columns) == length(patterns))) columns
}

#' @export
print.typedPatterns <- function(x, ...) {
  points <- vapply(x, spatstat.geom::npoints, 0)
  types_of <- function(X) {
    marks <- pattern_parts(X)$marks
    if (is.data.frame(marks)) marks[[c(attr(X, "type"), names(marks))[1]]] else marks
  }
  types <- unique(unlist(lapply(x, function(X) levels(types_of(X)))))
  columns <- names(attr(x, "columns"))
  say(
    paste0(
      length(x), if (length(x) == 1) " image" else " images", " of ", format_count(min(points)),
      " to ", format_count(max(points)), " points, with ", format_count(sum(points)), " in all: ",
      list_names(names(x), 5), "."
    ),
    if (length(types) > 0) paste0("Types: ", list_names(types), "."),
    if (length(columns) > 0) paste0("Known of each image: ", list_names(columns), ".")
  )
  invisible(x)
}
