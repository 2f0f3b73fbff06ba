# The baseline of labels: types are compared with all the points, and the window plays no part.

# What describes tapers, wavenumbers or directions has no meaning for labels.
space_only <- c(
  "tapers", "kmax", "dk", "correction", "debias", "inversion", "interpolate", "sector"
)

refuse_with_labels <- function(what,
                               remedy = "Leave it out, or use {.code baseline = \"space\"}.") {
  fail(paste(what, "cannot be used with {.code baseline = \"labels\"}."), i = remedy)
}

# lintr cannot see that these are methods, as their generics are in another file.
# nolint start: object_name_linter.

check_baseline.labels <- function(options, labels, shuffling) {
  if (!labels) {
    refuse_with_labels(
      "This function", "Labels have K, L, a pair correlation and their tests, but no C or maps."
    )
  }
  changed <- !mapply(identical, options[space_only], default_options[space_only])
  if (any(changed)) {
    refuse_with_labels(paste0("{.arg ", space_only[changed][1], "}"))
  }
}

settle_analysis.labels <- function(options, pattern, roles) {
  pattern$type <- roles$type
  pattern <- without_unassigned(pattern)
  pattern <- keep_types(pattern, names(which(type_counts(pattern$type) > 0)))
  check_label_weights(pattern$weights)
  duplicates <- count_duplicates(pattern$coords)
  # The core would find that too, but only after a look at every pair.
  most <- (1 - 1 / rust_constants()$spacing_rank) * length(pattern$type)
  if (duplicates > 0 && duplicates >= most) {
    raise_failure("no spacing")
  }
  analysis <- new_analysis(pattern, roles, options, covariates = roles$covariates)
  analysis$plan <- run_engine(rust_settings, label_job(analysis))
  if (duplicates > 0) {
    remark_on_duplicates(duplicates, NULL)
  }
  remark_on_counts(analysis$counts[analysis$reported])
  check_niche(analysis$plan)
  analysis
}

check_label_weights <- function(weights) {
  if (any(weights < 0)) {
    refuse_with_labels(
      "Negative {.arg weights}",
      "Weights say what a point counts for. To ask whether a value such as growth depends on its
       neighbours, make it the response of {.fn partialResponse}."
    )
  }
}

# A niche within the tested distances would explain away the very links that are sought.
check_niche <- function(plan) {
  if (isTRUE(plan$niche < max(plan$test_distances))) {
    caution(
      "A {.arg niche} of radius {format_number(plan$niche)} is hardly wider than the spacing of
       {format_number(plan$spacing)}, so it will absorb direct links.",
      i = "Give its radius in the pattern's units, or use {.code niche = TRUE}."
    )
  }
}

# What the core makes a plan from. Once the spacing is settled, simulated patterns keep it.
label_job <- function(analysis) {
  c(
    analysis[c("coords", "type", "counts", "weights", "strata", "pairs", "blocks")],
    list(
      adjusters = as.integer(analysis$adjusters), covariates = covariate_values(analysis),
      niche = analysis$options$niche, spacing = analysis$plan$spacing,
      links = check_optional(analysis$options$links, numbered_links, names(analysis$counts))
    )
  )
}

# Those of a study's links whose types this image has.
numbered_links <- function(links, types) {
  ends <- rbind(match(links$i, types), match(links$j, types))
  c(ends[, !is.na(colSums(ends))])
}

own_settings.labels <- function(analysis) {
  plan <- analysis$plan
  list(
    range = Inf, spacing = plan$spacing, strata = if (is.null(analysis$strata)) 0L else plan$strata,
    niche = if (length(plan$niche) > 0) plan$niche, adjusted = plan$adjusted,
    competition = plan$adjusted
  )
}

describe_baseline.labels <- function(settings) {
  c(
    paste("labels among", format_count(sum(settings$counts)), "points"),
    if (settings$strata > 1) paste("within", format_count(settings$strata), "strata"),
    if (settings$strata > rust_constants()$most_meeting_strata) "pairs only within a stratum",
    paste("spacing =", format_number(settings$spacing)),
    if (!is.null(settings$niche)) paste("within niches of radius", format_number(settings$niche))
  )
}

usual_distances.labels <- function(analysis) analysis$plan$curve_distances

pattern_rmax.labels <- function(options, pattern) {
  job <- c(pattern[c("coords", "type")], list(
    counts = type_counts(pattern$type), pairs = integer(0), adjusters = integer(0),
    covariates = list(), niche = FALSE
  ))
  max(run_engine(rust_settings, job)$curve_distances)
}

