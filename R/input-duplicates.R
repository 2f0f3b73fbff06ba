# Points that share a location.

count_duplicates <- function(coords) {
  # Looking for ties in one mixture of the coordinates is much cheaper, and usually settles it.
  if (!anyDuplicated(Reduce(function(mixture, x) pi * mixture + x, coords))) {
    return(0)
  }
  by_place <- do.call(order, c(coords, method = "radix"))
  same_as_last <- function(x) diff(x[by_place]) == 0
  sum(Reduce(`&`, lapply(coords, same_as_last)))
}

# The types that are exact copies of one earlier in `types`.
copied_types <- function(pattern, types) {
  columns <- c(pattern$coords, if (!is.null(pattern$weights)) list(pattern$weights))
  by_place <- do.call(order, c(columns, method = "radix"))
  members <- split(by_place, pattern$type[by_place])[types]
  types[duplicated(lapply(members, function(points) lapply(columns, `[`, points)))]
}

remark_on_duplicates <- function(count, copies) {
  caution(
    paste(count, if (count == 1) "point lies" else "points lie", "exactly on another."),
    i = if (length(copies) > 0) "Left out {.val {copies}}, as an exact copy of another type.",
    i = "Duplicates count at distance 0. If they are errors, remove them with `unique.ppp()`.",
    i = "If they are stems of one tree, name its id: `typedPattern(..., unique = \"treeID\")`."
  )
}
