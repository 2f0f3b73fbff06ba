# Choosing a table's rows by the user's expression, which is a quosure.

# The rows for which `subset` is true. A cell that is in several images counts in each only if the
# images are kept apart.
chosen_rows <- function(source, subset, by) {
  chosen <- if (!any(source$image_column %in% by) && any(source$repeated)) !source$repeated
  if (!rlang::quo_is_null(subset)) {
    chosen <- evaluate_subset(subset, source) & (chosen %||% TRUE)
  }
  if (is.null(chosen)) seq_len(source$count) else which(chosen)
}

# Whatever could name a column, with the text in `.data[["name"]]`.
subset_names <- function(subset) {
  texts <- function(code) {
    if (is.call(code)) lapply(as.list(unclass(code)), texts) else if (is.character(code)) code
  }
  c(all.vars(subset), unlist(texts(subset)))
}

evaluate_subset <- function(subset, source) {
  columns <- source$columns[!duplicated(names(source$columns)) & nzchar(names(source$columns))]
  spelt <- names(Filter(is.character, columns[intersect(subset_names(subset), names(columns))]))
  columns[spelt] <- lapply(columns[spelt], plain_spaces)
  unreadable <- function(error) {
    fail(
      "{.arg subset} cannot be evaluated.", x = "{conditionMessage(error)}",
      i = "The columns are {.val {source$all_names %||% names(columns)}}."
    )
  }
  operators <- if (!is.null(source$all_names)) file_operators()
  chosen <- tryCatch(rlang::eval_tidy(subset, c(columns, operators)), error = unreadable) %||% TRUE
  if (!is.logical(chosen) || !length(chosen) %in% c(1, source$count)) {
    fail(
      "{.arg subset} must be TRUE or FALSE for each of the {source$count} rows.",
      x = "It is {describe_value(chosen)}.", i = "Write it without quotes: {.code qv >= 20}."
    )
  }
  if (!any(chosen, na.rm = TRUE)) {
    fail("{.arg subset} is true for no row.", i = "Check the spelling of its values.")
  }
  rep_len(chosen, source$count)
}

# A file's labels such as 001 stay as typed, and its "true" and "false" become logical. These
# operators take each as what it stands beside.
file_operators <- function() {
  operator <- function(name) {
    plain <- get(name, baseenv())
    function(a, b, ...) if (missing(b)) plain(a) else plain(beside(a, b), beside(b, a), ...)
  }
  names <- c(
    "==", "!=", "<", "<=", ">", ">=", "%in%", "is.element", "match", "+", "-", "*", "/", "%%", "%/%"
  )
  sapply(names, operator, simplify = FALSE)
}

beside <- function(x, other) {
  is_text <- function(x) is.character(x) || is.factor(x)
  if (inherits(x, "integer64") && is_text(other)) {
    return(exact_labels(x))
  }
  if (is_text(x) && is.logical(other)) {
    return(as.logical(tolower(x)))
  }
  if (!is_text(x) || !rlang::is_bare_numeric(other)) {
    return(x)
  }
  if (any(abs(other) >= largest_exact & is.finite(other))) {
    stop("R rounds a number of over 15 digits. Put it in quotes.")
  }
  distinct <- distinct_values(as.character(x))
  read_numbers(distinct$values, ",")[distinct$codes] %||% x
}
