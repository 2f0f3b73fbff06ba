# Strata: the groups of points within which labels are compared or shuffled.

# What instruments write for a molecule that is in no cell.
unassigned_words <- c("unassigned", "none", "background", "0", "-1", "")

confines_pairs <- function(strata) {
  !is.null(strata) && sum(tabulate(strata) > 0) > rust_constants()$most_meeting_strata
}

# Among cells as strata, the molecules in no cell would be one vast stratum, so they are left out.
without_unassigned <- function(pattern) {
  outside <- tolower(sub(".* / ", "", levels(pattern$strata))) %in% unassigned_words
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
  if (is_several_strata(strata, count)) {
    return(cross_strata(lapply(strata, read_strata, parts, region)))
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

# The names of several columns, or a plain list or table of strata.
is_several_strata <- function(strata, count) {
  listed <- is.data.frame(strata) || rlang::is_bare_list(strata)
  length(strata) > 0 && listed || is.character(strata) && length(strata) %in% setdiff(2:8, count)
}

# A level for each combination that occurs. The finest factor is named last, as it is the one that
# may have a code for "no cell".
cross_strata <- function(factors) {
  cross <- function(a, b) {
    codes <- as.integer(a) + nlevels(a) * (as.double(b) - 1)
    first <- which(!duplicated(codes) & !is.na(codes))
    levels <- make.unique(paste(a[first], b[first], sep = " / "))
    structure(match(codes, codes[first]), levels = levels, class = "factor")
  }
  Reduce(cross, factors[order(vapply(factors, nlevels, 0L))])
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

check_mixed <- function(strata, type) {
  if (all(unclass(type) == unclass(type)[match(strata, strata)])) {
    raise_failure("unmixed")
  }
}

# The types dealt out again at random, within each stratum.
shuffle_labels <- function(pattern, strata) {
  count <- length(pattern$type)
  strata <- strata %||% integer(count)
  pattern$type[order(strata)] <- pattern$type[order(strata, sample.int(count))]
  pattern
}
