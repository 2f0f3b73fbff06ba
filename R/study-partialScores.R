#' A score for each pattern and pair of types
#'
#' One number for each pair in each pattern of a study, to take to your own models and classifiers.
#'
#' Within the distance `r`, let \eqn{O} be the pairs of points observed and \eqn{Q} the pairs
#' predicted: chance, plus what the adjusting types explain, and at least a tenth of chance. The
#' score is \eqn{\log((O + 1) / (Q + 1))}. It is above 0 for attraction, and stays finite for rare
#' and for segregated types. Between the study's own distances the counts are interpolated.
#'
#' @param study A result of [partialStudy()], for any `fun` but `"pcf"`.
#' @param r One distance. The default is twice the median spacing of the points, whatever the
#'   groups, and is printed.
#' @param which `"partial"`, or `"ordinary"` for nothing adjusted for.
#' @return A matrix with a row for each pattern, and a column named `i:j` for each pair. It is `NA`
#'   where a type has fewer than two points, or than `mincount`. Its attribute `r` is the distance.
#' @seealso [partialCompare()]
#' @examples
#' study <- partialStudy(replicate(4, rPartialModel("cooperative"), simplify = FALSE))
#' round(partialScores(study), 2)
#' @export
partialScores <- function(study, r = NULL, which = "partial") {
  check_present(missing(study), "study")
  scores <- study_scores(check_study(study), r, which)
  if (is.null(r)) {
    mention("The scores are within r = {format_number(scores$r)}.")
  }
  structure(scores$values, r = scores$r)
}

# By pattern and pair, the `values` and their `variances` from counting alone.
study_scores <- function(study, r, which) {
  which <- which_curve(which)
  if (study$settings$fun == "pcf") {
    fail(
      "Scores count the pairs within a distance, which the pair correlation does not give.",
      i = "Run {.fn partialStudy} with its default {.arg fun}."
    )
  }
  results <- lapply(study$results, check_format)
  spacing <- stats::median(vapply(results, function(result) result$settings$spacing, 0))
  r <- choose_score_distance(r, study$r, spacing)
  if (r > study_range(study)) {
    caution(
      "r = {format_number(r)} is beyond the usable range of {format_number(study_range(study))}."
    )
  }
  pairs <- study_pairs(study)
  code <- function(i, j) match(i, study$types) * length(study$types) + match(j, study$types)
  wanted <- code(pairs[1, ], pairs[2, ])
  of_pattern <- function(result) {
    at <- match(wanted, c(code(result$i, result$j), code(result$j, result$i)))
    at <- (at - 1) %% length(result$i) + 1
    tally <- tally_at(result, r, which)
    # A pair of points of one type is counted from both ends.
    cbind(tally_score(tally), (1 + (result$i == result$j)) / tally$chance)[at, , drop = FALSE]
  }
  both <- lapply(results, of_pattern)
  part <- function(column) {
    values <- do.call(rbind, lapply(both, function(one) one[, column]))
    structure(values, dimnames = list(names(results), paste(pairs[1, ], pairs[2, ], sep = ":")))
  }
  list(values = part(1), variances = part(2), i = pairs[1, ], j = pairs[2, ], r = r)
}
