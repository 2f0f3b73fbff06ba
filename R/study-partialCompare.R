#' Which associations differ between subjects
#'
#' Tests every pair's association against a group, a trend or survival, and allows for the number
#' of tests. With `~ 1` it finds the pairs that are associated across the whole cohort.
#'
#' In each pattern, the pairs of points observed within `r` are compared with those predicted: see
#' [partialScores()]. The model is for the log of that ratio. It is fitted to the counts themselves,
#' so a group that merely has fewer cells of a type, or smaller images, does not seem to differ.
#' A *partial* association does change when an adjusting type becomes rarer, as there is then less
#' to adjust for. `which = "ordinary"` is free of that.
#'
#' The formula's first term is tested, and the others are adjusted for. Every two levels of a factor
#' are compared, wherever both have the pair. With three or more, the whole term is tested too. To
#' test an interaction, write it first: `~ time:arm + time + arm`.
#'
#' The subject is the unit of evidence, however many patterns it has. A term that varies within
#' subjects, such as before and after, is compared within them. A subject with few pairs has less
#' weight. Standard errors do not assume that the weights are right, or that groups vary alike. With
#' many pairs in every pattern, the tests are Welch's test and the paired t test of each pattern's
#' ratio to its group's mean.
#'
#' With `Surv(time, status)` on the left, each pair enters Cox's model, beside all the terms on the
#' right. A subject's score there is its relative excess over the cohort's own ratio, drawn toward 0
#' as far as it is imprecise. Its mean does not depend on the number of pairs.
#'
#' @inheritParams partialScores
#' @inheritParams partialGraph
#' @param formula Such as `~ class`, `~ dose + age`, `~ 1` or `Surv(days, status) ~ age`. It may
#'   name the columns that [typedPattern()] kept or that a hyperframe had, the study's
#'   `group`, and `data`.
#' @param data A data frame with a row for each pattern or subject. It is matched by the columns
#'   that name those, such as `by`'s or `pattern`, or else by its row names, or else in order.
#' @param adjust A method of [stats::p.adjust()]. `"holm"` controls the chance of any false finding,
#'   and `"BH"` the share of findings that are false.
#' @param subject Each pattern's subject, or the name of a column, if the study was not given them.
#' @param x,object A result of `partialCompare`.
#' @param i,j A pair, whose scores are then plotted.
#' @param style `"heatmap"` for every pair's estimate, `"scores"` for one pair with a dot for each
#'   subject, or `"network"` for each group's consensus graph: the significant pairs of
#'   [summary()][summary.partialCompare].
#' @param term The contrast that a heat map shows. By default it shows them all.
#' @param main The title of a heat map or of scores.
#' @param overall Whether to give the tests of the whole term, with a row for each pair.
#' @param row.names,optional Ignored.
#' @param ... Not used. Any further argument is an error.
#' @return An object of class `partialCompare`. `as.data.frame` has a row for each pair and
#'   contrast:
#'
#'   | Column | Meaning |
#'   |---|---|
#'   | `i`, `j`, `term` | The types, and the contrast's name |
#'   | `estimate`, `se`, `df` | The change in the log ratio, or the log hazard ratio per unit |
#'   | `p`, `p.adjusted` | The p-value, before and after allowing for the number of tests |
#'   | `n` | The subjects that have the pair |
#'   | `reason` | Why a row is `NA` |
#'   | `level`, `reference` | For a factor, the estimate is for `level` less `reference` |
#'
#'   With `overall = TRUE` it has an F `statistic` on `df1` and `df` degrees of freedom instead.
#' @seealso [summary.partialCompare()] for each group's own associations.
#' @references Bell, R. M. and McCaffrey, D. F. (2002) Bias reduction in standard errors for linear
#'   regression with multi-stage samples. *Survey Methodology* 28, 169-181.
#' @examples
#' models <- rep(c("independent", "antagonistic"), each = 6)
#' study <- partialStudy(lapply(models, rPartialModel), group = models)
#' comparison <- partialCompare(study, ~group, r = 3)
#' comparison
#' plot(comparison)
#' plot(comparison, "X", "Y")
#' @order 1
#' @export
partialCompare <- function(study, formula, data = NULL, r = NULL, which = "partial", alpha = 0.05,
                           adjust = "holm", subject = NULL) {
  check_present(missing(study), "study")
  check_present(missing(formula), "formula")
  study <- check_study(study)
  check_number(alpha, "alpha", 0, 1, open = TRUE)
  check_choice(adjust, "adjust", stats::p.adjust.methods)
  design <- read_comparison(study, formula, data, subject)
  scores <- study_scores(study, r, which)
  tests <- compare_pairs(design, scores)
  table <- contrast_table(tests, design, scores, adjust)
  if (all(is.na(table$p))) {
    fail(
      "No pair could be tested against {.val {design$term}}.",
      x = "For the first, {table$reason[1]}."
    )
  }
  structure(
    list(
      table = table, types = study$types, scores = scores, subjects = design$subjects,
      variable = design$frame[[1]],
      overall = if (nrow(design$labels) > 1) overall_table(tests, scores, adjust),
      settings = list(
        format = format_version, formula = deparse1(formula), term = design$term, r = scores$r,
        which = which, alpha = alpha, adjust = adjust, within = isTRUE(design$within)
      )
    ),
    class = "partialCompare"
  )
}

