# Covariates for labels, which need only a value at each point. A point may carry that itself, in a
# column of the marks or in a vector, or it may come from a map.

# Any form of `covariates` as a named list. For `labels` that includes the names of columns, and a
# table with a row for each point.
as_covariate_list <- function(covariates, labels) {
  if (labels && is.character(covariates)) {
    names <- rlang::names2(covariates)
    return(stats::setNames(as.list(covariates), ifelse(nzchar(names), names, covariates)))
  }
  if (is.data.frame(covariates)) {
    return(if (labels) as.list(covariates) else table_covariates(covariates) %||% covariates)
  }
  if (!rlang::is_bare_list(covariates) || !has_distinct_names(covariates)) {
    return(covariates)
  }
  expanded <- function(covariate, name) {
    is_wide <- is.data.frame(covariate) && !name %in% names(covariate)
    each <- if (is_wide) table_covariates(covariate)
    if (length(each) > 1) each else stats::setNames(list(covariate), name)
  }
  do.call(c, unname(Map(expanded, covariates, names(covariates))))
}

is_carried <- function(covariate) is.atomic(covariate) && !is.null(covariate)

# The covariates that the points carry.
read_carried <- function(covariates, marks, count) {
  is_set <- is.list(covariates) && !inherits(covariates, c("im", "tess"))
  if (!is_set || !has_distinct_names(covariates)) {
    return(list())
  }
  read <- function(values, name) {
    if (rlang::is_string(values) && count > 1) {
      values <- marks[[check_column(values, "covariates", colnames(marks))]]
    }
    if (!is.atomic(values) || length(values) != count || is.complex(values) || is.raw(values)) {
      fail(
        "Covariate {.val {name}} must be a map, name a column of marks, or give a value for each of
         the {count} points.",
        x = "It is {describe_value(values)}."
      )
    }
    values
  }
  carried <- Filter(is_carried, covariates)
  Map(read, carried, names(carried))
}

# For each covariate of an analysis: numbers, or a factor.
covariate_values <- function(analysis) {
  read <- function(covariate, name) {
    values <- analysis$values[[name]] %||%
      values_at(covariate, name, analysis$coords, analysis$region)
    if (is.factor(values) || is.character(values) || is.logical(values)) {
      return(as_labels(values))
    }
    if (any(is.infinite(values))) {
      fail("Covariate {.val {name}} has infinite values.", i = "Replace them, or make them NA.")
    }
    as.double(values)
  }
  Map(read, analysis$covariates, names(analysis$covariates))
}
