# What the sweep prints.

# A corner is named only if this many scenarios lie in it.
fewest_in_corner <- 8

command_for <- function(family, settings) {
  settings <- vapply(settings, paste, "", collapse = ",")
  words <- paste0(c("family", names(settings)), "=", c(family, settings), collapse = " ")
  paste0("`Rscript bench/sweep.R ", words, "`")
}

# By scenario and name, one `part` of the outcomes.
gathered <- function(outcomes, part) {
  names <- unique(unlist(lapply(outcomes, function(outcome) names(outcome[[part]]))))
  of_name <- function(name) unlist(lapply(outcomes, function(one) c(one[[part]], NA)[name]))
  list2DF(sapply(names, of_name, simplify = FALSE))
}

report_measures <- function(outcomes, family, pinned) {
  measures <- gathered(outcomes, "measures")
  levels <- gathered(outcomes, "levels")
  print_header("Percentages, with their errors", "Measure", "Scenarios", "All", "Worst corners")
  for (name in names(measures)) {
    known <- !is.na(measures[[name]])
    values <- measures[[name]][known]
    corners <- worst_corners(values, levels[known, , drop = FALSE], startsWith(name, "False"))
    describe <- function(corner) {
      repeated <- command_for(family, utils::modifyList(pinned, as.list(corner$levels)))
      sprintf("%s of %d: %s", rate(corner$values), length(corner$values), repeated)
    }
    print_row(name, sum(known), rate(values), paste(lapply(corners, describe), collapse = "; "))
  }
}

# The corner of one feature and that of two whose means lie furthest on the bad side of the whole's,
# in standard errors.
worst_corners <- function(values, levels, higher_is_worse) {
  worst_of <- function(size) {
    corners <- list()
    for (chosen in utils::combn(names(levels), size, simplify = FALSE)) {
      rows <- split(seq_along(values), levels[chosen], drop = TRUE)
      corners <- c(corners, lapply(rows[lengths(rows) >= fewest_in_corner], function(rows) {
        list(levels = levels[rows[1], chosen, drop = FALSE], values = values[rows])
      }))
    }
    excess <- function(corner) (mean(corner$values) - mean(values)) * sqrt(length(corner$values))
    corners[which.max(vapply(corners, excess, 0) * if (higher_is_worse) 1 else -1)]
  }
  c(worst_of(1), worst_of(2))
}

# Gives whether each rule passed, which one that is expected to fail always does.
report_rules <- function(outcomes, family, pinned) {
  rules <- gathered(outcomes, "rules")
  print_header("Rules", "Rule", "Scenarios", "Broken in", "The first")
  verdict <- function(name) {
    broken <- which(!rules[[name]])
    is_expected <- paste0(family, ": ", name) %in% expected_failures
    first <- if (length(broken) > 0) outcomes[[broken[1]]]
    repeated <- if (!is.null(first)) command_for(family, c(pinned, seed = first$seed, count = 1))
    print_row(
      name, sum(!is.na(rules[[name]])), paste0(length(broken), if (is_expected) " (expected)"),
      paste(c(repeated, first$error$message[1]), collapse = " ")
    )
    length(broken) == 0 || is_expected
  }
  vapply(names(rules), verdict, NA)
}
