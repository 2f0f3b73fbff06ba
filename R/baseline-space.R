# The baseline of space: types are compared with the empty window. Its test is in a file of its own.

# lintr cannot see that these are methods, as their generics are in another file.
# nolint start: object_name_linter.

check_baseline.space <- function(options, labels, shuffling) {
  if (!isFALSE(options$niche)) {
    fail(
      "{.arg niche} needs {.code baseline = \"labels\"}.",
      i = "Against space, broad patches are allowed for already."
    )
  }
  if (!is.null(options$strata) && !shuffling) {
    fail(
      "{.arg strata} needs {.code baseline = \"labels\"}, or {.code null = \"labels\"} in a test.",
      i = "To adjust for regions against space, give their map among {.arg covariates}."
    )
  }
}

settle_analysis.space <- function(options, pattern, roles) {
  # Shuffled labels keep the packing, so that test is valid.
  remark_on_packing(pattern, labels_matter = !roles$purpose$shuffling)
  pattern$type <- roles$type
  spared <- if (!roles$adjusting) roles$reported
  pattern <- participating_points(pattern, union(roles$reported, roles$given), spared)
  fields <- read_fields(roles$covariates, pattern$region, length(pattern$type))
  analysis <- new_analysis(pattern, roles, options, fields = fields)
  remark_on_counts(analysis$counts[analysis$reported])

  analysis <- in_best_frame(analysis)
  tapers <- choose_tapers(analysis$options$tapers, analysis$region, process_count(analysis))
  tapers$turn <- analysis$turn
  analysis$tapers <- tapers
  suggest_pooling(analysis)
  analysis <- with_lattice(analysis, roles$purpose$dk_multiple)
  analysis["reach"] <- list(if (!roles$purpose$map) analysis$reach)
  analysis
}

# A copy of a type would explain away the original, so it is left out unless it is `spared`.
participating_points <- function(pattern, types, spared) {
  pattern <- keep_types(pattern, types)
  duplicates <- count_duplicates(pattern$coords)
  if (duplicates == 0) {
    return(pattern)
  }
  copies <- setdiff(copied_types(pattern, intersect(types, levels(pattern$type))), spared)
  remark_on_duplicates(duplicates, copies)
  keep_types(pattern, setdiff(levels(pattern$type), copies))
}

# From this many types on, the usable range is short enough to be worth a word.
many_types <- 20

# A `mincount` that pools at least half the types, and 50 if that is enough.
suggested_mincount <- function(counts) {
  max(5 * few_points, pretty(c(0, stats::median(counts) + 1), 10))
}

# Each type costs tapers, and tapers cost range.
suggest_pooling <- function(analysis) {
  counts <- analysis$counts
  threshold <- suggested_mincount(counts)
  worthwhile <- length(counts) >= (if (threshold == 5 * few_points) 1 else 3) * many_types
  if (worthwhile && analysis$options$mincount == 0) {
    mention(
      "{length(counts)} types need {analysis$tapers$count} tapers, which limits the usable range to
       r = {format_number(analysis$tapers$range)}.",
      i = if (mean(counts < threshold) < 0.99) {
        "{.code mincount = {threshold}} would pool the {sum(counts < threshold)} rarest into one,
         which is faster and reaches further."
      } else {
        "To reach further, pool rare types with {.arg mincount}, or name fewer in {.arg given}."
      }
    )
  }
}

own_settings.space <- function(analysis) {
  c(
    list(
      volume = analysis$region$volume, spacing = 1 / density_wavenumber(analysis),
      tapers = analysis$tapers, range = analysis$tapers$range, kmax = analysis$kmax,
      dk = analysis$dk, reach = analysis$reach
    ),
    analysis$options[c("correction", "debias", "inversion", "interpolate", "sector")]
  )
}

describe_baseline.space <- function(settings) {
  c(
    describe_tapers(settings$tapers),
    paste("kmax =", format_number(settings$kmax)),
    if (!is.null(settings$reach)) paste("close pairs to", format_number(settings$reach)),
    paste("dk =", paste(format_number(settings$dk), collapse = " x ")),
    if (settings$correction == "none") "no correction",
    if (!settings$debias) "no debiasing",
    if (settings$inversion == "direct") "direct inversion",
    if (!is.null(settings$sector)) paste("sector", settings$sector[1], "to", settings$sector[2])
  )
}

