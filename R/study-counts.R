# A study's counts at some distances. The core makes them from what each image kept.

study_pairs <- function(x) list_pairs(x$types, "all", x$results[[1]]$settings$sector)

# The same pairs, as the `i` and `j` of the columns of the counts.
study_columns <- function(study) {
  pairs <- study_pairs(study)
  list(i = pairs[1, ], j = pairs[2, ])
}

# The core's default distances. A study of an earlier format kept only its images' spacings.
study_plan <- function(study) {
  of_each <- function(name) {
    vapply(study$results, function(result) check_format(result)$settings[[name]], 0)
  }
  usual_distances(study[["spacing"]] %||% of_each("spacing"), of_each("range"), study$r)
}

superseded_study <- paste(
  "This study of labels was made by an earlier release, whose partial curves are what is now",
  "called the direct answer."
)

# The `counts` at each of the distances `r`, and the types' `abundance`. An image that kept no
# counts there is counted again from its points. Without those, its curves are interpolated.
study_counts <- function(study, r, which) {
  check_answer(study, check_choice(which, "which", c("partial", "direct", "ordinary")))
  if (max(r) > study_range(study)) {
    caution(
      "r = {format_number(max(r))} is beyond the usable range of
       {format_number(study_range(study))}."
    )
  }
  pointless <- !names(study$results) %in% names(study$inputs)
  stand_in <- which == "partial" & pointless & vapply(study$results, is_superseded, NA)
  if (any(stand_in)) {
    caution(
      "{superseded_study} It kept no points, so those curves stand in for the partial answer.",
      i = "For the true one, run {.fn partialStudy} again. Or give {.code which = \"direct\"}."
    )
  }
  gathered <- function(results) {
    sizes <- lapply(names(results), image_sizes, study)
    images <- Map(kept_image, results, list(study$types), ifelse(stand_in, "direct", which), sizes)
    pairs <- match(study_pairs(study), study$types)
    ask_study("Gather", images = unname(images), pairs = pairs, r = r, which = which)
  }
  found <- gathered(study$results)
  again <- intersect(names(study$results)[found$inexact], names(study$inputs))
  if (length(again) == 0) {
    return(found)
  }
  gathered(replace(study$results, again, counted_again(study$inputs[again], r, which)))
}

check_answer <- function(study, which) {
  if (study$settings$fun == "pcf") {
    fail(
      "Scores count the pairs within a distance, which the pair correlation does not give.",
      i = "Run {.fn partialStudy} with its default {.arg fun}."
    )
  }
  if (which != "direct") {
    return()
  }
  if (!on_labels(study$settings)) {
    fail(
      "A cohort has a direct answer only with {.code baseline = \"labels\"}.",
      i = "Against space, use {.code which = \"partial\"}."
    )
  }
  if (!study$settings$direct) {
    fail(
      "This study has no direct answer, as it was run with {.code direct = FALSE}.",
      i = "Run {.fn partialStudy} again without that."
    )
  }
  remark_on_mixed(study)
}

# The points of each type in one image. Its result may have pooled some types, or left them out.
image_sizes <- function(name, study) {
  settings <- study$results[[name]]$settings
  pattern <- study$inputs[[name]]$pattern
  is_whole <- is.null(pattern) || on_labels(settings) && length(settings$pooled) == 0
  if (is_whole) settings$counts else type_counts(pattern$type)
}

counted_again <- function(inputs, r, which) {
  results <- run_jobs(inputs, count_item, list(r = r, direct = which == "direct"), "Counting")
  failed <- Position(is_failure, results)
  if (!is.na(failed)) {
    fail(
      "Pattern {.val {names(inputs)[failed]}} could not be counted.",
      x = "{results[[failed]]$reason}"
    )
  }
  results
}

count_item <- function(item, wanted) {
  shared <- item$shared
  shared$options$r <- shared$distances <- wanted$r
  shared$direct <- wanted$direct
  estimate_item(item, shared)$result
}
