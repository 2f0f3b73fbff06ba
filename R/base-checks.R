# Checks on simple arguments. Each returns the value in the form that the rest of the code uses.

check_number <- function(x, arg, min = 0, max = Inf, open = FALSE, whole = FALSE, lengths = 1) {
  valid <- is.numeric(x) && length(x) %in% lengths && all(is.finite(x)) &&
    all(if (open) x > min & x < max else x >= min & x <= max) && (!whole || all(x == round(x)))
  if (!valid) {
    fail(
      "{.arg {arg}} must be {describe_number(min, max, open, whole, lengths)}.",
      x = "It is {describe_value(x)}."
    )
  }
  as.vector(x, "double")
}

describe_number <- function(min, max, open, whole, lengths) {
  bounds <- c(
    if (is.finite(min)) paste(if (open) "above" else "at least", format_count(min)),
    if (is.finite(max)) paste(if (open) "below" else "at most", format_count(max))
  )
  noun <- paste0(if (whole) "whole " else "finite ", if (max(lengths) > 1) "numbers" else "number")
  amount <- paste(paste(unique(lengths), collapse = " or "), noun)
  paste(c(amount, if (length(bounds) > 0) paste(bounds, collapse = " and ")), collapse = ", ")
}

describe_value <- function(x) {
  if (is.null(x) || is.atomic(x) && is.vector(x) && length(x) <= 4) {
    return(deparse1(unname(x)))
  }
  paste0("of class ", class(x)[1], " and length ", length(x))
}

check_flag <- function(x, arg) {
  if (!rlang::is_bool(x)) {
    fail("{.arg {arg}} must be TRUE or FALSE.", x = "It is {describe_value(x)}.")
  }
  x
}

check_choice <- function(x, arg, choices) {
  if (!rlang::is_string(x, choices)) {
    fail("{.arg {arg}} must be {.or {.val {choices}}}.", x = "It is {describe_value(x)}.")
  }
  unname(x)
}

check_distances <- function(r) {
  if (!is.numeric(r) || length(r) == 0 || !all(is.finite(r)) || any(r < 0)) {
    fail("{.arg r} must be distances: finite numbers, none negative or missing.")
  }
  r <- as.vector(r, "double")
  if (is.unsorted(r, strictly = TRUE)) {
    fail("{.arg r} must be increasing.", i = "Use {.code sort(unique(r))}.")
  }
  check_limit(length(r), "distances", "Use a coarser {.arg r}.")
  r
}

check_some_distance <- function(r) {
  if (max(r) < 1e-100) {
    fail("{.arg r} needs a distance above 0.")
  }
  r
}

check_present <- function(is_missing, arg) {
  if (is_missing) {
    fail("{.arg {arg}} is missing, and has no default.")
  }
}

# `NULL` passes, as it stands for a default.
check_optional <- function(x, check, ...) if (!is.null(x)) check(x, ...)

# For the `...` of a method that has no use for it. Some methods have always let it pass, so those
# only warn. data.frame() hands `stringsAsFactors` and `check.names` to every method.
refuse_dots <- function(..., .signal = fail) {
  names <- setdiff(rlang::names2(list(...)), c("stringsAsFactors", "check.names"))
  if (length(names) > 0) {
    .signal("This method has no use for {.arg {replace(names, names == '', '(unnamed)')}}.")
  }
}

warn_of_dots <- function(...) refuse_dots(..., .signal = caution)