usual_distances.space <- function(analysis) {
  seq(0, default_rmax(analysis$region, analysis$counts), length.out = 513)
}

pattern_rmax.space <- function(options, pattern) {
  default_rmax(pattern$region, type_counts(pattern$type))
}

# Blocks must be about as wide as the distances tested, so those stop at this share of the
# window's width.
tested_share <- 0.15

test_distances.space <- function(analysis) {
  region <- analysis$region
  rmax <- min(
    default_rmax(region, analysis$counts), analysis$tapers$range,
    tested_share * region$volume^(1 / region$dimension)
  )
  r <- check_some_distance(choose_distances(analysis, seq(0, rmax, length.out = 33)))
  if (max(r) > analysis$tapers$range * (1 + 1e-9)) {
    caution(
      "The test reaches r = {format_number(max(r))}, beyond the usable range of
       {format_number(analysis$tapers$range)}, where curves are shrunk toward independence.",
      i = if (length(analysis$counts) >= many_types) {
        "Lower {.arg rmax}, or pool rare types:
         {.code mincount = {suggested_mincount(analysis$counts)}}."
      } else {
        "Lower {.arg rmax}."
      }
    )
  }
  r
}

# The default bandwidth of the pair correlation, in multiples of 1 / kmax. The spectrum is then
# damped to a few per cent where it is cut off, so the curve does not ring.
damping <- 0.4

default_bandwidth.space <- function(analysis) {
  # Close pairs allow a narrower one, of a tenth of the spacing of an average type.
  region <- analysis$region
  narrow <- 0.1 * (region$volume / mean(analysis$counts))^(1 / region$dimension)
  min(damping / analysis$kmax, if (!is.null(analysis$reach)) narrow)
}

# More than `usual` only where they stay twice as wide as any default distance.
default_blocks.space <- function(analysis, usual) {
  region <- analysis$region
  room <- region$volume / (2 * default_rmax(region, analysis$counts))^region$dimension
  min(max(floor(room + 1e-6), usual), 400)
}

covariances.space <- function(analysis, fun, r) {
  settings <- curve_settings(analysis, fun)
  request <- engine_request(analysis, r, settings$bw)
  result <- run_engine(rust_curves, engine_job(analysis), request, as.double(analysis$reach))
  dim(result$partial) <- dim(result$ordinary) <- c(length(r), ncol(analysis$pairs))
  usable <- usable_intensities(analysis, result$intensities)
  result$product <- usable[analysis$pairs[1, ]] * usable[analysis$pairs[2, ]]
  c(result, list(settings = settings, analysis = analysis))
}

usable_intensities <- function(analysis, intensities) {
  counts <- analysis$counts
  intensities <- intensities[seq_along(counts)]
  unseen <- intensities < 1e-6 * counts / analysis$region$volume
  flagged <- intersect(names(counts)[unseen & counts >= 2], analysis$reported)
  if (length(flagged) > 0) {
    caution(
      "The curves of {.val {flagged}} are NA: the tapers give {?its/their} points no weight.",
      i = "This happens when a type lies only on the window's edge. Enlarge the window."
    )
  }
  replace(intensities, unseen | counts < 2, NA)
}

# By a bootstrap of spatial blocks.
confidence_band.space <- function(analysis, fun, nsim, alpha, blocks) {
  r <- test_distances(analysis)
  check_curve_memory(nsim, r)
  # Real association correlates neighbouring blocks, so a band wants them as wide as can be.
  blocks <- choose_blocks(blocks, analysis, usual = fewest_blocks)
  estimate <- estimate_for_test(analysis, fun, r)
  reference <- bootstrap_reference(block_terms(estimate, r, blocks, centred = TRUE), blocks, nsim)
  settings <- c(estimate$settings, list(null = "residual", blocks = blocks))
  test <- with_reference(reference, curve_test(estimate, r, settings))
  rank <- critical_rank(alpha, nsim)
  c(test, list(below = band_offset(test, rank, -1), above = band_offset(test, rank, 1)))
}

neighbour_counts.space <- function(analysis, focal, r) {
  partners <- (unclass(analysis$type) == analysis$pairs[2]) * (analysis$weights %||% 1)
  list(
    observed = run_engine(rust_neighbours, analysis$coords, partners, focal, r)$sums,
    predicted = predicted_in_balls(analysis, lapply(analysis$coords, `[`, focal), r)
  )
}

counting_factors.space <- function(settings) 1 + 0 * settings$counts
# nolint end
