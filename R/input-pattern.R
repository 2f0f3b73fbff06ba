# The one way in for point patterns. A pattern here is a list of `region`, `coords` (a vector
# for each axis), `type` (a factor that keeps unused levels), and perhaps `weights`, `strata`, the
# `values` of covariates, and each point's `index` in the user's pattern once any have been dropped.

read_pattern <- function(X, options) {
  parts <- pattern_parts(X)
  weights <- options$weights
  count <- length(parts$coords[[1]])
  region <- as_region(parts$window)
  if (length(parts$coords) != region$dimension) {
    fail(
      "{.arg X} has {length(parts$coords)} coordinate{?s}, and its box {region$dimension}.",
      i = "Keep only the spatial coordinates, on a box with a side for each."
    )
  }
  strengths <- read_weights(weights, parts$marks, count)
  pattern <- list(
    region = region,
    coords = lapply(unname(parts$coords), as.double),
    type = read_types(parts$marks, options[["mark"]] %||% parts$type_column, options, count),
    weights = strengths, strata = read_strata(options$strata, parts, region),
    values = if (on_labels(options)) read_carried(options$covariates, parts$marks, count)
  )
  pattern <- drop_incomplete(pattern)
  if (length(pattern$type) == 0) {
    fail("{.arg X} has no points.", i = "Check that its window and coordinates share their units.")
  }
  check_in_frame(pattern)
  pattern
}

pattern_parts <- function(X) {
  if (inherits(X, "NAobject")) {
    fail("The pattern is missing: it is spatstat's NA.")
  }
  # typedPattern() records which column it was told holds the types.
  known <- function(marks) {
    if (is.data.frame(marks) && isTRUE(attr(X, "type") %in% names(marks))) attr(X, "type")
  }
  if (spatstat.geom::is.ppp(X)) {
    return(list(
      window = X$window, coords = list(X$x, X$y), marks = X$marks,
      type_column = known(X$marks)
    ))
  }
  if (inherits(X, "ppx")) {
    if (!inherits(X$domain, c("box3", "boxx"))) {
      fail("{.arg X} must have a box as its domain.", i = "Linear networks are not supported.")
    }
    marks <- spatstat.geom::marks(X)
    marks <- if (inherits(marks, "hyperframe")) as.data.frame(marks) else marks
    return(list(
      window = X$domain, coords = as.list(spatstat.geom::coords(X)), marks = marks,
      type_column = known(marks)
    ))
  }
  if (is.data.frame(X) || inherits(X, "sfc")) {
    fail("{.arg X} is a table, not a point pattern.", i = "Convert it with {.fn typedPattern}.")
  }
  if (!is.list(X) || length(X) == 0 || !all(vapply(X, spatstat.geom::is.ppp, NA))) {
    fail(
      "{.arg X} must be a {.cls ppp}, a named list of them, a {.cls pp3} or a {.cls ppx}.",
      x = "It is {describe_value(X)}."
    )
  }
  combine_types(X)
}

combine_types <- function(patterns) {
  types <- names(patterns)
  if (!has_distinct_names(patterns)) {
    fail("Each pattern in the list {.arg X} needs its own name, which becomes its type.")
  }
  shape <- function(pattern) as_region(pattern$window)[c("origin", "sides", "edges")]
  shapes <- lapply(patterns, shape)
  same_window <- vapply(shapes, function(other) isTRUE(all.equal(other, shapes[[1]])), NA)
  multitype <- vapply(patterns, function(X) is.factor(X$marks) && length(unique(X$marks)) > 1, NA)
  if (!all(same_window) || any(multitype)) {
    fail(
      "The patterns in the list {.arg X} must share one window, and each be of one type.",
      i = "For separate images, use {.fn partialStudy}."
    )
  }
  column <- function(name) unlist(lapply(patterns, `[[`, name), use.names = FALSE)
  own <- lapply(unname(patterns), function(X) {
    if (is.data.frame(X$marks)) X$marks else if (is.numeric(X$marks)) data.frame(marks = X$marks)
  })
  # Marks that every pattern has may be wanted as weights.
  shared <- Reduce(intersect, lapply(own, names))
  joined <- function(name) unlist(lapply(own, `[[`, name))
  marks <- lapply(stats::setNames(nm = shared), joined)
  marks$.type <- factor(rep(types, column("n")), levels = types)
  list(
    window = patterns[[1]]$window, coords = list(column("x"), column("y")),
    marks = list2DF(marks), type_column = ".type"
  )
}

