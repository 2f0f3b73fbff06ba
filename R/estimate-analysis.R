# An analysis is checked input with its defaults settled: all that the engine needs.
# Its processes are the types that take part, in the order of `counts`, and then the `fields`.

# Every field that an analysis can have. `roles` are from `choose_roles()`.
new_analysis <- function(pattern, roles, options, fields = NULL, covariates = NULL, spacing = NULL,
                         others = NULL, competing = FALSE) {
  counts <- type_counts(pattern$type)
  list(
    # The points that take part, and each one's place in the user's pattern.
    region = pattern$region, coords = pattern$coords, type = pattern$type, counts = counts,
    weights = relative_weights(pattern$weights, pattern$type), index = pattern$index,
    # The question. The caller sets `pairs`, which has a column of two processes for each.
    reported = intersect(roles$reported, names(counts)), given = roles$given, pooled = roles$pooled,
    adjusters = c(which(names(counts) %in% roles$given), length(counts) + seq_along(fields)),
    pairs = NULL, options = options,
    # For shuffled labels: the `whole` pattern, with the types that take no part.
    whole = NULL,
    # Against space: covariates as fields, any turn of the frame, the tapers and the lattice.
    fields = fields, partners = NULL, turn = NULL, unturned = NULL, tapers = NULL,
    stride = NULL, refinement = NULL, dk = NULL, kmax = NULL, reach = NULL,
    # For labels: what makes the strata, and how competition is fitted.
    strata = pattern$strata, covariates = covariates, spacing = spacing, others = others,
    competing = competing
  )
}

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
  roles <- choose_roles(pattern, unique(pair), given, options, adjusting = FALSE)
  analysis <- settle_analysis(options, pattern, c(roles, dk = spacing, shuffling = shuffling))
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
  roles <- choose_roles(pattern, reported, given, options, adjusting = TRUE)
  analysis <- settle_analysis(options, pattern, roles)
  at <- match(analysis$reported, names(analysis$counts))
  analysis$pairs <- every_pair(at, !is.null(options$sector))
  analysis
}

# A column for each pair. With a sector they are `ordered`, as (j, i) is (i, j) turned round.
every_pair <- function(types, ordered) {
  wanted <- which(ordered | lower.tri(diag(length(types)), diag = TRUE), arr.ind = TRUE)
  rbind(types[wanted[, 2]], types[wanted[, 1]])
}

# Which types are `reported`, which types and `covariates` are `given`, and each point's `type` once
# the rare ones are `pooled`. `adjusting` says whether the reported types may be adjusted for, in
# pairs that they are not part of.
choose_roles <- function(pattern, reported, given, options, adjusting) {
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
  c(chosen, list(reported = reported, covariates = covariates, adjusting = adjusting))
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

pair_names <- function(analysis) matrix(names(analysis$counts)[analysis$pairs], 2)

# What a result records of how it was made.
analysis_settings <- function(analysis) {
  region <- analysis$region
  shared <- list(
    format = format_version, baseline = analysis$options$baseline, given = analysis$given,
    pooled = analysis$pooled, counts = analysis$counts, dimension = region$dimension,
    units = spatstat.geom::unitname(region$window), weighted = !is.null(analysis$weights)
  )
  c(shared, own_settings(analysis))
}
