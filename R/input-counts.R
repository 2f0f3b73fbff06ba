# Tables with a row for each type at each spot, and a count of its molecules there.

# The bytes that a pattern takes for each point.
bytes_per_point <- 24

# The name of the column of counts, or `NULL`. `count` is the user's choice.
choose_count <- function(count, verdicts) {
  if (!is.null(count)) {
    return(if (!isFALSE(count)) count)
  }
  found <- unique(verdicts$column[verdicts$verdict == "counts"])
  possible <- unique(verdicts$column[verdicts$verdict == "whole"])
  if (length(found) == 0 && length(possible) > 0) {
    caution(
      "{.arg data} has a row for each type at each place.",
      i = "If {.or {.val {possible}}} counts the points there, name it as {.arg count}. If not, give
           {.code count = FALSE}."
    )
  }
  if (length(found) > 1) {
    fail(
      "{.arg data} has a row for each type at each spot, and {.val {found}} could each be a count.",
      i = "Name the number of molecules as {.arg count}, or give {.code count = FALSE}."
    )
  }
  if (length(found) == 1) {
    mention(
      "{.arg data} has a row for each type at each spot, so {.val {found}} is taken as the number of
       molecules, and each is a point.",
      i = "For one point for each row, give {.code count = FALSE}."
    )
    found
  }
}

# The table with a point for each molecule.
counted_points <- function(table, name, columns) {
  if (is.null(name)) {
    return(table)
  }
  counts <- as_coordinate(pick_column(columns, name, "count"), name)[table$row]
  if (anyNA(counts) || min(counts) < 0 || max(counts) == 0 || !is_whole(counts)) {
    fail(
      "Column {.val {name}} must count points, in whole numbers that are not negative or missing.",
      i = "For other strengths, keep the column and name it as {.arg weights}."
    )
  }
  check_memory(bytes_per_point * sum(counts), "Choose a region or some types with {.arg subset}.")
  # Each point now counts once, so the column must not weight it again.
  table$marks[setdiff(which(plain_name(names(table$marks)) == plain_name(name)), 1)] <- 1
  take_rows(table, rep.int(seq_along(counts), counts))
}
