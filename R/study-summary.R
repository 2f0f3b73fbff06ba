#' The associations that hold across each group of a cohort
#'
#' For each group of a comparison and each pair of types, the mean association and a test against
#' none. A comparison with no groups, such as `~ 1` or one of survival, has the single group
#' `"all"`. Other terms of the formula are not adjusted for. `plot(style = "network")` of the
#' comparison draws the significant rows of this table.
#'
#' @param object This is a result of [partialCompare()].
#' @param ... These are not used. Any further argument is an error.
#' @return A data frame with a row for each group and pair:
#'
#'   | Column | Meaning |
#'   |---|---|
#'   | `group`, `i`, `j` | The group, and the types |
#'   | `estimate`, `se`, `df` | The log of the pairs observed over the pairs predicted |
#'   | `lower`, `upper` | Its confidence interval, at the comparison's `alpha` |
#'   | `p`, `p.adjusted` | The p-value, before and after allowing for the number of rows |
#'   | `n`, `reason` | The subjects that have the pair, and why a row is `NA` |
#'   | `r` | The row's clearest distance, among the comparison's |
#' @examples
#' study <- partialStudy(replicate(6, rPartialModel("cooperative"), simplify = FALSE))
#' summary(partialCompare(study, ~1, r = 3))
#' @export
summary.partialCompare <- function(object, ...) {
  refuse_dots(...)
  object <- check_format(object)
  settings <- object$settings
  groups <- comparison_groups(object) %||% gl(1, length(object$subjects), labels = "all")
  # Before format 5 a comparison had one distance, and kept only its scores.
  tests <- ask_study(
    "GroupMeans", counts = object[["counts"]] %||% list(object$scores), subjects = object$subjects,
    groups = as.integer(groups), level = settings[c("alpha", "adjust")]
  )
  table <- test_rows(tests)
  table$group <- rep(levels(groups), each = length(object$scores$i))
  named <- intersect(c("i", "j", "class"), names(object$scores))
  table[named] <- object$scores[named]
  columns <- c(
    "group", "i", "j", "estimate", "se", "df", "lower", "upper", "p", "p.adjusted", "n", "reason",
    intersect("class", names(table)), "r"
  )
  data.frame(table[columns], row.names = NULL)
}

# The tested variable as groups, if it has few values.
comparison_groups <- function(x) {
  values <- x$variable
  few <- !is.null(values) && is.null(dim(values)) && length(unique(values)) <= 4
  if (is.factor(values) || few) factor(values)
}
