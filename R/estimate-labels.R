# The baseline of labels: types are compared with all the points, and the window plays no part.

# The spacing comes from the distance to this neighbour, at no more than this many points.
spacing_rank <- 18
spacing_sample <- 50000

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

on_labels <- function(x) identical((x$options %||% x)$baseline, "labels")

refuse_with_labels <- function(what,
                               remedy = "Leave it out, or use {.code baseline = \"space\"}.") {
  fail(paste(what, "cannot be used with {.code baseline = \"labels\"}."), i = remedy)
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

label_analysis <- function(pattern, reported, chosen, covariates, options) {
  pattern$type <- chosen$type
  pattern <- without_unassigned(pattern)
  others <- merge_surplus_types(pattern$type, union(reported, chosen$given))
  pattern$type <- others$type
  pattern <- keep_types(pattern, names(which(type_counts(pattern$type) > 0)))
  counts <- type_counts(pattern$type)
  if (length(counts) < 2) {
    fail(
      "Labels can be compared only among two or more types, and there is one.",
      i = "Keep all the cells in the pattern, or use {.code baseline = \"space\"}."
    )
  }
  duplicates <- count_duplicates(pattern$coords)
  spacing <- if (duplicates < (1 - 1 / spacing_rank) * sum(counts)) point_spacing(pattern$coords)
  if (!isTRUE(spacing > 0) || duplicates == sum(counts) - 1) {
    fail(
      "Most points lie exactly on many others, so there are no distances to compare.",
      i = "Check the coordinates: they may be rounded, or be those of the image or quadrat."
    )
  }
  if (duplicates > 0) {
    remark_on_duplicates(duplicates, NULL)
  }
  remark_on_counts(counts[reported])
  analysis <- c(pattern[c("region", "coords", "type")], list(
    counts = counts, strata = pattern$strata, spacing = spacing, index = pattern$index,
    weights = relative_weights(check_label_weights(pattern$weights), pattern$type),
    adjusters = which(names(counts) %in% chosen$given), covariates = covariates,
    others = others$name, competing = length(chosen$given) > 0 && can_fit_competition(counts),
    reported = reported, given = chosen$given, pooled = chosen$pooled, options = options
  ))
  analysis$reported <- intersect(reported, names(counts))
  check_mixed(adjusting_strata(analysis), analysis$type)
  analysis
}

check_label_weights <- function(weights) {
  if (any(weights < 0)) {
    refuse_with_labels("Negative {.arg weights}", "Use weights on a positive scale.")
  }
  weights
}

# Each sampled point's distances to its nearest neighbour and to that of this rank, in two rows.
neighbour_distances <- function(coords, rank, sample) {
  matrix(run_engine(rust_nearest, coords, as.integer(rank), as.integer(sample))$distances, 2)
}

# The side of the square or cube that a typical point has to itself.
point_spacing <- function(coords, sample = spacing_sample) {
  rank <- min(spacing_rank, length(coords[[1]]) - 1)
  reach <- stats::median(neighbour_distances(coords, rank, sample)[2, ])
  (ball_volume(reach, length(coords)) / rank)^(1 / length(coords))
}

label_job <- function(analysis) {
  strata <- adjusting_strata(analysis)
  c(
    analysis[c("coords", "type", "counts", "weights", "spacing", "pairs", "competing")],
    list(strata = strata, confined = confines_pairs(analysis$strata), adjusters = as.integer(analysis$adjusters))
  )
}

# As `estimate_covariances()` gives them. Each is the relative excess of pairs, times the value
# with no association. With `blocks`, the result has the partial and ordinary `tests`.
label_covariances <- function(analysis, fun, r, blocks) {
  settings <- curve_settings(analysis, fun)
  count <- function(job) {
    run_engine(rust_labels, job, engine_request(analysis, r, settings$bw), as.integer(blocks))
  }
  adjusted <- plain <- count(label_job(analysis))
  if (length(analysis$covariates) > 0) {
    unadjusted <- analysis
    unadjusted[c("adjusters", "covariates", "competing")] <- list(NULL, NULL, FALSE)
    plain <- count(label_job(unadjusted))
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
label_blocks <- function(analysis) {
  most <- min(256, 1e7 / length(analysis$counts)^2)
  floor(max(fewest_blocks, min(sum(analysis$counts) / 100, most)))
}

# What must be said beside partial results with these `signs`, if anything.
competition_caveat <- function(settings, signs = -1) {
  if (on_labels(settings) && !isTRUE(settings$competition) && any(signs < 0, na.rm = TRUE)) {
    "A repulsion here may be only the types' competition for places, which was not removed."
  }
}
