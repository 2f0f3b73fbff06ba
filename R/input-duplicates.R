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

# The stems of a tree share their type as well as their place. Molecules at a spot do not.
remark_on_duplicates <- function(pattern, count, copies = NULL) {
  if (count == 0) {
    return()
  }
  unlike <- count - count_duplicates(c(pattern$coords, list(as.double(pattern$type))))
  on_spots <- unlike > 0.05 * (length(pattern$type) - count)
  caution(
    paste(count, if (count == 1) "point lies" else "points lie", "exactly on another."),
    i = if (length(copies) > 0) "Left out {.val {copies}}, as an exact copy of another type.",
    i = if (on_spots) {
      "They count at distance 0, as molecules at one spot should."
    } else {
      "Duplicates count at distance 0. If they are errors, remove them with `unique.ppp()`."
    },
    i = if (!on_spots && unlike < count / 10) {
      "If several rows are one individual, name its id, as in `typedPattern(unique = \"treeID\")`."
    }
  )
}
