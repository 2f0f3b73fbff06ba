# Running a study: each pattern is read once here, and then estimated by a worker.

# The value of some code, with its `warnings` as text. A study sums up rare types by itself.
noting_warnings <- function(code) {
  warnings <- character(0)
  note <- function(warning) {
    if (!inherits(warning, "partialK_rare")) {
      warnings <<- c(warnings, cli::ansi_strip(conditionMessage(warning)))
    }
    invokeRestart("muffleWarning")
  }
  value <- withCallingHandlers(
    code, warning = note, partialK_message = function(message) invokeRestart("muffleMessage")
  )
  list(value = value, warnings = warnings)
}

# An item for a worker, with its `measure`, or a failure.
read_item <- function(item, options) {
  read <- function() {
    own <- as_covariate_list(item$covariates, on_labels(options))
    options["covariates"] <- list(own)
    pattern <- read_pattern(item$X, options)
    covariates <- check_covariates(own, levels(pattern$type))
    # A raster lives in this process's memory, so a worker gets its values instead.
    for (name in names(Filter(function(one) inherits(one, "SpatRaster"), covariates))) {
      grid <- covariate_grid(covariates[[name]], name, pattern$region)
      covariates[[name]] <- structure(grid, class = "partialK_grid")
    }
    region <- if (!on_labels(options)) pattern$region
    measure <- ask_study("Measure", pattern = pattern[c("coords", "type")], region = region)
    list(pattern = pattern, covariates = covariates, measure = measure)
  }
  or_failure({
    outcome <- noting_warnings(read())
    c(outcome$value, outcome["warnings"])
  })
}

remark_on_units <- function(items) {
  units <- unique(lapply(items, function(item) spatstat.geom::unitname(item$pattern$region$window)))
  if (length(units) > 1 && !do.call(spatstat.geom::compatible, unname(units))) {
    caution(
      "The patterns name different units of length.",
      i = "Their distances are compared as they stand. If they differ, use {.fn rescale}."
    )
  }
}

remark_on_repeated <- function(items) {
  types <- unique(unlist(lapply(items, function(item) levels(item$pattern$type))))
  coded <- function(item) {
    type <- item$pattern$type
    list(coords = item$pattern$coords, type = match(levels(type), types)[unclass(type)])
  }
  repeated <- names(items)[ask_input("RepeatedPatterns", patterns = lapply(items, coded))]
  if (length(repeated) > 0) {
    caution(
      "Patterns such as {.val {repeated}} hold the same points, so they are not independent.",
      i = "Say which are of one plot or patient with {.arg subject}, or p-values are too small.",
      class = "partialK_repeated"
    )
  }
}

# What the items `shared`, with the distances and links that the core settles for them.
settle_study <- function(items, shared, links, types) {
  measures <- lapply(unname(items), `[[`, "measure")
  settle <- function(surveys = NULL) {
    wanted <- shared$options[c("r", "rmax")]
    ask_study("Settle", measures = measures, surveys = surveys, wanted = wanted)
  }
  plan <- settle()
  shared$options$r <- plan$curve_distances
  shared[c("spacing", "distances")] <- plan[c("spacing", "distances")]
  if (!is.null(links)) {
    shared$links <- given_links(links, shared, types)
  } else if (on_labels(shared$options) && shared$direct && shared$fun != "pcf") {
    known <- c(types, pool_name(types))
    chosen <- settle(survey_items(items, shared, known))$links
    ends <- matrix(known[chosen], 2)
    shared$links <- if (!is.null(chosen)) link_table(ends[1, ], ends[2, ])
  }
  shared
}

item_analysis <- function(item, shared) {
  options <- shared$options
  options[c("covariates", "links", "fun")] <- list(item$covariates, shared$links, shared$fun)
  counts <- type_counts(item$pattern$type)
  present <- function(names) {
    if (!is.null(names)) intersect(names, c(names(counts)[counts > 0], names(item$covariates)))
  }
  all_pairs_analysis(item$pattern, present(shared$types), present(shared$given), options)
}

