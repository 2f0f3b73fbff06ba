# The baseline of space: types are compared with the empty window.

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
  remark_on_window(pattern, labels_matter = !roles$purpose$shuffling)
  pattern$type <- roles$type
  spared <- if (!roles$adjusting) roles$reported
  taking_part <- union(roles$reported, roles$given)
  counts <- type_counts(pattern$type)
  omitted <- counts[counts > 0 & !names(counts) %in% taking_part]
  pattern <- participating_points(pattern, taking_part, spared)
  fields <- read_fields(roles$covariates, pattern$region, length(pattern$type))
  partners <- read_partners(roles$purpose$partners, options, pattern)
  analysis <- new_analysis(pattern, roles, options, fields, partners, omitted)
  remark_on_counts(analysis$counts[analysis$reported], options$mincount)

  analysis <- with_plan(analysis)
  analysis$tapers <- new_tapers(ask_space(analysis, "Tapers"), analysis$region)
  if (!inherits(options$tapers, "partialTapers")) {
    remark_on_tapers(analysis$tapers)
  }
  suggest_pooling(analysis)
  remark_on_dk(analysis)
  analysis
}

own_job.space <- function(analysis) {
  options <- analysis$options
  region <- analysis$region
  made <- inherits(options$tapers, "partialTapers")
  numbered <- function(field) {
    replace(field, "source", match(field$source, names(options$covariates)))
  }
  per_side <- c(1, region$dimension)
  c(
    options[c("kmax", "reach", "correction", "debias", "inversion", "interpolate", "trend")],
    list(
      region = region, omitted = analysis$omitted, purpose = analysis$purpose$lattice,
      # Cox processes are drawn on the user's axes.
      upright = identical(analysis$purpose$null, "cox"),
      fields = lapply(analysis$fields, numbered), partners = lapply(analysis$partners, numbered),
      followers = match(analysis$reported, names(analysis$counts)),
      family = if (made) unclass(check_format(options$tapers)),
      tapers = if (!made) check_optional(options$tapers, check_taper_counts, "tapers", region),
      dk = check_optional(options$dk, check_number, "dk", open = TRUE, lengths = per_side)
    )
  )
}

settled_options.space <- function(analysis) {
  c(analysis$settled$space[c("kmax", "reach")], analysis["tapers"], bw = analysis$settled$bandwidth)
}

remark_on_dk <- function(analysis) {
  dk <- analysis$settled$space$dk
  if (all(abs(analysis$options$dk / dk - 1) <= 1e-6)) {
    return()
  }
  if (analysis$purpose$lattice %in% c("map", "predictor")) {
    mention("Ignored {.arg dk}: this needs a spacing of {format_number(dk)}.")
  } else {
    mention("Rounded {.arg dk} to {format_number(dk, 4)}, to fit the window's sides.")
  }
}

# A copy of a type would explain away the original, so it is left out unless it is `spared`.
participating_points <- function(pattern, types, spared) {
  pattern <- keep_types(pattern, types)
  duplicates <- find_duplicates(pattern)
  if (duplicates$count == 0) {
    return(pattern)
  }
  types <- intersect(types, levels(pattern$type))
  originals <- duplicates$originals[match(types, levels(pattern$type))]
  copies <- setdiff(types[duplicated(originals)], spared)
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
    list(volume = analysis$region$volume, tapers = analysis$tapers),
    analysis$settled$space[c("kmax", "dk", "reach")],
    list(finest.to = analysis$settled$space$finest_to),
    analysis$options[c("correction", "debias", "inversion", "interpolate", "sector", "trend")]
  )
}

describe_baseline.space <- function(settings) {
  c(
    describe_tapers(settings$tapers),
    paste("kmax =", format_number(settings$kmax)),
    if (!is.null(settings$reach)) paste("close pairs to", format_number(settings$reach)),
    paste("dk =", paste(format_number(settings$dk), collapse = " x ")),
    if (!is.null(settings$finest.to)) paste("finest dk up to", format_number(settings$finest.to)),
    if (settings$correction == "none") "no correction",
    if (!settings$debias) "no debiasing",
    if (settings$inversion == "direct") "direct inversion",
    if (!is.null(settings$trend)) paste("trend =", format_number(settings$trend)),
    if (!is.null(settings$sector)) paste("sector", settings$sector[1], "to", settings$sector[2])
  )
}

remark_on_tested.space <- function(analysis, r) {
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
}

covariate_names.space <- function(analysis) as.character(names(analysis$options$covariates))
# nolint end
