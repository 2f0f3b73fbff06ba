#' Which associations differ between subjects
#'
#' Tests every pair's score (see [partialScores()]) against a group, a trend or survival, and allows
#' for the number of pairs.
#'
#' The formula's first term is tested, and the others are adjusted for. A factor's levels are each
#' compared with its first. To test an interaction, write it first: `~ time:arm + time + arm`.
#'
#' The subject is the unit of evidence, however many patterns it has. A term that varies within
#' subjects, such as before and after, is compared within them. Each score is weighted by its
#' precision: the variance of counting its pairs, plus the variance between subjects. Standard
#' errors do not assume that those weights are right, or that groups vary alike. With equal weights
#' they give Welch's test, or the paired t test, or a little less.
#'
#' With `Surv(time, status)` on the left, each pair's score enters Cox's model, beside all the terms
#' on the right. An imprecise score is first drawn toward the mean.
#'
#' @inheritParams partialScores
#' @inheritParams partialGraph
#' @param formula Such as `~ class`, `~ dose + age` or `Surv(days, status) ~ age`. It may name the
#'   columns that [typedPattern()] kept or that a hyperframe had, the study's `group`, and `data`.
#' @param data A data frame with a row for each pattern or subject. It is matched by the columns
#'   that name those, such as `by`'s or `pattern`, or else by its row names, or else in order.
#' @param adjust A method of [stats::p.adjust()]. `"holm"` controls the chance of any false finding,
#'   and `"BH"` the share of findings that are false.
#' @param subject Each pattern's subject, or the name of a column, if the study was not given them.
#' @param x,object A result of `partialCompare`.
#' @param i,j A pair, whose scores are then plotted.
#' @param style `"heatmap"` for every pair's estimate, `"scores"` for one pair with a dot for each
#'   subject, or `"network"` for each group's consensus graph: the pairs whose mean score in that
#'   group is not 0, allowing for their number.
#' @param term The coefficient that a heat map shows, if a factor has several.
#' @param main The title of a heat map or of scores.
#' @param row.names,optional Ignored.
#' @param ... Refused.
#' @return An object of class `partialCompare`. `as.data.frame` has a row for each pair and
#'   coefficient:
#'
#'   | Column | Meaning |
#'   |---|---|
#'   | `i`, `j`, `term` | The types, and the coefficient |
#'   | `estimate`, `se`, `df` | The change in score, or the log hazard ratio for a unit of score |
#'   | `p`, `p.adjusted` | The p-value, before and after allowing for the number of tests |
#'   | `n` | The subjects that have the pair |
#'   | `reason` | Why a row is `NA` |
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
  table <- fit_pairs(design, scores, adjust)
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
      settings = list(
        format = format_version, formula = deparse1(formula), term = design$term, r = scores$r,
        which = which, alpha = alpha, adjust = adjust, within = isTRUE(design$within)
      )
    ),
    class = "partialCompare"
  )
}

fit_pairs <- function(design, scores, adjust) {
  fit <- if (is.null(design$outcome)) fit_linear else fit_survival
  rows <- lapply(
    seq_along(scores$i), function(at) fit(design, scores$values[, at], scores$variances[, at])
  )
  each <- nrow(rows[[1]])
  table <- do.call(rbind, rows)
  data.frame(
    i = rep(scores$i, each = each), j = rep(scores$j, each = each),
    table[c("term", "estimate", "se", "df", "p")], p.adjusted = stats::p.adjust(table$p, adjust),
    table[c("n", "reason")], row.names = NULL
  )
}

#' @rdname partialCompare
#' @export
as.data.frame.partialCompare <- function(x, row.names = NULL, optional = FALSE, ...) {
  refuse_dots(...)
  check_format(x)$table
}

#' @rdname partialCompare
#' @export
print.partialCompare <- function(x, ...) {
  refuse_dots(...)
  settings <- check_format(x)$settings
  table <- x$table
  found <- table[which(table$p.adjusted <= settings$alpha), ]
  say(
    paste0(
      capitalise(settings$which), " scores within r = ", format_number(settings$r), ", for ",
      length(x$subjects), " patterns of ", max(x$subjects), " subjects: ", settings$formula,
      if (settings$within) ", compared within subjects", "."
    ),
    paste0(
      nrow(found), " of ", sum(!is.na(table$p)), " tests are significant (", settings$adjust,
      ", alpha = ", settings$alpha, ")."
    )
  )
  if (nrow(found) > 0) {
    columns <- c("i", "j", "term", "estimate", "se", "p.adjusted", "n")
    print(utils::head(found[order(found$p), columns], 20), digits = 2, row.names = FALSE)
  }
  reasons <- table(table$reason)
  say(
    if (nrow(found) > 20) "Those are the clearest 20; as.data.frame() has them all.",
    sprintf("%d not tested: %s.", reasons, names(reasons))
  )
  invisible(x)
}