test_distances.labels <- function(analysis) {
  plan <- analysis$plan
  r <- check_some_distance(choose_distances(analysis, plan$test_distances))
  if (max(r) < plan$spacing / 2) {
    caution(
      "The test stops at r = {format_number(max(r))}, and the points are about
       {format_number(plan$spacing)} apart, so it has hardly any pairs.",
      i = "Give {.arg r} in the pattern's units, or leave it out."
    )
  }
  r
}

default_bandwidth.labels <- function(analysis) analysis$plan$bandwidth

default_blocks.labels <- function(analysis, usual) analysis$plan$blocks

covariances.labels <- function(analysis, fun, r) {
  settings <- curve_settings(analysis, fun)
  request <- engine_request(analysis, r, settings$bw)
  label_estimate(run_engine(rust_label_counts, label_job(analysis), request), analysis, r, settings)
}

# Each covariance is the relative excess of pairs, times the value with no association.
label_estimate <- function(counts, analysis, r, settings) {
  per_pair <- standardise(independent_level(r, settings), counts$chance)
  enough <- ifelse(analysis$counts < 2, NA, 1)
  links <- matrix(names(analysis$counts)[counts$links], 2)
  settings$links <- data.frame(i = links[1, ], j = links[2, ])
  list(
    partial = (counts$observed - counts$predicted) * per_pair,
    ordinary = (counts$observed - counts$chance) * per_pair, chance = counts$chance,
    product = unname(enough[analysis$pairs[1, ]] * enough[analysis$pairs[2, ]]),
    per_pair = per_pair, settings = settings, analysis = analysis
  )
}

test_pairs.labels <- function(analysis, partners, fun, blocks) {
  r <- test_distances(analysis)
  check_pair_memory(analysis, r)
  analysis$blocks <- choose_blocks(blocks, analysis)
  settings <- c(curve_settings(analysis, fun), analysis["blocks"])
  request <- engine_request(analysis, r, settings$bw)
  graph <- run_engine(rust_label_graph, label_job(analysis), request)
  estimate <- label_estimate(graph$counts, analysis, r, settings)
  aliases <- matrix(names(analysis$counts)[graph$aliases], 2)
  named_test <- function(which, alias) {
    test <- graph$tests[[which]]
    test$details <- list2DF(graph[[which]])
    names(test$details) <- chartr("_", ".", names(test$details))
    test$details$alias <- alias
    name_pairs(test, analysis)
  }
  alias <- ifelse(is.na(aliases[1, ]), NA_character_, paste(aliases[1, ], "with", aliases[2, ]))
  tests <- list(
    partial = named_test("partial", alias), ordinary = named_test("ordinary", NA_character_)
  )
  list(r = r, tests = tests, estimate = estimate, settings = estimate$settings)
}

# The band is the interval of the graph's table, widened to hold at all the distances at once.
confidence_band.labels <- function(analysis, fun, nsim, alpha, blocks) {
  analysis$plan$test_distances <- analysis$plan$band_distances
  tested <- test_one_pair(analysis, NULL, fun, blocks)
  settings <- c(tested$settings, list(null = "residual", nsim = nsim))
  test <- curve_test(tested$estimate, tested$r, settings)
  counts <- first_counts(tested$tests$partial)
  limits <- rust_limits(counts, alpha)
  offset <- function(limit) (limit - counts$observed) * tested$estimate$per_pair[, 1]
  c(test, list(below = offset(limits$lower), above = offset(limits$upper)))
}

neighbour_counts.labels <- function(analysis, focal, r) {
  run_engine(rust_label_neighbours, label_job(analysis), r)[c("observed", "predicted")]
}

# Labels are dealt without replacement.
counting_factors.labels <- function(settings) 1 - prop.table(settings$counts)
# nolint end

# What must be said beside partial results with these `signs`, if anything.
partial_caveat <- function(settings, signs = -1) {
  if (isFALSE(settings$adjusted) && length(settings$counts) == 2) {
    "With two types there is no third to adjust for, so the partial result is the ordinary one."
  } else if (left_competition_in(settings) && any(signs < 0, na.rm = TRUE)) {
    "A repulsion here may be only the types' competition for places, which was not removed."
  }
}

# Only results of formats 2 and 3 can have.
left_competition_in <- function(settings) {
  on_labels(settings) && is.null(settings$adjusted) && !isTRUE(settings$competition)
}