# The tests of every pair, in these `rows` of the scores.
compare_pairs <- function(design, scores, rows = seq_along(design$subjects)) {
  compare <- if (is.null(design$outcome)) compare_counts else compare_survival
  lapply(seq_along(scores$i), function(at) compare(design, counts_of_pair(scores, at, rows)))
}

# From a list of tests, a column for each of the `names`.
test_columns <- function(tests, names) {
  column <- function(name) unlist(lapply(tests, `[[`, name))
  list2DF(sapply(names, column, simplify = FALSE))
}

contrast_table <- function(tests, design, scores, adjust) {
  labels <- design$labels[rep(seq_len(nrow(design$labels)), length(tests)), ]
  pair <- rep(seq_along(tests), each = nrow(design$labels))
  tests <- do.call(c, lapply(tests, `[[`, "contrasts"))
  table <- test_columns(tests, c("estimate", "se", "df", "p"))
  data.frame(
    i = scores$i[pair], j = scores$j[pair], labels["term"], table,
    p.adjusted = stats::p.adjust(table$p, adjust), test_columns(tests, c("n", "reason")),
    labels[c("level", "reference")], row.names = NULL
  )
}

overall_table <- function(tests, scores, adjust) {
  tests <- lapply(tests, `[[`, "overall")
  table <- test_columns(tests, c("statistic", "df1", "df", "p"))
  data.frame(
    scores[c("i", "j")], table, p.adjusted = stats::p.adjust(table$p, adjust),
    test_columns(tests, c("n", "reason"))
  )
}

#' @rdname partialCompare
#' @export
as.data.frame.partialCompare <- function(x, row.names = NULL, optional = FALSE, ...,
                                         overall = FALSE) {
  refuse_dots(...)
  x <- check_format(x)
  if (check_flag(overall, "overall") && is.null(x$overall)) {
    fail("This comparison has only one contrast.", i = "Leave out {.arg overall}.")
  }
  if (overall) x$overall else x$table
}

# Such as "III vs I" for a factor.
contrast_names <- function(table) {
  ifelse(is.na(table$reference), table$term, paste(table$level, "vs", table$reference))
}

#' @rdname partialCompare
#' @export
print.partialCompare <- function(x, ...) {
  refuse_dots(...)
  migrated <- check_format(x)
  settings <- migrated$settings
  table <- migrated$table
  say(paste0(
    capitalise(settings$which), " association within r = ", format_number(settings$r), ", for ",
    length(x$subjects), " patterns of ", max(x$subjects), " subjects: ", settings$formula,
    if (settings$within) ", compared within subjects", "."
  ))
  table$contrast <- contrast_names(table)
  shown <- c("i", "j", "term", if (!anyNA(table$reference)) "contrast", "estimate", "se")
  print_findings(table, c(shown, "p.adjusted", "n"), "tests", settings)
  reasons <- table(table$reason)
  say(sprintf("%d not tested: %s.", reasons, names(reasons)))
  if (!is.null(x$overall)) {
    cat("\n")
    what <- paste("tests of the whole term", settings$term)
    print_findings(x$overall, c("i", "j", "statistic", "p.adjusted", "n"), what, settings)
  }
  invisible(x)
}

# The significant rows of a table, or if there are none, the clearest few.
print_findings <- function(table, columns, what, settings) {
  table <- table[order(table$p, na.last = NA), ]
  found <- sum(table$p.adjusted <= settings$alpha)
  say(paste0(
    found, " of ", nrow(table), " ", what, " are significant (", settings$adjust, ", alpha = ",
    settings$alpha, ").",
    if (found == 0) " These are the clearest, and are not significant:",
    if (found > 20) " These are the clearest 20, and as.data.frame() has them all:"
  ))
  shown <- if (found == 0) 3 else min(found, 20)
  print(utils::head(table[columns], shown), digits = 2, row.names = FALSE)
}