has_distinct_names <- function(x) {
  !is.null(names(x)) && !anyNA(names(x)) && all(nzchar(names(x))) && !anyDuplicated(names(x))
}

keep_points <- function(pattern, keep) {
  pattern$index <- pattern$index %||% seq_along(pattern$type)
  pattern$coords <- lapply(pattern$coords, `[`, keep)
  pattern["values"] <- list(lapply(pattern$values, `[`, keep))
  for (column in c("type", "weights", "strata", "index")) {
    pattern[column] <- list(pattern[[column]][keep])
  }
  pattern
}

keep_types <- function(pattern, types) {
  kept <- levels(pattern$type) %in% types
  codes <- replace(cumsum(kept), !kept, NA)[unclass(pattern$type)]
  pattern$type <- structure(codes, levels = levels(pattern$type)[kept], class = "factor")
  if (anyNA(codes)) keep_points(pattern, !is.na(codes)) else pattern
}

drop_incomplete <- function(pattern) {
  marks <- Filter(Negate(is.null), pattern[c("type", "weights", "strata")])
  columns <- c(pattern$coords, marks, pattern$values)
  if (!anyNA(columns, recursive = TRUE)) {
    return(pattern)
  }
  incomplete <- Reduce(`|`, lapply(columns, is.na))
  what <- toString(c("type", "coordinate", if (length(pattern$values) > 0) "covariate", "weight"))
  caution(paste("Dropped {sum(incomplete)} point{?s} with a missing", what, "or stratum."))
  keep_points(pattern, !incomplete)
}

check_in_frame <- function(pattern) {
  region <- pattern$region
  beyond <- function(x, origin, side) max(abs((range(x) - origin) / side - 0.5)) > 0.5 + 1e-6
  if (any(mapply(beyond, pattern$coords, region$origin, region$sides))) {
    fail(
      "{.arg X} has points outside its window.",
      i = "Enlarge the window, or drop them with {.code X[Window(X)]}."
    )
  }
}

read_weights <- function(weights, marks, count) {
  if (is.null(weights)) {
    return(NULL)
  }
  if (rlang::is_string(weights)) {
    columns <- if (is.data.frame(marks)) marks else list(marks = marks)
    weights <- columns[[check_column(weights, "weights", names(columns))]]
  }
  if (!is.numeric(weights) || length(weights) != count || any(is.infinite(weights))) {
    fail(
      "{.arg weights} must be a finite number for each of the {count} points, or name such a mark.",
      x = "It is {describe_value(weights)}."
    )
  }
  as.vector(weights, "double")
}

# Weights relative to the mean of their type, so that constant weights change nothing.
relative_weights <- function(weights, type) {
  if (is.null(weights)) {
    return(NULL)
  }
  means <- vapply(split(weights, type), mean, 0)
  sizes <- vapply(split(abs(weights), type), mean, 0)
  centred <- names(means)[which(means <= 1e-9 * sizes)]
  if (length(centred) > 0) {
    fail(
      "The mean of {.arg weights} is not positive for {.val {centred}}.",
      i = "K is divided by each type's mean weight, so it would be infinite or change sign.",
      i = "Use weights on a positive scale, not centred ones.",
      i = "To ask whether a value depends on its neighbours, use {.fn partialResponse}."
    )
  }
  unname(weights / means[as.integer(type)])
}
