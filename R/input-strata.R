# Strata: the groups of points within which labels are compared or shuffled.

# A numeric covariate with no more values than this is used as it is, like a factor.
most_levels <- 8

# Beyond this many strata, each is taken for a small unit such as a cell, and only pairs within one
# stratum are counted. Fewer can each be compared with every other that they touch.
most_meeting_strata <- 500

# What instruments write for a molecule that is in no cell.
unassigned_words <- c("unassigned", "none", "background", "0", "-1", "")

confines_pairs <- function(strata) {
  !is.null(strata) && sum(tabulate(strata) > 0) > most_meeting_strata
}

# Among cells as strata, the molecules in no cell would be one vast stratum, so they are left out.
without_unassigned <- function(pattern) {
  outside <- tolower(levels(pattern$strata)) %in% unassigned_words
  if (!confines_pairs(pattern$strata) || !any(outside[pattern$strata])) {
    return(pattern)
  }
  mention(
    "Left out {sum(outside[pattern$strata])} point{?s} whose stratum is
     {.val {levels(pattern$strata)[outside]}}, which is taken to mean that they are in no cell.",
    i = "To keep them, give that stratum another name."
  )
  keep_points(pattern, !outside[pattern$strata])
}

# A factor with a value for each point, or `NULL`.
read_strata <- function(strata, parts, region) {
  count <- length(parts$coords[[1]])
  if (is.null(strata)) {
    return(NULL)
  }
  if (rlang::is_string(strata) && count > 1) {
    strata <- parts$marks[[check_column(strata, "strata", colnames(parts$marks))]]
  } else if (is.function(strata) || inherits(strata, c("im", "tess", "SpatRaster"))) {
    strata <- values_at(strata, "strata", parts$coords, region)
  }
  if (!typeof(strata) %in% c("logical", "integer", "double", "character") ||
        length(strata) != count) {
    fail(
      "{.arg strata} must name a column of marks, give a value for each of the {count} points, or be
       a factor image or a {.cls tess}.",
      x = "It is {describe_value(strata)}."
    )
  }
  if (is.numeric(strata) && !is_whole(strata)) {
    fail(
      "{.arg strata} is continuous, so it does not divide the points into groups.",
      i = "Group it with {.fn cut}, or give it among {.arg covariates}."
    )
  }
  as_labels(if (is.factor(strata)) strata else as.vector(strata))
}

# A map's value at each point. A point just off the map takes the value beside it.
values_at <- function(map, name, coords, region) {
  coords <- unname(coords)
  values <- if (is.function(map)) {
    call_covariate(map, name, coords)
  } else if (inherits(map, "tess") && region$dimension == 2 && is.null(spatstat.geom::marks(map))) {
    spatstat.geom::tileindex(coords[[1]], coords[[2]], map)
  } else {
    grid_values_at(covariate_grid(map, name, region, length(coords[[1]])), coords)
  }
  unknown <- sum(is.na(values) & !Reduce(`|`, lapply(coords, is.na)))
  if (unknown > 0) {
    fail(
      "{.val {name}} has no value at {unknown} of the {length(values)} points.",
      i = "Extend it, or restrict the pattern to where it is known."
    )
  }
  values
}

grid_values_at <- function(grid, coords) {
  nearest <- function(x, centres, step) floor((x - centres[1]) / step + 1.5)
  cells <- do.call(cbind, Map(nearest, coords, grid$centres, grid$steps))
  values <- rep(NA, nrow(cells))
  steps <- rep(list(c(0, -1, 1)), length(coords))
  offsets <- as.matrix(expand.grid(steps))
  for (row in order(rowSums(abs(offsets)))) {
    wanted <- which(is.na(values))
    at <- t(cells[wanted, , drop = FALSE]) + offsets[row, ]
    on_grid <- which(colSums(at >= 1 & at <= dim(grid$values)) == length(coords))
    values[wanted[on_grid]] <- grid$values[t(at[, on_grid, drop = FALSE])]
  }
  if (is.null(grid[["levels"]])) values else factor(grid$levels, grid$levels)[values]
}

# Codes for the combinations that occur of the strata and the classes of the covariates.
adjusting_strata <- function(analysis) {
  read <- function(map, name) values_at(map, name, analysis$coords, analysis$region)
  values <- Map(read, analysis$covariates, names(analysis$covariates))
  graded <- vapply(values, function(x) is.numeric(x) && length(unique(x)) > most_levels, NA)
  strata <- cross_codes(c(values[!graded], Filter(length, list(analysis$strata))))
  if (any(graded)) {
    strata <- with_classes(strata, class_axes(values[graded], analysis$type), sum(graded))
  }
  confined <- confines_pairs(analysis$strata)
  limit <- if (confined) "strata" else "combinations of strata and covariates"
  check_limit(max(strata, 1), limit, "Merge some, or adjust for fewer covariates.")
  strata
}

# The strata crossed with as many classes of some numeric covariates as can meet each other.
with_classes <- function(strata, axes, covariates) {
  count <- class_count(nrow(axes), covariates)
  repeat {
    codes <- list(strata, equal_classes(axes, count))
    crossed <- cross_codes(Filter(length, codes))
    if (max(crossed) <= most_meeting_strata || count == 2) {
      return(crossed)
    }
    count <- max(count %/% 2, 2)
  }
}

# A code for each combination that occurs of some vectors, or `NULL` if there are none.
cross_codes <- function(vectors) {
  codes <- function(x) match(unclass(x), unique(unclass(x)))
  cross <- function(a, b) codes(a + as.double(max(a)) * (b - 1))
  Reduce(cross, lapply(vectors, codes))
}

check_mixed <- function(strata, type) {
  if (!is.null(strata) && all(unclass(type) == unclass(type)[match(strata, strata)])) {
    fail(
      "Every stratum holds a single type, so there are no labels to compare.",
      i = "Use {.arg strata} for regions, such as tumour and stroma, that each hold several types."
    )
  }
}

# The types dealt out again at random, within each stratum.
shuffle_labels <- function(pattern, strata) {
  count <- length(pattern$type)
  strata <- strata %||% integer(count)
  pattern$type[order(strata)] <- pattern$type[order(strata, sample.int(count))]
  pattern
}
