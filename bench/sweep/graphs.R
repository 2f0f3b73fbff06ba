# The sweep's families for one pattern's types: a whole graph, and one pair's envelope and band.
# Each gives its `measures`, which are NA where a scenario has nothing to measure, and its `rules`.

pattern_features <- c(
  "baseline", "points", "types", "abundance", "patchiness", "compact", "positions", "strata",
  "weights", "given", "distances", "links"
)

# Calls `analyse` with a scenario's arguments, on a pattern whose distances are `unit` times theirs.
analysed <- function(analyse, X, arguments, ..., unit = 1) {
  arguments["r"] <- list(if (!is.null(arguments[["r"]])) unit * arguments[["r"]])
  do.call(analyse, c(list(quote(X)), utils::modifyList(arguments, list(...), keep.null = TRUE)))
}

# The same for one pair, which cannot itself be given.
pair_analysed <- function(analyse, X, arguments, pair, ...) {
  pair <- as.character(pair)
  given <- if (!is.null(arguments$given)) setdiff(arguments$given, pair)
  analysed(analyse, X, arguments, i = pair[1], j = pair[2], given = given, fun = "K", ...)
}

is_planted <- function(table, model) {
  links <- paste(model$links$source, model$links$target)
  paste(table$i, table$j) %in% links | paste(table$j, table$i) %in% links
}

run_graph <- function(levels) {
  values <- draw_values(levels)
  model <- draw_model(values)
  arguments <- draw_arguments(values, model)
  X <- model$draw()
  graph <- analysed(partialGraph, X, arguments)
  direct <- as.data.frame(graph)
  planted <- is_planted(direct, model)
  # Two labels share all the places, so the clumps of one are the gaps of the other.
  has_null <- values$baseline == "space" || values$types > 2
  null <- direct[!planted & !is.na(direct$p) & has_null, ]
  deviations <- function(X, unit) analysed(partialGraph, X, arguments, unit = unit)$deviations
  list(
    measures = c(
      "False: any edge" = if (nrow(null) > 0) any(null$edge) else NA,
      "False: pairs rejected" = mean(null$p <= 0.05),
      "Coverage: pairs with no link" = mean(null$lower <= 0 & null$upper >= 0),
      "Power: links that are edges" = mean((direct$edge & direct$sign == model$sign)[planted])
    ),
    rules = all_rules(
      table_rules(direct, least = -1), table_rules(graph$ordinary, least = -1),
      curve_rules(X, arguments, graph), explained_rules(X, arguments, graph),
      invariance_rules(X, deviations, graph$deviations)
    )
  )
}

# For each table's clearest row. With only some types given, one pair has a model of its own.
curve_rules <- function(X, arguments, graph) {
  clearest <- function(table) table[which.min(table$p), ]
  direct <- clearest(as.data.frame(graph))
  if (nrow(direct) == 0 || !is.null(arguments$given)) {
    return(NULL)
  }
  envelope <- pair_analysed(partialEnvelope, X, arguments, c(direct$i, direct$j), nsim = 19)
  on_curves <- is_on_curve(direct$effect, direct$r.peak, envelope, "obs")
  if (arguments$baseline == "labels") {
    ordinary <- clearest(graph$ordinary)
    curve <- analysed(partialK, X, arguments, i = ordinary$i, j = ordinary$j, r = graph$r)
    on_curves <- on_curves && is_on_curve(ordinary$effect, ordinary$r.peak, curve, "ordinary")
  }
  c("A table's effect is on its curve" = on_curves)
}

# For the first pair that is explained.
explained_rules <- function(X, arguments, graph) {
  rows <- as.data.frame(graph, which = "explained")
  if (nrow(rows) == 0) {
    return(NULL)
  }
  curves <- analysed(partialPairs, X, arguments, fun = "K", r = graph$r)[rows$i[1], rows$j[1]]
  is_own <- function(column) is_on_curve(rows[[column]][1], rows$r[1], curves, column)
  is_held <- function(column) {
    all(
      rows[[paste0(column, ".lower")]] <= rows[[column]],
      rows[[column]] <= rows[[paste0(column, ".upper")]]
    )
  }
  c(
    "The explained effects are the curves' own" = is_own("ordinary") && is_own("partial"),
    "An interval holds its effect" = all(vapply(c("ordinary", "partial", "direct"), is_held, NA))
  )
}

# The pair is a scenario's link if it has one, or its siblings, or else any two types.
run_pair <- function(levels) {
  values <- draw_values(levels)
  model <- draw_model(values)
  arguments <- draw_arguments(values, model)
  is_link <- nrow(model$links) == 1
  pair <- if (is_link) unlist(model$links) else c(model$siblings, sample(values$types, 2))[1:2]
  X <- model$draw()
  envelope <- pair_analysed(partialEnvelope, X, arguments, pair, nsim = 19)
  band <- pair_analysed(partialBand, X, arguments, pair, nsim = 199)
  p <- attr(envelope, "settings")$p.value
  has_null <- !is_link && (values$baseline == "space" || values$types > 2)
  graph <- analysed(partialGraph, X, arguments, pairs = as.character(pair))
  row <- as.data.frame(graph, which = "explained")
  r <- sort(unique(c(band$r, row$r)))
  truth <- mean_effects(model, values, arguments, pair, r)
  within <- function(lower, upper, at) {
    all(lower <= truth[match(at, r)] & truth[match(at, r)] <= upper)
  }
  shown <- band[band$r > 0, ]
  list(
    measures = c(
      "False: envelope left" = if (has_null) p <= 0.05 else NA,
      "Coverage: band" = within(shown$lo / shown$theo - 1, shown$hi / shown$theo - 1, shown$r),
      "Coverage: partial interval" = within(row$partial.lower, row$partial.upper, row$r),
      "Power: envelope left" = if (is_link) p <= 0.05 else NA
    ),
    rules = c(
      "A curve leaves its envelope exactly when p is under 5%" =
        any(envelope$obs < envelope$lo | envelope$obs > envelope$hi) == (p <= 0.05),
      "An envelope holds no association" =
        all(envelope$lo <= envelope$theo & envelope$theo <= envelope$hi),
      "A band holds its curve" = all(band$lo <= band$partial, band$partial <= band$hi),
      "Nothing is infinite or absurd" = all(is.finite(c(as.matrix(envelope), as.matrix(band))))
    )
  )
}

# What a partial effect estimates: its mean over further patterns of the same model. That is NA for
# the largest, which would take too long.
mean_effects <- function(model, values, arguments, pair, r) {
  if (values$points > 20000) {
    return(NA)
  }
  curve <- function(X, ..., fun) {
    found <- partialK(X, ...)
    found$partial / found$theo - 1
  }
  one <- function() {
    X <- model$draw()
    tryCatch(pair_analysed(curve, X, arguments, pair, r = r), partialK_error = function(e) r * NA)
  }
  rowMeans(matrix(replicate(24, one()), length(r)), na.rm = TRUE)
}
