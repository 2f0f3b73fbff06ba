# The baseline of labels: types are compared with all the points, and the window plays no part.

# What describes tapers, wavenumbers or directions has no meaning for labels.
space_only <- c(
  "tapers", "kmax", "dk", "correction", "debias", "inversion", "interpolate", "sector", "trend"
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
  analysis <- with_plan(new_analysis(pattern, roles, options, covariates = roles$covariates))
  remark_on_duplicates(find_duplicates(pattern))
  remark_on_counts(analysis$counts[analysis$reported], options$mincount)
  remark_on_niche(analysis$settled)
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

remark_on_niche <- function(settled) {
  if (settled$labels$narrow_niche) {
    caution(
      "A {.arg niche} of radius {format_number(settled$labels$niche)} is hardly wider than the
       spacing of {format_number(settled$spacing)}, so it will absorb direct links.",
      i = "Give its radius in the pattern's units, or use {.code niche = TRUE}."
    )
  }
}

own_job.labels <- function(analysis) {
  options <- analysis$options
  list(
    strata = analysis$strata, covariates = covariate_values(analysis), niche = options$niche,
    spacing = options$spacing,
    links = check_optional(options$links, numbered_links, names(analysis$counts))
  )
}

settled_options.labels <- function(analysis) {
  list(spacing = analysis$settled$spacing, bw = analysis$settled$bandwidth)
}

# Those of a study's links whose types this image has.
numbered_links <- function(links, types) {
  ends <- rbind(match(links$i, types), match(links$j, types))
  c(ends[, !is.na(colSums(ends))])
}

own_settings.labels <- function(analysis) {
  settled <- analysis$settled$labels
  list(
    strata = if (is.null(analysis$strata)) 0L else settled$strata, niche = settled$niche,
    adjusted = settled$adjusted, competition = settled$adjusted, few.types = settled$few_types,
    sparse = settled$sparse
  )
}

describe_baseline.labels <- function(settings) {
  c(
    paste("labels among", format_count(sum(settings$counts)), "points"),
    if (settings$strata > 1) paste("within", format_count(settings$strata), "strata"),
    if (settings$strata > rust_constants()$most_regions) "pairs only within a stratum",
    paste("spacing =", format_number(settings$spacing)),
    if (!is.null(settings$niche)) paste("within niches of radius", format_number(settings$niche))
  )
}

remark_on_tested.labels <- function(analysis, r) {
  spacing <- analysis$settled$spacing
  if (max(r) < spacing / 2) {
    caution(
      "The test stops at r = {format_number(max(r))}, and the points are about
       {format_number(spacing)} apart, so it has hardly any pairs.",
      i = "Give {.arg r} in the pattern's units, or leave it out."
    )
  }
}

covariate_names.labels <- function(analysis) as.character(names(analysis$covariates))
# nolint end

# What must be said beside partial results with these `signs`, if anything.
partial_caveat <- function(settings, signs = -1) {
  within_one <- !is.null(settings[["i"]]) && identical(settings[["i"]], settings[["j"]])
  c(
    if (isFALSE(settings$adjusted) && length(settings$counts) == 2) {
      "With two types there is no third to adjust for, so every answer is the ordinary one."
    } else if (isTRUE(settings$few.types) && !within_one) {
      "With three types the others have no mix to adjust for, so the partial answer is the ordinary
       one."
    } else if (left_competition_in(settings) && any(signs < 0, na.rm = TRUE)) {
      "A repulsion here may be only the types' competition for places, which was not removed."
    },
    if (isTRUE(settings$sparse)) {
      "These points are few in kind and do not fill their space. If they could lie anywhere in the
       window, baseline = \"space\" has far more power."
    }
  )
}

# Only results of formats 2 and 3 can have.
left_competition_in <- function(settings) {
  on_labels(settings) && is.null(settings$adjusted) && !isTRUE(settings$competition)
}
