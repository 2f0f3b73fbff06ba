# An analysis is checked input, and the core's plan for it.

# Every field that an analysis can have. `roles` are from `choose_roles()`.
new_analysis <- function(pattern, roles, options, fields = NULL, partners = NULL, omitted = NULL,
                         covariates = NULL) {
  counts <- type_counts(pattern$type)
  reported <- intersect(roles$reported, names(counts))
  pairs <- roles$purpose$pairs
  pairs <- if (is.matrix(pairs)) pairs else list_pairs(reported, pairs, options$sector)
  list(
    # The points that take part, and each one's place in the user's pattern.
    region = pattern$region, coords = pattern$coords, type = pattern$type, counts = counts,
    weights = relative_weights(pattern$weights, pattern$type), index = pattern$index,
    # The question. `pairs` has a column of two types for each pair.
    reported = reported, given = roles$given, pooled = roles$pooled,
    pairs = matrix(match(pairs, names(counts)), 2), options = options, purpose = roles$purpose,
    # For shuffled labels: the `whole` pattern, with the types that take no part.
    whole = roles$whole,
    # Against space: the covariates to adjust for and those to test, as fields, and the counts of
    # the types that take no part.
    fields = fields, partners = partners, omitted = omitted, tapers = NULL,
    # For labels. `values` are the covariates that the points carry.
    strata = pattern$strata, covariates = covariates, values = pattern$values,
    # From `with_plan()`.
    plan = NULL, settled = NULL
  )
}

# What an analysis is for, as far as that changes its plan.
# * `pairs` are those of the reported types that are wanted: "one" pair, "all" of them, those
#   "between" different types, "none", or a matrix with two names in each column.
# * `null` is a test's null hypothesis.
# * The `lattice` of wavenumbers is for "curves", a "spectrum", a "map" or a "predictor".
# * `partners` are the names of the covariates to test.
new_purpose <- function(pairs, null = NULL, lattice = "curves", partners = NULL) {
  list(
    pairs = pairs, null = null, lattice = lattice, partners = partners,
    shuffling = identical(null, "labels")
  )
}

pair_analysis <- function(X, i, j, given, options, purpose = new_purpose("one")) {
  pattern <- read_pattern(X, options)
  ends <- pair_ends(i, j, options)
  named <- unlist(Filter(is.character, ends))
  covariates <- setdiff(names(options$covariates), levels(pattern$type))
  if (any(named %in% covariates)) {
    fail(
      "{.arg i} and {.arg j} must be types here, as a covariate has no curve.",
      i = "To test one, make it {.arg j} of {.fn partialTest}, or one of a graph's {.arg types}."
    )
  }
  pair <- match_pair(ends$i, ends$j, type_counts(pattern$type))
  roles <- choose_roles(pattern, unique(pair), given, options, purpose)
  settle_analysis(options, pattern, roles)
}

# `from` and `to` among the `options` are other names for `i` and `j`, whose default is `i`.
pair_ends <- function(i, j, options) {
  from <- options[["from"]]
  to <- options[["to"]]
  if (!is.null(from) && !is.null(i) || !is.null(to) && !identical(i, j)) {
    fail(
      "{.arg from} and {.arg to} are other names for {.arg i} and {.arg j}.",
      i = "Give each type once."
    )
  }
  list(i = i %||% from, j = to %||% j %||% from)
}

map_analysis <- function(X, i, j, given, options, lattice) {
  pair_analysis(X, i, j, given, options, new_purpose("one", lattice = lattice))
}

all_pairs_analysis <- function(pattern, types, given, options, purpose = new_purpose("all")) {
  if (!is.null(options$from %||% options$to)) {
    caution("Ignored {.arg from} and {.arg to}, which name one pair.", i = "Use {.arg types} here.")
  }
  counts <- type_counts(pattern$type)
  reported <- if (is.null(types)) {
    names(counts)[counts >= max(options$mincount, 1)]
  } else {
    unique(match_types(types, "types", counts))
  }
  if (length(reported) == 0) {
    fail("No type is left to report.", i = "Name some in {.arg types}, or lower {.arg mincount}.")
  }
  roles <- choose_roles(pattern, reported, given, options, purpose)
  settle_analysis(options, pattern, roles)
}

# A column for each of the pairs `wanted` among these types. With a sector both orders are
# listed, as (j, i) is (i, j) turned round.
list_pairs <- function(types, wanted, sector) {
  if (wanted == "one") {
    return(matrix(types, 2))
  }
  same <- diag(length(types)) == 1
  listed <- if (is.null(sector)) lower.tri(same) else !same
  listed <- switch(wanted, all = listed | same, between = listed, none = listed & FALSE)
  places <- which(listed, arr.ind = TRUE)
  rbind(types[places[, 2]], types[places[, 1]])
}

# Which types are `reported`, which types and `covariates` are `given`, and each point's `type` once
# the rare ones are `pooled`. `adjusting` says whether the reported types may be adjusted for, in
# pairs that they are not part of.
choose_roles <- function(pattern, reported, given, options, purpose) {
  if (!is.null(options$sector) && pattern$region$dimension != 2) {
    fail("{.arg sector} needs a planar pattern.", i = "Leave it out in one and three dimensions.")
  }
  check_longest(max(options[["r"]] %||% options$rmax, 0), pattern$region)
  adjusting <- is.matrix(purpose$pairs) || purpose$pairs %in% c("all", "between")
  covariates <- check_covariates(options$covariates, levels(pattern$type))
  chosen <- choose_adjusters(pattern, names(covariates), reported, given, options, adjusting)
  check_size(
    length(union(reported, chosen$given)), pair_count(purpose$pairs, length(reported)),
    on_labels(options)
  )
  list(
    type = chosen$type, pooled = chosen$pooled, given = chosen$given, reported = reported,
    covariates = covariates[names(covariates) %in% chosen$given], adjusting = adjusting,
    purpose = purpose, whole = if (purpose$shuffling) pattern
  )
}

# About how many pairs are `wanted` among this many types.
pair_count <- function(wanted, types) {
  if (is.matrix(wanted)) ncol(wanted) else switch(wanted, one = , none = 1, types^2 / 2)
}

check_longest <- function(r, region) {
  diameter <- sqrt(sum(region$sides^2))
  if (r > 100 * diameter) {
    fail(
      "The distances reach {format_number(r)}, and the window is only {format_number(diameter)}
       across.",
      i = "Give {.arg r} or {.arg rmax} in the pattern's units."
    )
  }
}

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
  present <- names(counts)[counts > 0]
  usual <- if (adjusting) present else setdiff(present, reported)
  given <- given %||% c(usual, covariates)
  never_pooled <- c(reported, setdiff(names(counts), given))
  pooled <- pool_rare(pattern$type, options$mincount, never_pooled)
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
  c(shared, analysis$settled[c("spacing", "range")], own_settings(analysis))
}

# The same for the analysis of one pair.
own_pair_settings <- function(analysis) {
  pair_settings(analysis_settings(analysis), pair_names(analysis)[, 1])
}
