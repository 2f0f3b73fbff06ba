# The baseline of labels: types are compared with all the points, and the window plays no part.

# The spacing comes from the distance to this neighbour, at no more than this many points.
spacing_rank <- 18
spacing_sample <- 50000

# In spacings: the default largest distance of a curve and of a test, and the pcf's bandwidth.
label_defaults <- c(rmax = 6, tested = 4, bw = 0.3)

# What describes tapers, wavenumbers or directions has no meaning for labels.
space_only <- c(
  "tapers", "kmax", "dk", "correction", "debias", "inversion", "interpolate", "sector"
)

on_labels <- function(x) identical((x$options %||% x)$baseline, "labels")

refuse_with_labels <- function(what,
                               remedy = "Leave it out, or use {.code baseline = \"space\"}.") {
  fail(paste(what, "cannot be used with {.code baseline = \"labels\"}."), i = remedy)
}

# Every point counts, so the types that are neither reported nor adjusted for stay, as one.
label_analysis <- function(pattern, reported, chosen, covariates, options) {
  others <- pool_rare(chosen$type, Inf, c(reported, chosen$given), "(others)")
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
    others = others$name,
    reported = reported, given = chosen$given, pooled = chosen$pooled, options = options
  ))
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
  c(
    analysis[c("coords", "type", "counts", "weights", "spacing", "pairs")],
    list(strata = adjusting_strata(analysis), adjusters = as.integer(analysis$adjusters))
  )
}

# As `estimate_covariances()` gives them. Each is the relative excess of pairs, times the value
# with no association. With `blocks`, the result has the `spread` of each under that hypothesis.
label_covariances <- function(analysis, fun, r, blocks) {
  settings <- curve_settings(analysis, fun)
  count <- function(job) {
    run_engine(rust_labels, job, engine_request(analysis, r, settings$bw), as.integer(blocks))
  }
  adjusted <- plain <- count(label_job(analysis))
  if (length(analysis$covariates) > 0) {
    plain <- count(label_job(replace(analysis, c("adjusters", "covariates"), list(NULL))))
  }
  per_pair <- independent_level(r, settings) / ifelse(plain$chance > 0, plain$chance, Inf)
  spread <- function(tally, which, expected) {
    list(
      error = tally$spread[[which]] * per_pair, mean = pmax(tally$chance, expected) * per_pair,
      directions = tally$spread$directions
    )
  }
  enough <- ifelse(analysis$counts < 2, NA, 1)
  list(
    partial = (adjusted$observed - adjusted$predicted) * per_pair,
    ordinary = (plain$observed - plain$chance) * per_pair, chance = plain$chance,
    product = unname(enough[analysis$pairs[1, ]] * enough[analysis$pairs[2, ]]),
    spread = if (blocks > 0) {
      list(
        partial = spread(adjusted, "partial", adjusted$predicted),
        ordinary = spread(plain, "ordinary", plain$chance),
        terms = adjusted$spread$terms * adjusted$chance[, 1] * per_pair[, 1]
      )
    },
    settings = settings, analysis = analysis
  )
}

# About 100 points to a block, and fewer blocks where each costs a sweep of very many types.
label_blocks <- function(analysis) {
  affordable <- 5e7 / length(analysis$counts)^3
  floor(max(fewest_blocks, min(sum(analysis$counts) / 100, 256, affordable)))
}