# The curves, with their counts at the study's `distances`.
counted_pairs <- function(analysis, shared) {
  if (shared$fun == "pcf") {
    return(new_pairs(analysis))
  }
  direct <- on_labels(analysis) && shared$direct
  found <- ask(analysis, "Count", r = shared$distances, curves = TRUE, direct = direct)
  result <- new_pairs(analysis, estimate_curves(analysis, found$curves))
  result$pair.counts <- found$partial
  result$direct.counts <- found$direct
  result
}

estimate_item <- function(item, shared) {
  outcome <- noting_warnings(counted_pairs(item_analysis(item, shared), shared))
  result <- outcome$value
  # Tapers for an outline take megabytes, which hundreds of images cannot each keep.
  tapers <- result$settings$tapers
  result$settings$tapers <- tapers$per_side %||% tapers$count
  result$settings$study.links <- shared$links
  list(result = result, warnings = c(item$warnings, outcome$warnings))
}

new_study <- function(outcomes, design, r, settings) {
  failed <- vapply(outcomes, is_failure, NA)
  failures <- data.frame(
    pattern = names(outcomes)[failed], reason = vapply(unname(outcomes[failed]), `[[`, "", "reason")
  )
  if (all(failed)) {
    fail("Every pattern failed.", x = "{.val {failures$pattern[1]}}: {failures$reason[1]}")
  }
  messages <- lapply(outcomes[!failed], `[[`, "warnings")
  results <- lapply(outcomes[!failed], `[[`, "result")
  structure(
    list(
      results = results,
      labels = data.frame(design$labels[!failed, , drop = FALSE], row.names = NULL),
      columns = design$columns, types = study_types(results, design$types), r = r,
      failures = failures,
      warnings = data.frame(
        pattern = rep(names(messages), lengths(messages)),
        message = as.character(unlist(messages))
      ),
      settings = c(list(format = format_version), settings)
    ),
    class = "partialStudy"
  )
}

# The types that any pattern reports, in the order of those `known`.
study_types <- function(results, known) {
  intersect(known, unlist(lapply(results, `[[`, "types")))
}

remark_on_study <- function(study) {
  failures <- study$failures
  if (nrow(failures) > 0) {
    caution(
      "{nrow(failures)} pattern{?s} failed, and the rest were kept: {.val {failures$pattern}}.",
      x = "{.val {failures$pattern[1]}}: {failures$reason[1]}",
      i = "The result's {.field failures} has every reason."
    )
  }
  warnings <- study$warnings
  if (nrow(warnings) > 0) {
    # The commonest comes first, to be the example.
    kind <- match(warnings$message, warnings$message)
    warnings <- warnings[order(-tabulate(kind)[kind]), ]
    caution(
      "{length(unique(warnings$pattern))} pattern{?s} gave warnings: see the result's
       {.field warnings}.",
      `!` = "{.val {warnings$pattern[1]}}: {warnings$message[1]}"
    )
  }
  rare <- describe_rare(study)
  if (!is.null(rare)) {
    mention(
      "{rare}", i = "Scores are NA where a type is absent, and count for less where it is rare."
    )
  }
}

describe_rare <- function(study) {
  scarce <- function(result) !(result$settings$counts[study$types] >= few_points) %in% TRUE
  patterns <- stats::setNames(Reduce(`+`, lapply(study$results, scarce), 0), study$types)
  patterns <- sort(patterns[patterns > 0], decreasing = TRUE)
  if (length(patterns) > 0) {
    shown <- utils::head(patterns, 8)
    paste0(
      "Absent, or with fewer than ", few_points, " points: ",
      toString(paste(encodeString(names(shown), quote = "\""), "in", shown)),
      if (length(patterns) > 8) ", and more types,", " of ", length(study$results), " patterns."
    )
  }
}
