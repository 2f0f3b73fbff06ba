# Words for what the core finds in a pattern's points: duplicates, packing and an empty window.

find_duplicates <- function(pattern) {
  ask_input(
    "Duplicates", pattern = pattern[intersect(c("coords", "type", "weights"), names(pattern))]
  )
}

# `copies` are the types that were left out.
remark_on_duplicates <- function(found, copies = NULL) {
  if (found$count == 0) {
    return()
  }
  caution(
    paste(found$count, if (found$count == 1) "point lies" else "points lie", "exactly on another."),
    i = if (length(copies) > 0) "Left out {.val {copies}}, as an exact copy of another type.",
    i = if (found$kind == "spots") {
      "They count at distance 0, as molecules at one spot should."
    } else {
      "Duplicates count at distance 0. If they are errors, remove them with `unique.ppp()`."
    },
    i = if (found$kind == "individual") {
      "If several rows are one individual, name its id, as in `typedPattern(unique = \"treeID\")`."
    }
  )
}

judge_window <- function(pattern) {
  ask_input("JudgeWindow", coords = pattern$coords, region = pattern$region)
}

# Sentences on the fault and its likely causes, or `NULL`.
describe_emptiness <- function(found) {
  if (found$empty == 0) {
    return(NULL)
  }
  c(
    paste(
      "About", format_percent(signif(found$empty, 1)), "of the window has no points,",
      "which makes all the types seem to attract each other, and can hide a real link."
    ),
    i = "Check that the window is in the units of the points, and a box is xmin, xmax, ymin, ymax.",
    i = "If the points fill only part of it, use typedPattern(window = \"outline\").",
    i = if (length(found$coded) > 0) {
      paste0(
        length(found$coded), " points have a coordinate that looks like a code for a missing one, ",
        "in rows ", toString(utils::head(found$coded, 5)), if (length(found$coded) > 5) " and more",
        "."
      )
    }
  )
}

# Neither packing nor the window matters if labels are shuffled, or if there is one type.
remark_on_window <- function(pattern, labels_matter) {
  found <- judge_window(pattern)
  labels_matter <- labels_matter && sum(type_counts(pattern$type) > 0) > 1
  if (labels_matter && found$empty > 0) {
    caution(describe_emptiness(found), class = "partialK_empty")
  }
  steps <- if (found$lattice) {
    "The points lie on a lattice, so the true curve has steps. Those beyond the nearest neighbours
     are smoothed."
  }
  if (labels_matter && found$packed) {
    caution(
      "The points are packed, as cells are: they keep their distance, whatever their types.",
      i = "Against empty space, every pair of types will then seem to be associated.",
      i = "To ask how the types are arranged among the points, use {.code baseline = \"labels\"}.",
      i = steps, class = "partialK_packed"
    )
  } else if (found$lattice) {
    caution(steps, i = "For steps down to a width w, set {.arg kmax} to about 1 / w.")
  }
}
