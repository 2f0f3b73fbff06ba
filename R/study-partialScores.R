#' A score for each pattern and pair of types
#'
#' One number for each pair in each pattern of a study, to take to your own models and classifiers.
#'
#' Within the distance `r`, let \eqn{O} be the pairs of points observed and \eqn{Q} the pairs
#' predicted. A partial prediction is linear, and is held at a tenth of chance or more. The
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
#' @param study This is a result of [partialStudy()], for any `fun` but `"pcf"`.
#' @param r This is one distance. The default is twice the median spacing of the points, whatever
#'   the groups, and is printed. Pairs are counted at exactly this distance. One that has more than
#'   two digits, or lies far from the default, takes about as long as the study did.
#' @param which This is the answer. `"partial"` compares the pairs with those that the other types
#'   predict, and `"ordinary"` with chance. For labels, `"direct"` compares them with the neighbour
#'   model, which also allows for each type's own patches.
#' @param counts This says whether to give the counts as well, as a table.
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
  study <- check_study(study)
  distance <- check_score_distances(r %||% study_plan(study)$score_distance, study$r)
  scores <- with_scores(study_counts(study, distance, which)$counts[[1]], study)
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

# The counts at one distance, with the scores' `values`, and names for their rows and `columns`.
with_scores <- function(counts, study, columns = study_columns(study)) {
  counts$values <- ask_study("CentredScores", counts = counts)
  pairs <- ifelse(is.na(columns$i), columns$class, paste(columns$i, columns$j, sep = ":"))
  tables <- vapply(counts, is.matrix, NA)
  counts[tables] <- lapply(counts[tables], structure, dimnames = list(names(study$results), pairs))
  c(counts, columns)
}

# The columns of some pairs `among` others, in either order, or NA.
match_pairs <- function(i, j, among, types) {
  code <- function(i, j) match(i, types) * length(types) + match(j, types)
  at <- match(code(i, j), c(code(among$i, among$j), code(among$j, among$i)))
  (at - 1L) %% length(among$i) + 1L
}
