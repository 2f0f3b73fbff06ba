# Strata: the groups of points within which labels are compared or shuffled.

confines_pairs <- function(strata) sum(tabulate(strata) > 0) > rust_constants()$most_regions

# Among cells as strata, the molecules in no cell would be one vast stratum, so they are left out.
# Fewer strata may be regions, of which one can rightly be vast.
without_unassigned <- function(pattern) {
  if (is.null(pattern$strata)) {
    return(pattern)
  }
  odd <- ask_input("JudgeStrata", coords = pattern$coords, strata = pattern$strata)
  if (odd$scattered) {
    caution(
      "Most strata lie in several distant places, so different cells may be taken for one.",
      i = "If cells are numbered within each field, give both:
           {.code strata = c(\"fov\", \"cell\")}."
    )
  }
  stray <- unclass(pattern$strata) %in% odd$stray
  found <- "{.val {levels(pattern$strata)[odd$stray]}} {?is/are} far wider than the other strata"
  if (any(stray) && confines_pairs(pattern$strata)) {
    mention(
      paste0("Left out {sum(stray)} point{?s} as being in no cell: ", found, "."),
      i = "To keep them, divide them among smaller strata."
    )
    return(keep_points(pattern, !stray))
  }
  if (any(stray)) {
    caution(
      paste0(found, "."),
      i = "If that means \"in no cell\", it gives false edges. Leave those points out with
           {.code typedPattern(subset =)}."
    )
  }
  pattern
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
  strata <- exact_labels(strata, "strata")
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

# A level for each combination that occurs.
cross_strata <- function(factors) {
  cross <- function(a, b) {
    codes <- as.integer(a) + nlevels(a) * (as.double(b) - 1)
    first <- which(!duplicated(codes) & !is.na(codes))
    levels <- make.unique(paste(a[first], b[first], sep = " / "))
    structure(match(codes, codes[first]), levels = levels, class = "factor")
  }
  Reduce(cross, factors)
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
    raise_failure("unmixed strata")
  }
}

# The types dealt out again at random, within each stratum.
shuffle_labels <- function(pattern, strata) {
  count <- length(pattern$type)
  strata <- strata %||% integer(count)
  pattern$type[order(strata)] <- pattern$type[order(strata, sample.int(count))]
  pattern
}
