#' A score for each pattern and pair of types
#'
#' One number for each pair in each pattern of a study, to take to your own models and classifiers.
#'
#' Within the distance `r`, let \eqn{O} be the pairs of points observed and \eqn{Q} the pairs
#' predicted from the adjusting types. Against space that is at least a tenth of chance. The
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
#'   groups, and is printed. Pairs are counted at exactly this distance. One that has more than two
#'   digits, or lies far from the default, takes about as long as the study did.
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

centred_scores <- function(counts) {
  values <- counts$observed
  values[] <- core("CentredScores", counts = counts)
  values
}

# The columns of some pairs `among` others, in either order, or NA.
match_pairs <- function(i, j, among, types) {
  code <- function(i, j) match(i, types) * length(types) + match(j, types)
  at <- match(code(i, j), c(code(among$i, among$j), code(among$j, among$i)))
  (at - 1L) %% length(among$i) + 1L
}

# By pattern and pair: the pairs `observed`, `predicted` and by `chance`, their `dispersion`, and
# the scores' `values`.
study_scores <- function(study, r, which) {
  which <- which_curve(which)
  if (study$settings$fun == "pcf") {
    fail(
      "Scores count the pairs within a distance, which the pair correlation does not give.",
      i = "Run {.fn partialStudy} with its default {.arg fun}."
    )
  }
  spacings <- vapply(study$results, function(result) check_format(result)$settings$spacing, 0)
  r <- choose_score_distance(r, study$r, spacings)
  if (r > study_range(study)) {
    caution(
      "r = {format_number(r)} is beyond the usable range of {format_number(study_range(study))}."
    )
  }
  if (which == "partial") {
    remark_on_mixed(study)
  }
  results <- results_counted_at(study, r)
  pairs <- study_pairs(study)
  of_pattern <- function(result) {
    at <- match_pairs(pairs[1, ], pairs[2, ], result, study$types)
    # A pair of points of one type is counted from both ends.
    ends <- 1 + (result$i == result$j)
    counts <- lapply(counts_at(result, r, which), `/`, ends)
    counts$dispersion <- counting_dispersion(result)
    lapply(counts, `[`, at)
  }
  each <- lapply(results, of_pattern)
  stack <- function(name) {
    counts <- do.call(rbind, lapply(each, `[[`, name))
    columns <- paste(pairs[1, ], pairs[2, ], sep = ":")
    structure(counts, dimnames = list(names(results), columns))
  }
  scores <- sapply(c(count_names, "dispersion"), stack, simplify = FALSE)
  scores$values <- centred_scores(scores)
  c(scores, list(i = pairs[1, ], j = pairs[2, ], r = r))
}

# The variance of each pair's count over its mean, for types that are not patchy.
counting_dispersion <- function(result) {
  factors <- counting_factors(result$settings)
  unname(factors[result$i] * factors[result$j])
}
