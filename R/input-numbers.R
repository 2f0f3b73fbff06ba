# Whether a file's column of text holds numbers, and how they are written.

# What marks thousands and decimals, such as c(",", "."), for a column's distinct `values`.
number_marks <- function(values, separator) {
  grouped <- function(thousands, decimal) {
    marked <- grepl(thousands, values, fixed = TRUE)
    form <- sprintf("^-?[0-9]{1,3}([%s][0-9]{3})*([%s][0-9]+)?$", thousands, decimal)
    if (!any(marked) || !all(grepl(form, values))) {
      return(FALSE)
    }
    # As a decimal, 1.234 would be a tiny value among whole numbers in the hundreds.
    leading <- abs(as.double(sub("[.,].*", "", values)))
    any(grepl(decimal, values, fixed = TRUE)) ||
      sum(!marked) >= 5 && max(leading[marked]) < stats::median(leading[!marked]) / 4
  }
  commas <- grepl(",", values, fixed = TRUE)
  if (grouped(",", ".")) {
    c(",", ".")
  } else if (separator != "," && grouped(".", ",")) {
    c(".", ",")
  } else if (any(commas) && (separator == ";" || !all(grepl(",[0-9]{3}$", values[commas])))) {
    c("", ",")
  } else {
    c("", ".")
  }
}

# The numbers that distinct `values` are, or `NULL` if any is none.
read_numbers <- function(values, separator) {
  known <- !is.na(mark_missing(values))
  marks <- number_marks(values[known], separator)
  if (marks[2] == "," && marks[1] == "" && any(grepl(".", values, fixed = TRUE))) {
    return(NULL)
  }
  plain <- if (marks[1] == "") values else gsub(marks[1], "", values, fixed = TRUE)
  numbers <- suppressWarnings(as.double(sub(marks[2], ".", plain, fixed = TRUE)))
  if (any(known) && !anyNA(numbers[known])) replace(numbers, !known, NA)
}

# Whether numbers would lose nothing of the `values` that they were read from. Codes such as 007 and
# 1E2 would, and so would 18 digits, or 3.1 beside 3.10. A `label` must come back exactly as typed.
keeps_meaning <- function(numbers, values, label) {
  known <- !is.na(numbers)
  values <- trimws(values[known])
  if (label) {
    return(identical(sprintf("%.15g", numbers[known]), values))
  }
  coded <- "^0[0-9]|[xX]|^[0-9]+[EeDd][0-9]+$|^[0-9]{16,}$"
  !anyDuplicated(numbers[known]) && !any(grepl(coded, values))
}

# A column's distinct `values` as numbers, where they are such, or else as they are.
# `role` is "coords", "label" or "other".
from_text <- function(values, separator, role) {
  numbers <- read_numbers(values, separator)
  if (is.null(numbers) || role == "coords") {
    return(numbers %||% values)
  }
  # Where commas part the fields, one within a field is seldom a decimal mark.
  quoted_commas <- separator == "," && any(grepl(",", values, fixed = TRUE))
  if (keeps_meaning(numbers, values, role == "label" || quoted_commas)) numbers else values
}
