# The core's tests of many pairs, as tables with names.

# The distances of one `kind` that the plan has settled, checked.
tested_distances <- function(analysis, kind) {
  r <- check_some_distance(analysis$settled[[kind]])
  remark_on_tested(analysis, r)
  r
}

# What a result of that test records beyond its curves' settings.
test_settings <- function(analysis) {
  c(analysis$settled["blocks"], tested.kmax = analysis$settled$space$tested_kmax)
}

# The `r`, the `settings`, and for the partial and the ordinary test its `pairs`, the `levels` of
# any factors, and the `deviations`.
test_pairs <- function(analysis, alpha, adjust) {
  r <- tested_distances(analysis, "test_distances")
  graph <- ask(analysis, "Graph", alpha = alpha, adjust = adjust)
  named <- function(test) {
    pairs <- named_rows(test$pairs, analysis)
    levels <- named_rows(test$levels, analysis)
    list(
      pairs = pairs[names(pairs) != "level" | !all(is.na(pairs$level))],
      levels = data.frame(levels[!is.na(levels$level), level_columns], row.names = NULL),
      deviations = test$deviations
    )
  }
  settings <- c(curve_settings(analysis, graph), test_settings(analysis))
  c(lapply(graph[c("partial", "ordinary")], named), list(r = r, settings = settings))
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
