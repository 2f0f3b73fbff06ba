#' Pool, plot and compare the patterns of a study
#'
#' Each subject, or each pattern if there are no subjects, counts once. Uncertainty comes from the
#' differences between them, so it includes biological as well as sampling variation.
#'
#' `pool` gives the mean curve, with a pointwise confidence band from Student's t distribution.
#'
#' `plot` shows each group's mean and band, as a ratio to no association. By default it has a panel
#' for each of the four pairs that differ most clearly between the groups, or with no groups, that
#' are most clearly associated. For one pair, `i` and `j`, it shows the single patterns too.
#'
#' `anova` tests whether the groups' mean partial curves differ. Its statistic is the F ratio of
#' the share of variance between groups, averaged over the distances in the usable range. The
#' p-value comes from permuting whole subjects between groups, and is exact if the groups do not
#' differ at all. With several pairs, `p.adjusted` controls the chance of any false finding, by
#' comparing each statistic with the largest in each permutation.
#'
#' @param x,object This is a result of [partialStudy()].
#' @param i,j These are types, by name or position. `j` defaults to `i`. For `pool`, `i` defaults to
#'   the first, and for `anova` the default is every pair.
#' @param types For `plot`, the types among which the clearest pairs are chosen.
#' @inheritParams figures
#' @param group For `pool`, the name of the one group to pool: the default is all patterns. For
#'   `anova`, a label for each pattern or the name of a column, in place of the study's groups.
#' @param which,rmax These are the curves that `anova` compares, `"partial"` or `"ordinary"`, and up
#'   to where.
#' @param alpha This is one less the band's confidence.
#' @param nsim This is the number of permutations.
#' @return `pool` gives a function table with columns `r`, `theo`, `partial`, `ordinary`, `lo` and
#'   `hi`. `anova` gives a data frame with a row for each pair, and columns `i`, `j`, `n` (the
#'   subjects that have the pair), `statistic`, `p` and `p.adjusted`.
#' @examples
#' models <- rep(c("independent", "antagonistic"), each = 5)
#' study <- partialStudy(lapply(models, rPartialModel), group = models)
#' plot(study, "X", "Y")
#' plot(spatstat.explore::pool(study, "X", "Y", group = "antagonistic"), . - r ~ r)
#' anova(study)
#' @importFrom spatstat.explore pool
#' @order 1
#' @export
pool.partialStudy <- function(x, i = NULL, j = i, ..., group = NULL, alpha = 0.05) {
  refuse_dots(...)
  x <- check_format(x)
  pair <- match_reported_pair(i, j, x$types)
  if (!is.null(group)) {
    if (length(group) != 1 || is.null(x$labels$group)) {
      fail("{.arg group} must be one of the groups given to {.fn partialStudy}.")
    }
    x <- x[x$labels$group == match_names(group, "group", levels(x$labels$group))]
  }
  band <- mean_curve(x, pair, "partial", check_number(alpha, "alpha", 0, 1, open = TRUE))
  if (band$subjects == 0) {
    fail("No pattern here has a curve for {.val {unique(pair)}}.")
  }
  remark_on_scarce(x, pair)
  first <- x$results[[1]]
  columns <- list(
    theo = first$theo, partial = band$mean,
    ordinary = mean_curve(x, pair, "ordinary", alpha)$mean,
    lo = band$lo, hi = band$hi
  )
  settings <- c(x$settings[c("format", "fun")], list(
    units = first$settings$units, range = study_range(x), subjects = band$subjects, alpha = alpha
  ))
  banded(new_fv(x$r, columns, pair, settings))
}

# Every subject counts once, so the wild curve of a few points can decide the mean.
remark_on_scarce <- function(x, pair) {
  fewest <- vapply(x$results, function(result) min(result$settings$counts[pair]), 0)
  has_curve <- !is.na(colSums(pattern_curves(x, pair, "partial")))
  scarce <- names(which(fewest < few_points & has_curve))
  if (length(scarce) > 0) {
    caution(
      "The mean includes curves from fewer than {few_points} points of a type, in {.val {scarce}}.",
      i = "Run the study with {.code mincount = {few_points}} to leave those out."
    )
  }
}

study_range <- function(x) study_plan(x)$range

study_subjects <- function(x) as.character(x$labels$subject %||% x$labels$pattern)

# A column for each pattern, which is NA where it lacks the pair.
pattern_curves <- function(x, pair, which) {
  curve <- function(result) result[[which]][, as.integer(pair_column(result, pair))]
  matrix(vapply(x$results, curve, x$r), length(x$r))
}

mean_curve <- function(x, pair, which, alpha) {
  subjects <- study_subjects(x)
  ask_study(
    "MeanCurve", curves = pattern_curves(x, pair, which), subjects = match(subjects, subjects),
    alpha = alpha
  )
}
