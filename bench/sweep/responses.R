# The sweep's family of responses: values on one type, which may depend on another's neighbours.

response_features <- c(
  "points", "types", "abundance", "patchiness", "compact", "positions", "strata", "weights",
  "distances", "links", "values", "responses", "field", "slope"
)

# Values whose mean, or log odds, has this `signal` added.
draw_response <- function(kind, signal) {
  count <- length(signal)
  switch(kind,
    normal = signal + rnorm(count),
    skewed = signal + log1p(rpois(count, rgamma(count, 0.5))),
    outcomes = runif(count) < plogis(signal - 0.5),
    rare = runif(count) < plogis(signal - 3.5)
  )
}

run_response <- function(levels) {
  values <- c(draw_values(levels), baseline = "labels", given = 1)
  model <- draw_model(values)
  X <- model$draw()
  counts <- table(marks(X)$type)
  of <- c(model$compact, sample(rep(which(counts >= min(50, max(counts))), 2)))[1]
  near <- sample(rep(which(counts >= 10), 2), 1)
  side <- sqrt(npoints(X))
  r <- switch(values$distances, short = 1.5, long = min(side * runif(1, 0.1, 0.35), 25))
  # An effect has a true size only at the distance at which it was planted.
  r <- c(r, if (values$slope > 0) 2.2)[1]
  neighbours <- if (values$slope > 0) weight_within(X, near, r, values$weights) else 0
  is_binary <- values$values %in% c("outcomes", "rare")
  slope <- values$slope * if (is_binary) 0.8 else 0.4
  genes <- paste0("gene", seq_len(values$responses))
  for (gene in genes) {
    effect <- slope * (gene == "gene1") * (log1p(neighbours) - mean(log1p(neighbours)))
    field <- values$field * smooth_noise(X, exp(runif(1, log(2), log(10))))
    marks(X)[[gene]] <- draw_response(values$values, effect + field)
  }
  arguments <- draw_arguments(values, model)[c("mark", "strata", "weights")]
  arguments <- c(arguments, list(response = genes, of = as.character(of), r = r))
  table_of <- function(X, unit) as.data.frame(analysed(partialResponse, X, arguments, unit = unit))
  table <- table_of(X, 1)
  planted <- table[slope > 0 & table$response == "gene1" & table$near == near, ]
  # With a field, the population's log odds change by less than each point's.
  truth <- if (is_binary && values$field > 0) NA else slope * log(2)
  list(
    measures = c(
      "False: any finding in noise" = if (slope == 0) any(table$edge) else NA,
      "False: tests rejected in noise" = mean(table$p[slope == 0] <= 0.05, na.rm = TRUE),
      "Coverage: planted effect" = mean(planted$lower <= truth & truth <= planted$upper),
      "Power: planted effect" = mean(planted$p <= 0.05)
    ),
    rules = all_rules(
      table_rules(table, most = if (is_binary) 10 else Inf),
      invariance_rules(X, function(X, unit) table_of(X, unit)$deviation, table$deviation)
    )
  )
}

# Around each point, the other points of one type within `r`, or their relative weight.
weight_within <- function(X, type, r, weighted) {
  sources <- which(marks(X)$type == type)
  weights <- if (weighted) marks(X)$weight[sources] else rep(1, length(sources))
  pairs <- crosspairs(X, X[sources], r, what = "indices")
  counted <- (weights / mean(weights))[pairs$j] * (pairs$i != sources[pairs$j])
  c(rowsum(c(counted, numeric(npoints(X))), c(pairs$i, seq_len(npoints(X)))))
}
