# The baseline of labels: types are compared with all the points, and the window plays no part.

# In spacings: the default largest distance of a curve and of a test, and the pcf's bandwidth.
label_defaults <- c(rmax = 6, tested = 4, bw = 0.3)

# Competition for places is fitted only beyond this many types. With fewer, too few pairs are left
# to tell it from a link. A type counts if it has `points`, and those beyond the commonest five
# must together hold this `share` of all points. bench/labels.R measures the limit.
competition_needs <- c(types = 5, points = 20, share = 0.01)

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

can_fit_competition <- function(counts) {
  countable <- sort(counts[counts >= competition_needs[["points"]]], decreasing = TRUE)
  further <- countable[-seq_len(competition_needs[["types"]])]
  sum(further) >= competition_needs[["share"]] * sum(counts)
}

# Types that are neither reported nor adjusted for still compete for places, so each stays as it
# is. Only those that would pass the limit on types are merged, the rarest first.
merge_surplus_types <- function(type, named) {
  counts <- type_counts(type)
  unnamed <- sort(counts[counts > 0 & !names(counts) %in% named], decreasing = TRUE)
  room <- max(limits[["types and covariates"]] - length(named), 0)
  kept <- utils::head(names(unnamed), room)
  pool_rare(type, Inf, c(named, kept), "(others)")
}

settle_analysis.labels <- function(options, pattern, roles) {
  pattern$type <- roles$type
  pattern <- without_unassigned(pattern)
  others <- merge_surplus_types(pattern$type, union(roles$reported, roles$given))
  pattern$type <- others$type
  present <- type_counts(pattern$type) > 0
  pattern <- keep_types(pattern, names(which(present)))
  counts <- type_counts(pattern$type)
  if (length(counts) < 2) {
    fail(
      "Labels can be compared only among two or more types, and there is one.",
      i = "Keep all the cells in the pattern, or use {.code baseline = \"space\"}."
    )
  }
  check_label_weights(pattern$weights)
  analysis <- new_analysis(
    pattern, roles, options,
    covariates = roles$covariates, spacing = checked_spacing(pattern$coords), others = others$name,
    competing = length(roles$given) > 0 && can_fit_competition(counts)
  )
  remark_on_counts(counts[analysis$reported])
  check_mixed(adjusting_strata(analysis), analysis$type)
  analysis
}

checked_spacing <- function(coords) {
  count <- length(coords[[1]])
  duplicates <- count_duplicates(coords)
  spacing <- if (duplicates < (1 - 1 / spacing_rank) * count) point_spacing(coords)
  if (!isTRUE(spacing > 0) || duplicates == count - 1) {
    fail(
      "Most points lie exactly on many others, so there are no distances to compare.",
      i = "Check the coordinates: they may be rounded, or be those of the image or quadrat."
    )
  }
  if (duplicates > 0) {
    remark_on_duplicates(duplicates, NULL)
  }
  spacing
}

check_label_weights <- function(weights) {
  if (any(weights < 0)) {
    refuse_with_labels("Negative {.arg weights}", "Use weights on a positive scale.")
  }
}

own_settings.labels <- function(analysis) {
  list(
    range = Inf, spacing = analysis$spacing, strata = length(unique(analysis$strata)),
    competition = analysis$competing
  )
}

describe_baseline.labels <- function(settings) {
  c(
    paste("labels among", format_count(sum(settings$counts)), "points"),
    if (settings$strata > 1) paste("within", format_count(settings$strata), "strata"),
    if (settings$strata > most_meeting_strata) "pairs only within a stratum",
    paste("spacing =", format_number(settings$spacing)),
    if (isTRUE(settings$competition)) "competition for places removed"
  )
}

usual_distances.labels <- function(analysis) {
  seq(0, label_defaults[["rmax"]] * analysis$spacing, length.out = 129)
}

pattern_rmax.labels <- function(options, pattern) {
  if (length(pattern$type) > 1) label_defaults[["rmax"]] * point_spacing(pattern$coords, 300)
}

