# The rules that every result must obey. Each gives TRUE or FALSE under its own name.

# The rules that are known to be broken, as "family: rule".
expected_failures <- character()

# For a table of tests. `effect` names its column of estimates, which can be no lower than `least`
# and no larger than `most`.
table_rules <- function(table, effect = "effect", least = -Inf, most = Inf) {
  table <- table[!is.na(table$p), ]
  size <- table[[effect]]
  # At the very edge, rounding decides.
  clear <- abs(table$p - 0.05) > 1e-6
  leaves_zero <- table$lower > 0 | table$upper < 0
  c(
    "An interval leaves out zero exactly when p is under 5%" =
      all((leaves_zero == (table$p < 0.05))[clear]),
    "An effect has its row's sign" = all(size * table$sign >= 0),
    "An interval holds its effect" = all(table$lower <= size + 1e-9, size <= table$upper + 1e-9),
    "Nothing is infinite or absurd" = all(
      is.finite(c(size, table$lower, table$upper)), size >= least, abs(size) <= most,
      table$p >= 0, table$p <= table$p.adjusted + 1e-12, table$p.adjusted <= 1,
      c(table$observed, table$predicted) >= 0
    )
  )
}

# `statistics(X, unit)` gives some standardised statistics of a pattern whose distances are `unit`
# times the usual. They are `expected` of the pattern as it is.
invariance_rules <- function(X, statistics, expected) {
  # Fits in single precision stop within a tolerance, so other units can move their last digits.
  is_near <- function(found) isTRUE(all.equal(found, expected, tolerance = 0.01, scale = 1))
  on_two_threads <- function() {
    rlang::local_options(partialK.threads = 2)
    statistics(X, 1)
  }
  c(
    "Units change nothing" = is_near(statistics(shift(scalardilate(X, 37), c(1000, -500)), 37)),
    "Threads change nothing" = identical(on_two_threads(), expected),
    "The order of the points changes nothing" = is_near(statistics(X[sample(npoints(X))], 1))
  )
}

# Whether an effect is its curve's K over the value with no association, less one.
is_on_curve <- function(effect, r, curve, column) {
  at <- which.min(abs(curve$r - r))
  isTRUE(abs(curve[[column]][at] / curve$theo[at] - 1 - effect) <= 1e-3 * (1 + abs(effect)))
}

# The same rules from several checks, each of which must hold.
all_rules <- function(...) {
  each <- c(...)
  c(tapply(each %in% TRUE, factor(names(each), unique(names(each))), all))
}
