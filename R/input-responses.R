# Responses, as the core takes them: the `values` column after column, where each column `starts`,
# and for a sparse matrix the `points` that the values belong to. A column of labels has an `event`.

is_sparse <- function(x) isS4(x) && methods::is(x, "sparseMatrix")

# A data frame of marks or a matrix, with a row for each point of `X` that was kept.
response_table <- function(response, X, pattern) {
  parts <- pattern_parts(X)
  count <- length(parts$coords[[1]])
  if (is.character(response) && is.null(dim(response)) && length(response) != count) {
    columns <- vapply(unique(response), check_column, "", "response", colnames(parts$marks))
    response <- parts$marks[columns]
  } else if (is.atomic(response) && is.null(dim(response))) {
    response <- data.frame(response = unname(response))
  } else if (isS4(response) && !is_sparse(response)) {
    response <- as.matrix(response)
  }
  check_response_shape(response, count)
  if (is.null(pattern$index)) response else response[pattern$index, , drop = FALSE]
}

check_response_shape <- function(response, count) {
  if (length(dim(response)) != 2 || ncol(response) == 0) {
    fail(
      "{.arg response} must name columns of the marks, or be a matrix with a row for each point.",
      x = "It is {describe_value(response)}."
    )
  }
  if (nrow(response) != count) {
    fail(
      "{.arg response} has {nrow(response)} row{?s}, and there are {count} points.",
      i = if (ncol(response) == count) {
        "It has a column for each point, so it is on its side. Turn it with {.fn t}."
      } else {
        "If rows were left out of the pattern, keep the values with {.code typedPattern(genes =)}."
      }
    )
  }
}

# Each kept point's total count.
read_exposure <- function(exposure, X, pattern) {
  parts <- pattern_parts(X)
  count <- length(parts$coords[[1]])
  if (rlang::is_string(exposure)) {
    exposure <- parts$marks[[check_column(exposure, "exposure", colnames(parts$marks))]]
  }
  if (!is.numeric(exposure) || length(exposure) != count) {
    fail(
      "{.arg exposure} must be a total count for each of the {count} points, or name such a mark.",
      x = "It is {describe_value(exposure)}."
    )
  }
  as.double(exposure)[pattern$index %||% TRUE]
}

# The tables of several images, one below another.
stack_responses <- function(tables) {
  if (length(unique(lapply(tables, function(table) c(ncol(table), colnames(table))))) > 1) {
    fail("Each image's {.arg response} must have the same columns, in the same order.")
  }
  if (length(tables) == 1) tables[[1]] else do.call(rbind, unname(tables))
}

read_responses <- function(table) {
  names <- make.unique(colnames(table) %||% paste("response", seq_len(ncol(table))))
  responses <- if (is_sparse(table)) {
    sparse_responses(table)
  } else if (is.data.frame(table) || !is.numeric(table)) {
    columns <- Map(read_outcomes, as.data.frame(table), names)
    events <- vapply(unname(columns), `[[`, "", "event")
    list(values = unlist(lapply(columns, `[[`, "values"), use.names = FALSE), events = events)
  } else {
    list(values = as.double(table))
  }
  responses$starts <- as.double(responses$starts %||% (nrow(table) * as.double(0:ncol(table))))
  responses$events <- responses$events %||% rep(NA_character_, ncol(table))
  c(responses, list(names = names))
}

sparse_responses <- function(table) {
  for (class in c("dMatrix", "generalMatrix", "CsparseMatrix")) {
    table <- methods::as(table, class)
  }
  list(values = table@x, points = table@i, starts = table@p)
}

# A column's `values`, and if they are labels, the name of the `event` that counts as 1.
read_outcomes <- function(column, name) {
  if (is.numeric(column)) {
    return(list(values = as.double(column), event = NA_character_))
  }
  if (!is.factor(column) && !is.character(column) && !is.logical(column)) {
    fail("{.val {name}} must hold numbers or two outcomes.", x = "It is {describe_value(column)}.")
  }
  outcomes <- droplevels(as_labels(mark_missing(column)))
  if (nlevels(outcomes) > 2) {
    fail(
      "{.val {name}} has {nlevels(outcomes)} outcomes, and there can be only two.",
      x = "They are {.val {levels(outcomes)}}.",
      i = "Ask about one against the rest, with TRUE and FALSE.",
      i = "If these are numbers, use {.fn as.numeric}."
    )
  }
  list(values = as.integer(outcomes) - 1, event = c(rev(levels(outcomes)), "")[1])
}

# One response alone.
one_response <- function(responses, at) {
  places <- seq_len(diff(responses$starts[at + 0:1])) + responses$starts[at]
  responses[c("values", "points", "starts", "names")] <- list(
    responses$values[places], responses$points[places], c(0, length(places)), responses$names[at]
  )
  responses
}
