# A study's patterns and what is known of each: `items` for the workers, and tables of
# `labels` and of other `columns`.

read_design <- function(patterns, group, subject, covariates) {
  frame <- if (inherits(patterns, "hyperframe")) patterns
  columns <- if (!is.null(frame)) {
    as.list(frame)
  } else {
    if (is.list(patterns)) columns_of_images(patterns)
  }
  if (!is.null(frame)) {
    patterns <- stats::setNames(pattern_column(columns), row.names(frame))
  }
  is_single <- inherits(patterns, c("ppp", "ppx", "data.frame"))
  if (!is.list(patterns) || is_single || length(patterns) == 0) {
    fail(
      "{.arg patterns} must be a list of patterns, or a hyperframe.",
      i = "For one pattern use {.fn partialPairs}. Split a table with {.fn typedPattern}."
    )
  }
  labels <- data.frame(pattern = pattern_names(patterns))
  labels$group <- check_optional(group, read_labels, "group", columns, labels$pattern)
  labels$subject <- check_optional(subject, read_labels, "subject", columns, labels$pattern)
  item <- function(X, covariates) list(X = X, covariates = covariates)
  each <- covariates_by_pattern(covariates, columns, labels$pattern)
  plain <- list2DF(Filter(is.atomic, as.list(columns)), nrow(labels))
  list(
    items = unname(Map(item, unclass(patterns), each)), labels = labels,
    columns = structure(plain, row.names = labels$pattern)
  )
}

pattern_column <- function(columns) {
  holds_patterns <- vapply(columns, function(column) inherits(column[[1]], c("ppp", "ppx")), NA)
  if (sum(holds_patterns) != 1) {
    fail(
      "The hyperframe must have one column of point patterns, not {sum(holds_patterns)}.",
      i = "Select the columns to use. They are {.val {names(columns)}}."
    )
  }
  columns[[which(holds_patterns)]]
}

pattern_names <- function(patterns) {
  given <- names(patterns) %||% character(length(patterns))
  numbers <- as.character(seq_along(patterns))
  make.unique(ifelse(is.na(given) | given == "", numbers, given))
}

# Named values follow their names, if any of those are the patterns'.
in_pattern_order <- function(values, patterns, arg) {
  if (!any(patterns %in% names(values))) {
    return(values)
  }
  if (!all(patterns %in% names(values))) {
    fail(
      "{.arg {arg}} is named by pattern, but has no entry for
       {.val {setdiff(patterns, names(values))}}.",
      i = "Correct the names, or remove them to match by position."
    )
  }
  values[patterns]
}

read_labels <- function(values, arg, columns, patterns) {
  if (length(columns) > 0 && rlang::is_string(values)) {
    values <- columns[[check_column(values, arg, names(columns))]]
  }
  if (inherits(values, "Surv")) {
    fail(
      "{.arg {arg}} must be labels, not survival times.", i = "For those, use {.fn partialCompare}."
    )
  }
  values <- in_pattern_order(values, patterns, arg)
  plain <- is.atomic(values) && NCOL(values) == 1 && !is.raw(values)
  if (!plain || length(values) != length(patterns) || anyNA(values)) {
    fail(
      "{.arg {arg}} must give a label for each of the {length(patterns)} patterns, none missing.",
      x = "It is {describe_value(values)}."
    )
  }
  text <- unname(as.character(exact_labels(values, arg)))
  factor(text, intersect(levels(values) %||% text, text))
}

covariates_by_pattern <- function(covariates, columns, patterns) {
  # Other names may be those of the points' marks.
  if (is.character(covariates) && any(covariates %in% names(columns))) {
    chosen <- columns[vapply(covariates, check_column, "", "covariates", names(columns))]
    return(lapply(seq_along(patterns), function(row) lapply(chosen, `[[`, row)))
  }
  is_set <- function(entry) is.list(entry) && !inherits(entry, c("im", "tess", "data.frame"))
  if (is_set(covariates) && setequal(names(covariates), patterns)) {
    covariates <- lapply(covariates, function(own) if (is_set(own)) own else list(covariate = own))
  }
  if (!is_set(covariates) || length(covariates) == 0 || !all(vapply(covariates, is_set, NA))) {
    return(list(covariates))
  }
  covariates <- in_pattern_order(covariates, patterns, "covariates")
  if (length(covariates) != length(patterns)) {
    fail("{.arg covariates} has {length(covariates)} lists, for {length(patterns)} patterns.")
  }
  covariates
}