test_distances.labels <- function(analysis) {
  usual <- seq(1, label_defaults[["tested"]], by = 0.5) * analysis$spacing
  r <- check_some_distance(choose_distances(analysis, usual))
  if (max(r) < analysis$spacing / 2) {
    caution(
      "The test stops at r = {format_number(max(r))}, and the points are about
       {format_number(analysis$spacing)} apart, so it has hardly any pairs.",
      i = "Give {.arg r} in the pattern's units, or leave it out."
    )
  }
  r
}

default_bandwidth.labels <- function(analysis) label_defaults[["bw"]] * analysis$spacing

label_job <- function(analysis) {
  strata <- adjusting_strata(analysis)
  c(
    analysis[c("coords", "type", "counts", "weights", "spacing", "pairs", "competing")],
    list(strata = strata, confined = confines_pairs(analysis$strata)),
    list(adjusters = as.integer(analysis$adjusters))
  )
}

# Each is the relative excess of pairs, times the value with no association.
# With `blocks`, the result has the partial and ordinary `tests`.
covariances.labels <- function(analysis, fun, r, blocks) {
  settings <- curve_settings(analysis, fun)
  request <- engine_request(analysis, r, settings$bw)
  count <- function(analysis) {
    run_engine(rust_labels, label_job(analysis), request, as.integer(blocks))
  }
  adjusted <- plain <- count(analysis)
  # Covariates act as strata, so the ordinary curves need a count of their own.
  if (length(analysis$covariates) > 0) {
    unadjusted <- analysis
    unadjusted[c("adjusters", "covariates", "competing")] <- list(NULL, NULL, FALSE)
    plain <- count(unadjusted)
  }
  per_pair <- standardise(independent_level(r, settings), plain$chance)
  enough <- ifelse(analysis$counts < 2, NA, 1)
  list(
    partial = (adjusted$observed - adjusted$predicted) * per_pair,
    ordinary = (plain$observed - plain$chance) * per_pair, chance = plain$chance,
    product = unname(enough[analysis$pairs[1, ]] * enough[analysis$pairs[2, ]]),
    tests = list(partial = adjusted$tests$partial, ordinary = plain$tests$ordinary),
    terms = adjusted$terms, per_pair = per_pair, settings = settings, analysis = analysis
  )
}

# About 100 points to a block. Each block has a table of all the pairs of types, so with hundreds
# of types there are fewer.
default_blocks.labels <- function(analysis, usual) {
  most <- min(256, 1e7 / length(analysis$counts)^2)
  wanted <- min(sum(analysis$counts) / 100, most)
  floor(max(fewest_blocks, wanted))
}

test_pairs.labels <- function(analysis, partners, fun, blocks) {
  r <- test_distances(analysis)
  blocks <- choose_blocks(blocks, analysis)
  estimate <- estimate_covariances(analysis, fun, r, blocks)
  list(
    r = r, tests = lapply(estimate$tests, name_pairs, analysis), estimate = estimate,
    settings = c(estimate$settings, list(blocks = blocks))
  )
}

band_terms.labels <- function(estimate, r, blocks) {
  terms <- estimate$terms
  # Where no pair was seen the blocks all agree, and the test's own variance stands in.
  least <- estimate$tests$partial$variance
  variance <- pmax(rowSums(terms^2), least)
  empty <- rowSums(terms^2) < 1e-6 * least
  terms[empty, ] <- rep(rep_len(c(-1, 1), blocks), each = sum(empty))
  unit_rows(terms) * sqrt(variance) * estimate$per_pair[, 1]
}

predicted_neighbours.labels <- function(analysis, focal, r) {
  run_engine(rust_predicted_neighbours, label_job(analysis), r)$predicted
}

# Labels are dealt without replacement.
counting_factors.labels <- function(settings) 1 - prop.table(settings$counts)

# What must be said beside partial results with these `signs`, if anything.
competition_caveat <- function(settings, signs = -1) {
  if (on_labels(settings) && !isTRUE(settings$competition) && any(signs < 0, na.rm = TRUE)) {
    "A repulsion here may be only the types' competition for places, which was not removed."
  }
}
# nolint end
