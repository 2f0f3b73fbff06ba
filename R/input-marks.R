# From a pattern's marks to a factor of types.

# Whole numbers are taken for type codes, unasked, up to this many distinct values.
few_codes <- 50
# Beyond this many they may as well be sizes, so that is said aloud.
plain_codes <- 10

read_types <- function(marks, mark, options, count) {
  weights <- options$weights
  if (!is.null(mark)) {
    if (!is.data.frame(marks)) {
      # spatstat turns a table of one column into a vector, so its name cannot be checked.
      check_column(mark, "mark", if (!is.null(marks) && rlang::is_string(mark)) mark)
      return(as_types(marks))
    }
    column <- check_column(mark, "mark", names(marks))
    return(as_types(marks[[column]]))
  }
  if (is.data.frame(marks)) {
    marks <- find_type_column(marks[!has_other_use(marks, options)], weights %||% options$response)
  }
  if (is.numeric(marks)) {
    marks <- type_codes(marks, weights)
  }
  if (is.null(marks)) factor(rep(1L, count), 1L, "points") else as_types(marks)
}

# For each column, whether it is given as strata, a covariate or a response, by its name or its
# values.
has_other_use <- function(marks, options) {
  several <- is_several_strata(options$strata, nrow(marks))
  uses <- c(
    if (several) as.list(options$strata) else list(options$strata), options$covariates,
    options$response
  )
  is_used <- function(column, name) {
    any(vapply(uses, function(use) identical(use, name) || identical(use, column), NA))
  }
  unlist(Map(is_used, marks, names(marks)))
}

# Numeric marks if they are codes for types, or `NULL` if they are only there as weights.
type_codes <- function(marks, weights) {
  if (!could_be_types(marks) || is_weights(marks, "marks", weights)) {
    return(if (is.null(weights)) refuse_continuous())
  }
  if (length(unique(marks)) > plain_codes) {
    caution(
      "The marks hold {length(unique(marks))} different whole numbers, which are taken as types.",
      i = "If they are, make them a {.fn factor}. If they are sizes, use {.fn cut} or {.fn unmark}."
    )
  }
  marks
}

find_type_column <- function(marks, weights) {
  candidate <- function(column, name) could_be_types(column) && !is_weights(column, name, weights)
  candidates <- names(marks)[unlist(Map(candidate, marks, names(marks)))]
  if (length(candidates) == 1) {
    return(marks[[candidates]])
  }
  if (length(candidates) == 0 && !is.null(weights)) {
    return(NULL)
  }
  fail(
    "It is not clear which of the marks {.val {names(marks)}} holds the types.",
    i = if (length(candidates) > 0) {
      "Choose one with {.arg mark}: {.or {.val {candidates}}}."
    } else {
      "Group one into types with {.fn cut}, or name one as {.arg weights}."
    }
  )
}

# Whether the weights are this column, or are computed from it alone, as areas are from diameters.
is_weights <- function(column, name, weights) {
  if (!is.numeric(weights)) {
    return(identical(name, unname(weights)))
  }
  is.numeric(column) && length(unique(weights)) > 1 &&
    isTRUE(all.equal(weights[match(column, column)], weights, check.attributes = FALSE))
}

could_be_types <- function(x) {
  if (is.factor(x) || is.logical(x)) {
    return(TRUE)
  }
  if (!is.character(x) && !is_whole(x)) {
    return(FALSE)
  }
  most <- if (is.character(x)) rust_constants()$most_labels else few_codes
  length(unique(x)) <= min(most, max(length(x) / 2, 3))
}

is_whole <- function(x) is.numeric(x) && all(x == round(x), na.rm = TRUE)

refuse_continuous <- function() {
  fail(
    "The marks are continuous, so they are not types.",
    i = "Group them with {.fn cut}, use them as {.arg weights}, or drop them with {.fn unmark}.",
    i = "If they are codes for types, make them a {.fn factor}."
  )
}

as_types <- function(x) {
  x <- exact_labels(x, "marks")
  if (is.numeric(x) && !is_whole(x)) {
    refuse_continuous()
  }
  if (!is.atomic(x) || !is.null(dim(x)) || is.complex(x) || is.raw(x)) {
    fail("Types must be a factor, text, logical values or whole numbers, not {.cls {class(x)}}.")
  }
  x <- as_labels(x)
  named <- !is.na(levels(x)) & nzchar(levels(x))
  codes <- if (all(named)) as.integer(x) else replace(cumsum(named), !named, NA)[unclass(x)]
  structure(codes, levels = enc2utf8(levels(x)[named]), class = "factor")
}

# A factor whose levels are in the same order in every locale.
as_labels <- function(x) {
  if (is.factor(x)) {
    return(x)
  }
  values <- unique(x)
  sorted <- order(if (is.character(values)) enc2utf8(values) else values, method = "radix")
  labels <- as.character(values)
  factor(labels, unique(labels[sorted]))[match(x, values)]
}

check_column <- function(name, arg, columns) {
  if (!rlang::is_string(name) || !name %in% columns) {
    fail(
      "{.arg {arg}} must name a column, and {describe_value(name)} does not.",
      i = if (length(columns) > 0) "The columns are {.val {columns}}." else "There are none.",
      i = if (arg %in% c("strata", "weights", "covariates", "response")) {
        "Keep it with {.code typedPattern(keep =)}."
      }
    )
  }
  name
}
