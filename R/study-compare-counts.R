# The core's comparison of counts, as tables.

# Why a row has no test, by the core's codes.
untested_reasons <- c(
  absent = "too few subjects have the pair",
  events = "too few subjects with the pair had an event",
  unconverged = "Cox's model did not converge"
)

# The core's rows of tests, as a data frame.
test_rows <- function(rows) {
  rows$reason <- unname(untested_reasons[rows$reason])
  stats::setNames(list2DF(rows), chartr("_", ".", names(rows)))
}

# `counts` has an entry for each distance. The `contrasts` have a row for each pair and contrast,
# and the `overall` tests one for each pair.
compare_counts <- function(design, counts, level) {
  lapply(ask_study("Compare", counts = counts, design = design, level = level), test_rows)
}

# Some `columns` of the counts, each from the distance in its place among `distances`.
counts_of_columns <- function(counts, columns, distances = 1) {
  picked <- function(tables) {
    do.call(cbind, Map(function(column, at) tables[[at]][, column], columns, distances))
  }
  names <- intersect(c(count_names, "dispersion", "bias"), names(counts[[1]]))
  of_term <- function(at) picked(lapply(counts, function(one) one$terms[[at]]))
  c(
    sapply(names, function(name) picked(lapply(counts, `[[`, name)), simplify = FALSE),
    list(
      terms = lapply(seq_along(counts[[1]][["terms"]]), of_term),
      r = vapply(counts, function(one) one[["r"]][1], 0)[distances]
    )
  )
}

# The `counts` of the chosen `pairs` alone, and their `columns`. Those that share a class become
# one.
chosen_counts <- function(counts, pairs, study) {
  ordered <- !is.null(study$settings$sector)
  known <- stats::setNames(rep(1, length(study$types)), study$types)
  pairs <- read_pairs(pairs, known, ordered, classed = TRUE)
  every <- study_columns(study)
  columns <- match_pairs(pairs$i, pairs$j, every, study$types)
  pairs[c("i", "j")] <- lapply(every, `[`, columns)
  # A pair with no class stays a row of its own.
  class <- pairs$class %||% rep(NA, nrow(pairs))
  member <- ifelse(is.na(class), seq_along(columns), match(class, class))
  pairs[!is.na(class), c("i", "j")] <- NA
  list(
    counts = ask_study("PoolCounts", counts = counts, classes = split(columns, member)),
    columns = as.list(pairs[!duplicated(member), , drop = FALSE])
  )
}

# A name for each pair or class of a table.
row_labels <- function(table) {
  pair <- vapply(Map(c, table$i, table$j), pair_title, "", USE.NAMES = FALSE)
  ifelse(is.na(table$i), table$class, pair)
}
