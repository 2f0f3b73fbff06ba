#' A score for each pattern and pair of types
#'
#' One number for each pair in each pattern of a study, to take to your own models and classifiers.
#'
#' Within the distance `r`, let \eqn{O} be the pairs of points observed and \eqn{Q} the pairs
#' predicted: chance, plus what the adjusting types explain, and at least a tenth of chance. The
#' score is \eqn{\log(O + 1/2)}, less the mean that this has when \eqn{O} is a Poisson count with
#' mean \eqn{Q}. It is centred on 0 under no association, above 0 for attraction, and finite even
#' for types that never meet.
#'
#' # A score depends on the number of pairs
#' With dozens of pairs, the score is close to \eqn{\log(O / Q)}. With few it is noisier, and a real
#' association is drawn toward 0: a true ratio of 1/3 gives a mean score of -1.1 where 50 pairs are
#' predicted, -0.7 where 2 are, and -0.3 where half a pair is. Very patchy types also score a little
#' below 0 in small images. So scores can differ between groups that differ only in abundance.
#' [partialCompare()] avoids that by modelling the counts. For a model of your own, take
#' `counts = TRUE`, and use `log(predicted)` as an offset.
#'
#' @param study A result of [partialStudy()], for any `fun` but `"pcf"`.
#' @param r One distance. The default is twice the median spacing of the points, whatever the
#'   groups, and is printed.
#' @param which `"partial"`, or `"ordinary"` for nothing adjusted for.
#' @param counts Whether to give the counts as well, as a table.
#' @return A matrix with a row for each pattern, and a column named `i:j` for each pair. It is `NA`
#'   where a type has fewer than two points, or than `mincount`. With `counts = TRUE` it is a data
#'   frame with the columns `pattern`, `i`, `j`, `observed`, `predicted`, `chance` and `score`. In
#'   that, two points of one type are one pair. Either has the distance as its attribute `r`.
#' @seealso [partialCompare()]
#' @examples
#' study <- partialStudy(replicate(4, rPartialModel("cooperative"), simplify = FALSE))
#' round(partialScores(study), 2)
#' @export
partialScores <- function(study, r = NULL, which = "partial", counts = FALSE) {
  check_present(missing(study), "study")
  scores <- study_scores(check_study(study), r, which)
  if (is.null(r)) {
    mention("The scores are within r = {format_number(scores$r)}.")
  }
  structure(if (check_flag(counts, "counts")) score_table(scores) else scores$values, r = scores$r)
}

score_table <- function(scores) {
  pair <- col(scores$values)
  data.frame(
    pattern = rownames(scores$values), i = scores$i[pair], j = scores$j[pair],
    lapply(scores[count_names], as.vector), score = as.vector(scores$values)
  )
}

count_names <- c("observed", "predicted", "chance")

# log(O + 1/2) less its mean for Poisson counts. Beyond 30, a series gives that mean to 1e-5.
centred_score <- function(observed, predicted) {
  centre <- log(predicted) - 1 / (24 * predicted^2)
  few <- which(predicted < 30)
  counts <- 0:70
  chances <- outer(predicted[few], counts, function(mean, count) stats::dpois(count, mean))
  centre[few] <- chances %*% log(counts + 0.5)
  log(observed + 0.5) - centre
}

# By pattern and pair: the pairs `observed`, `predicted` and by `chance`, chance's `share` of
# all pairs, their `dispersion`, and the scores' `values`.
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
    # A pair of points of one type is counted from both ends.
    ends <- 1 + (result$i == result$j)
    counts <- lapply(counts_at(result, r, which), `/`, ends)
    sizes <- as.double(result$settings$counts[result$i]) * result$settings$counts[result$j]
    counts$share <- unname(ends * counts$chance / sizes)
    counts$dispersion <- counting_dispersion(result)
    lapply(counts, `[`, at)
  }
  each <- lapply(results, of_pattern)
  stack <- function(name) {
    counts <- do.call(rbind, lapply(each, `[[`, name))
    columns <- paste(pairs[1, ], pairs[2, ], sep = ":")
    structure(counts, dimnames = list(names(results), columns))
  }
  scores <- sapply(c(count_names, "share", "dispersion"), stack, simplify = FALSE)
  scores$values <- centred_score(scores$observed, scores$predicted)
  scores$competing <- vapply(unname(results), function(x) isTRUE(x$settings$competition), NA)
  c(scores, list(i = pairs[1, ], j = pairs[2, ], r = r))
}

# The variance of each pair's count over its mean, for types that are not patchy.
counting_dispersion <- function(result) {
  factors <- counting_factors(result$settings)
  unname(factors[result$i] * factors[result$j])
}

# One pair's counts, in the patterns that can have any, scaled to the variance of Poisson counts.
counts_of_pair <- function(scores, at, rows = seq_len(nrow(scores$values))) {
  dispersion <- scores$dispersion[rows, at]
  counts <- lapply(scores[count_names], function(all) unname(all[rows, at] / dispersion))
  # Chance comes from the types' totals, which a link's own pairs have raised. In a small image that
  # hides part of the link, so the prediction is taken from the pairs beyond r alone.
  share <- pmin(scores$share[rows, at], 0.25)
  counts$hidden <- unname(share / (1 - share)) * (counts$observed - counts$predicted)
  counts$competing <- scores$competing[rows]
  counts$adjusted <- abs(counts$predicted - counts$chance) > 1e-9 * counts$chance
  counts$predicted <- pmax(counts$predicted - counts$hidden, counts$predicted / 2)
  known <- is.finite(counts$observed + counts$predicted) & counts$predicted > 0
  c(lapply(counts, `[`, known), list(known = known, within = scores$i[at] == scores$j[at]))
}
