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
#' @param pairs A table with two columns of types. Only these pairs are tested and allowed for. With
#'   a third column, the pairs that share its value are pooled into one row, by adding their counts.
#' @param x,object A result of `partialCompare`.
#' @param i,j A pair to plot, or as `i` a class of pairs.
#' @param style What to draw.
#'   * `"heatmap"`: every pair's estimate. Grey is a pair that was not tested.
#'   * `"intervals"`: the clearest 30 rows, with their intervals. It is the default for chosen
#'     `pairs`.
#'   * `"scores"`: one pair, with each subject's log ratio as a dot that is larger the more it
#'     weighs. A triangle is a subject with no such pair. The bars differ by the table's estimates.
#'   * `"survival"`: one pair's Kaplan-Meier curves, for the subjects above and below its median
#'     score.
#'   * `"network"`: each group's consensus graph, which is the significant pairs of
#'     [summary()][summary.partialCompare].
#' @param term The contrast to show. By default all are.
#' @param types The types to show.
#' @param group The groups whose own associations a heat map or network shows.
#' @param main The title, except of a network.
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
#'   | `lower`, `upper` | The estimate's confidence interval, at `alpha` |
#'   | `detectable` | The least true value with an 80% chance of being found among all the tests |
#'   | `ordinary` | For partial scores, the estimate with no type adjusted for |
#'   | `hazard.ratio` | For survival, the ratio for one standard deviation of the score |
#'   | `hazard.lower`, `hazard.upper` | Its interval |
#'   | `class` | For pooled `pairs`, their name. `i` and `j` are then `NA` |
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
                           adjust = "holm", subject = NULL, pairs = NULL) {
  check_present(missing(study), "study")
  check_present(missing(formula), "formula")
  study <- check_study(study)
  check_number(alpha, "alpha", 0, 1, open = TRUE)
  check_choice(adjust, "adjust", stats::p.adjust.methods)
  design <- read_comparison(study, formula, data, subject)
  scores <- study_scores(study, r, which)
  if (!is.null(pairs)) {
    scores <- chosen_scores(scores, pairs, study)
  }
  compare <- if (is.null(design$outcome)) compare_counts else compare_survival
  tests <- compare(design, scores, alpha, adjust)
  table <- contrast_table(tests$contrasts, design, scores)
  if (which == "partial") {
    unadjusted <- replace(scores, "predicted", scores["chance"])
    table$ordinary <- compare(design, unadjusted)$contrasts$estimate
  }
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
      overall = if (nrow(design$labels) > 1) overall_table(tests$overall, scores),
      settings = list(
        format = format_version, formula = deparse1(formula), term = design$term, r = scores$r,
        which = which, alpha = alpha, adjust = adjust, within = isTRUE(design$within),
        chosen = !is.null(pairs)
      )
    ),
    class = "partialCompare"
  )
}

# `tests` has a row for each pair and contrast.
contrast_table <- function(tests, design, scores) {
  contrasts <- nrow(design$labels)
  labels <- design$labels[rep(seq_len(contrasts), length(scores$i)), ]
  pair <- rep(seq_along(scores$i), each = contrasts)
  table <- data.frame(
    i = scores$i[pair], j = scores$j[pair], labels["term"],
    tests[c("estimate", "se", "df", "p", "p.adjusted", "n", "reason")],
    labels[c("level", "reference")],
    tests[c("lower", "upper", "detectable", intersect(hazard_columns, names(tests)))],
    row.names = NULL
  )
  table$class <- scores$class[pair]
  table
}

overall_table <- function(tests, scores) {
  table <- data.frame(
    scores[c("i", "j")], tests[c("statistic", "df1", "df", "p", "p.adjusted", "n", "reason")]
  )
  table$class <- scores$class
  table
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
  survival <- !is.null(table$hazard.ratio)
  shown <- c(
    if (anyNA(table$reference)) "term"[!survival] else "contrast",
    if (survival) hazard_columns else c("estimate", "lower", "upper", "ordinary")
  )
  print_findings(table, intersect(shown, names(table)), "tests", settings)
  say(if (survival) "The hazard ratio is for one standard deviation of the score.")
  say(describe_detectable(table))
  reasons <- table(table$reason)
  say(sprintf("%d not tested: %s.", reasons, names(reasons)))
  if (!is.null(x$overall)) {
    cat("\n")
    what <- paste("tests of the whole term", settings$term)
    print_findings(x$overall, "statistic", what, settings)
  }
  invisible(x)
}

# How large a difference could have been missed, among the tests that found none.
describe_detectable <- function(table) {
  missed <- table[which(abs(table$estimate) < table$detectable), ]
  if (NROW(missed) == 0) {
    return(NULL)
  }
  limit <- if (is.null(missed$hazard.ratio)) {
    typical <- stats::median(missed$detectable)
    sprintf(
      "an estimate below %s (a factor of %s)", format_number(typical, 2),
      format_number(exp(typical))
    )
  } else {
    deviations <- log(missed$hazard.upper / missed$hazard.lower) / (missed$upper - missed$lower)
    typical <- stats::median(missed$detectable * deviations)
    paste("a hazard ratio below", format_number(exp(typical), 2))
  }
  paste(
    "For a typical pair,", limit,
    "could well have been missed. The column detectable has each pair's limit."
  )
}

# The significant rows of a table, or the clearest few. Pairs that the user chose are all shown.
print_findings <- function(table, columns, what, settings) {
  table <- table[order(table$p, na.last = NA), ]
  found <- sum(table$p.adjusted <= settings$alpha)
  shown <- min(if (isTRUE(settings$chosen)) 20 else if (found == 0) 5 else found, 20, nrow(table))
  say(paste0(
    found, " of ", nrow(table), " ", what, " are significant (", settings$adjust, ", alpha = ",
    settings$alpha, ").",
    if (found == 0) " These are the clearest, and are not significant:",
    if (found > shown) " These are the clearest 20, and as.data.frame() has them all:"
  ))
  table <- utils::head(table, shown)
  names <- if (is.null(table$class)) table[c("i", "j")] else data.frame(pairs = row_labels(table))
  clarity <- data.frame(p.adjusted = signif(table$p.adjusted, 1), n = table$n)
  print(cbind(names, table[columns], clarity), digits = 2, row.names = FALSE)
}
