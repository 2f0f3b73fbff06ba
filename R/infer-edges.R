# The core's tests of many pairs, as tables with names.

# The distances of one `kind` that the plan has settled, checked.
tested_distances <- function(analysis, kind) {
  r <- check_some_distance(analysis$settled[[kind]])
  remark_on_tested(analysis, r)
  r
}

# What a result of the core's test records. `found` is that test.
test_settings <- function(analysis, found) {
  c(
    curve_settings(analysis, found), analysis$settled["blocks"],
    tested.kmax = analysis$settled$space$tested_kmax
  )
}

# One of the core's tables: its `pairs`, the `levels` of any factors, and the `deviations`.
named_table <- function(table, analysis) {
  pairs <- named_rows(table$pairs, analysis)
  levels <- named_rows(table$levels, analysis)
  list(
    pairs = pairs[names(pairs) != "level" | !all(is.na(pairs$level))],
    levels = data.frame(levels[!is.na(levels$level), level_columns], row.names = NULL),
    deviations = table$deviations
  )
}

level_columns <- c(
  "i", "j", "level", "sign", "p", "deviation", "effect", "r.peak", "observed", "predicted"
)

named_rows <- function(rows, analysis) {
  types <- names(analysis$counts)
  of_field <- function(part) {
    vapply(analysis$partners, function(field) field[[part]] %||% NA_character_, "")[rows$field]
  }
  alias <- matrix(types[rows$alias], 2)
  rows$i <- types[rows$i]
  rows$j <- replace(types[rows$j], is.na(rows$j), of_field("source")[is.na(rows$j)])
  rows$alias <- replace(paste(alias[1, ], alias[2, ], sep = " with "), is.na(alias[1, ]), NA)
  rows <- append(rows, list(level = of_field("level")), match("r_to", names(rows)))
  rows$field <- NULL
  list2DF(stats::setNames(rows, chartr("_", ".", names(rows))))
}
