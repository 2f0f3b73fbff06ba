# An analysis is checked input with its defaults settled: all that the engine needs.
# Its processes are the types that take part, in the order of `counts`, and then the `fields`.

# `spacing` is a `dk`, in multiples of 1 / side, for work that is not free to choose it.
# For `shuffling` labels, the analysis keeps the `whole` pattern, with the types that take no part.
pair_analysis <- function(X, i, j, given, options, spacing = NULL, shuffling = FALSE) {
  pattern <- read_pattern(X, options)
  named <- unlist(Filter(is.character, list(i, j)))
  if (any(named %in% setdiff(names(options$covariates), levels(pattern$type)))) {
    fail(
      "{.arg i} and {.arg j} must be types here, as a covariate has no curve.",
      i = "To test one, make it {.arg j} of {.fn partialTest}, or one of a graph's {.arg types}."
    )
  }
  pair <- match_pair(i, j, type_counts(pattern$type))
  pattern$shuffling <- shuffling
  analysis <- new_analysis(pattern, unique(pair), given, options, spacing, adjusting = FALSE)
  analysis$whole <- if (shuffling) pattern
  analysis$pairs <- matrix(match(pair, names(analysis$counts)), 2)
  analysis
}

# For results on the lattice or on a grid, which use the user's axes and no close pairs.
map_analysis <- function(X, i, j, given, options, spacing = NULL) {
  analysis <- pair_analysis(X, i, j, given, c(options, upright = TRUE, map = TRUE), spacing)
  analysis$reach <- NULL
  analysis
}

all_pairs_analysis <- function(pattern, types, given, options) {
  counts <- type_counts(pattern$type)
  reported <- if (is.null(types)) {
    names(counts)[counts >= max(options$mincount, 1)]
  } else {
    unique(match_types(types, "types", counts))
  }
  if (length(reported) == 0) {
    fail("No type is left to report.", i = "Name some in {.arg types}, or lower {.arg mincount}.")
  }
  analysis <- new_analysis(pattern, reported, given, options, NULL, adjusting = TRUE)
  at <- match(analysis$reported, names(analysis$counts))
  analysis$pairs <- every_pair(at, !is.null(options$sector))
  analysis
}

# A column for each pair. With a sector they are `ordered`, as (j, i) is (i, j) turned round.
every_pair <- function(types, ordered) {
  wanted <- which(ordered | lower.tri(diag(length(types)), diag = TRUE), arr.ind = TRUE)
  rbind(types[wanted[, 2]], types[wanted[, 1]])
}

# `adjusting` says whether the reported types may be adjusted for, in pairs they are not part of.
new_analysis <- function(pattern, reported, given, options, spacing, adjusting) {
  region <- pattern$region
  if (!is.null(options$sector) && region$dimension != 2) {
    fail("{.arg sector} needs a planar pattern.", i = "Leave it out in one and three dimensions.")
  }
  covariates <- check_covariates(options$covariates, levels(pattern$type))
  chosen <- choose_adjusters(pattern, names(covariates), reported, given, options, adjusting)
  covariates <- covariates[names(covariates) %in% chosen$given]
  check_limit(
    length(union(reported, chosen$given)), "types and covariates",
    "Pool the rarer types with {.arg mincount}, or name fewer in {.arg given}."
  )
  if (on_labels(options)) {
    return(label_analysis(pattern, reported, chosen, covariates, options))
  }
  # Shuffled labels keep the packing, so that test is valid.
  remark_on_packing(pattern, labels_matter = !isTRUE(pattern$shuffling))
  pattern$type <- chosen$type
  pattern <- participating_points(pattern, union(reported, chosen$given), if (!adjusting) reported)
  counts <- type_counts(pattern$type)
  reported <- intersect(reported, names(counts))
  remark_on_counts(counts[reported])
  fields <- read_fields(covariates, region, sum(counts))
  analysis <- list(
    region = region, coords = pattern$coords, type = pattern$type, counts = counts,
    weights = relative_weights(pattern$weights, pattern$type), fields = fields,
    index = pattern$index,
    adjusters = c(which(names(counts) %in% chosen$given), length(counts) + seq_along(fields)),
    reported = reported, given = chosen$given, pooled = chosen$pooled, options = options
  )
  analysis <- in_best_frame(analysis)
  analysis$tapers <- choose_tapers(
    analysis$options$tapers, analysis$region, process_count(analysis)
  )
  analysis$tapers$turn <- analysis$turn
  suggest_pooling(analysis)
  with_lattice(analysis, spacing)
}

process_count <- function(analysis) length(analysis$counts) + length(analysis$fields)

choose_adjusters <- function(pattern, covariates, reported, given, options, adjusting) {
  counts <- type_counts(pattern$type)
  remark_on_types(counts)
  if (!is.null(given)) {
    known <- c(counts, stats::setNames(rep(1, length(covariates)), covariates))
    given <- if (length(given) > 0) unique(match_types(given, "given", known)) else character(0)
    if (!adjusting && any(reported %in% given)) {
      fail(
        "{.val {intersect(reported, given)}} cannot be adjusted for, being {.arg i} or {.arg j}.",
        i = "Leave it out of {.arg given}."
      )
    }
  }
  given <- given %||% c(setdiff(names(counts)[counts > 0], if (!adjusting) reported), covariates)
  pooled <- pool_rare(pattern$type, options$mincount, c(reported, setdiff(names(counts), given)))
  list(
    type = pooled$type, pooled = pooled$members,
    given = c(setdiff(given, pooled$members), pooled$name)
  )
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

pair_names <- function(analysis) matrix(names(analysis$counts)[analysis$pairs], 2)

# What a result records of how it was made.
analysis_settings <- function(analysis) {
  region <- analysis$region
  shared <- list(
    format = format_version, baseline = analysis$options$baseline, given = analysis$given,
    pooled = analysis$pooled, counts = analysis$counts, dimension = region$dimension,
    units = spatstat.geom::unitname(region$window), weighted = !is.null(analysis$weights)
  )
  if (on_labels(analysis)) {
    strata <- length(unique(analysis$strata))
    return(c(shared, list(
      range = Inf, spacing = analysis$spacing, strata = strata, competition = analysis$competing
    )))
  }
  c(
    shared,
    list(
      volume = region$volume, spacing = 1 / density_wavenumber(analysis), tapers = analysis$tapers,
      range = analysis$tapers$range, kmax = analysis$kmax, dk = analysis$dk,
      reach = analysis$reach
    ),
    analysis$options[c("correction", "debias", "inversion", "interpolate", "sector")]
  )
}
