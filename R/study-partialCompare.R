#' Which associations differ between subjects
#'
#' Tests every pair's association against a group, a trend or survival, and allows for the number
#' of tests. Several distances are tried, and each row reports its clearest.
#' With `~ 1` it finds the pairs that are associated across the whole cohort.
#'
#' In each pattern, the pairs of points observed within `r` are compared with those predicted: see
#' [partialScores()]. The model is for the log of that ratio. It is fitted to the counts themselves,
#' so a group that merely has fewer cells of a type, or smaller images, does not seem to differ.
#' A *partial* association does change when an adjusting type becomes rarer, as there is then less
#' to adjust for. `which = "ordinary"` is free of that. A *direct* association also depends a little
#' on the two types' shares and the image's size, so its comparison is adjusted for those. A type
#' seems less clustered in a small image, so in every answer one type with itself is adjusted for
#' the image's size.
#'
#' One case needs care in every answer. A type that fills regions of its own, as tumour cells do,
#' has a ratio with itself of about one over its share. If `$abundance` shows that its share
#' differs, add the log of that share to the formula before you report such a row.
#'
#' A row's p-value and interval allow for all the distances that were tried. Its estimate is that of
#' the clearest distance, and so tends to be too large when the evidence is weak. With one distance,
#' `p` is that of Student's t for `estimate / se`, with `df` degrees of freedom.
#'
#' The formula's first term is tested, and the others are adjusted for. Every two levels of a factor
#' are compared, wherever both have the pair. With three or more, the whole term is tested too. To
#' test an interaction, write it first: `~ time:arm + time + arm`. A number is a trend, so with
#' groups coded 0 and 1 the estimate is that of 1 against 0, and `level` and `reference` are `NA`.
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
#' @param formula This is a formula such as `~ class`, `~ dose + age`, `~ 1` or `Surv(days, status)
#'   ~ age`. It may name the columns that [typedPattern()] kept or that a hyperframe had, the
#'   study's `group`, and `data`.
#' @param r This is one distance, or several. The default is nine, from a quarter of the points'
#'   spacing to four spacings, whatever the groups. A pair is not tested at a distance where chance
#'   would give the whole cohort fewer than ten pairs of points.
#' @param data This is a data frame with a row for each pattern or subject. It is matched by the
#'   columns that name those, such as `by`'s or `pattern`, or else by its row names, or else in
#'   order.
#' @param adjust This is a method of [stats::p.adjust()]. `"holm"` controls the chance of any false
#'   finding, and `"BH"` the share of findings that are false.
#' @param subject This is each pattern's subject, or the name of a column, if the study was not
#'   given them.
#' @param pairs This is a table with two columns of types. Only these pairs are tested and allowed
#'   for. With a third column, the pairs that share its value are pooled into one row, by adding
#'   their counts.
#' @param x,object This is a result of `partialCompare`.
#' @param i,j This is a pair to plot, or as `i` a class of pairs. A style that shows one pair takes
#'   the clearest by default.
#' @param style This says what to draw.
#'   * `"heatmap"`: every pair's estimate. Grey is a pair that was not tested.
#'   * `"intervals"`: the clearest 30 rows, with their intervals. It is the default for chosen
#'     `pairs`.
#'   * `"scores"`: one pair, with each subject's log ratio as a dot that is larger the more it
#'     weighs. A triangle is a subject with no such pair. The bars differ by the table's estimates.
#'   * `"survival"`: one pair's Kaplan-Meier curves, for the subjects above and below its median
#'     score.
#'   * `"network"`: each group's consensus graph, which is the significant pairs of
#'     [summary()][summary.partialCompare].
#' @param term This is the contrast to show. By default all are.
#' @param types These are the types to show.
#' @param group These are the groups whose own associations a heat map or network shows.
#' @inheritParams figures
#' @param overall This says whether to give the tests of the whole term, with a row for each pair.
#' @param row.names,optional These are ignored.
#' @param ... For `plot`, these are the arguments of [figures]. Otherwise any is an error.
#' @return An object of class `partialCompare`. `as.data.frame` has a row for each pair and
#'   contrast, at that row's clearest distance `r`.
#'   * `i` and `j` are the types, and `term` names the contrast. Pooled `pairs` have a `class`
#'     instead. For a factor, the estimate is for `level` less `reference`.
#'   * `estimate` is the change in the log of observed over predicted pairs, or the log hazard ratio
#'     for a unit of score. `lower` and `upper` are its interval at `alpha`, and `se` is its
#'     standard error, with `df` degrees of freedom.
#'   * `p` allows for all the distances, and `p.adjusted` also for the number of rows.
#'   * `detectable` is the least true value that had an 80% chance of being found.
#'   * `ordinary` is the estimate at the same distance with no type adjusted for.
#'   * `hazard.ratio` is for one standard deviation of the score, and lies between `hazard.lower`
#'   and
#'     `hazard.upper`.
#'   * `n` counts the subjects that have the pair, and `reason` says why a row has no test.
#'
#'   With `overall = TRUE` it has an F `statistic` on `df1` and `df` degrees of freedom instead.
#'
#'   The comparison's `$abundance` applies the same design to each type's share of the points, and
#'   so shows composition beside arrangement. It has `type` in place of `i` and `j`, and its
#'   `estimate` is a change in the log of that share.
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
  r <- check_score_distances(r %||% study_plan(study)$distances, study$r, several = TRUE)
  found <- study_counts(study, r, which)
  tested <- if (is.null(pairs)) {
    list(counts = found$counts, columns = study_columns(study))
  } else {
    chosen_counts(found$counts, pairs, study)
  }
  compare <- if (is.null(design$outcome)) compare_counts else compare_survival
  level <- list(alpha = alpha, adjust = adjust)
  tests <- compare(design, tested$counts, level)
  table <- contrast_table(tests$contrasts, design$labels, tested$columns, which)
  if (all(is.na(table$p))) {
    fail(
      "No pair could be tested against {.val {design$term}}.",
      x = "For the first, {table$reason[1]}."
    )
  }
  clearest <- clearest_counts(tested$counts, tests$contrasts, nrow(design$labels))
  structure(
    list(
      table = table, types = study$types, scores = with_scores(clearest, study, tested$columns),
      counts = tested$counts, subjects = design$subjects, variable = design$frame[[1]],
      design = design[intersect(c("columns", "contrasts", "subjects"), names(design))],
      overall = if (nrow(design$labels) > 1) overall_table(tests$overall, tested$columns),
      abundance = if (!is.null(design$frame)) {
        abundance_table(compare(design, list(found$abundance), level), design$labels, study$types)
      },
      settings = list(
        format = format_version, formula = deparse1(formula), term = design$term, r = r,
        which = which, alpha = alpha, adjust = adjust, within = isTRUE(design$within),
        chosen = !is.null(pairs), units = study$results[[1]]$settings$units
      )
    ),
    class = "partialCompare"
  )
}

# Each pair's counts at the distance of the clearest of its `contrasts`.
clearest_counts <- function(counts, tests, contrasts) {
  pair <- (seq_len(nrow(tests)) - 1) %/% contrasts + 1
  ranked <- order(pair, tests$p)
  clearest <- counts_of_columns(counts, unique(pair), tests$distance[ranked[!duplicated(pair)]])
  if (length(counts) == 1) replace(clearest, "r", counts[[1]]$r) else clearest
}

# `tests` has a row for each of the `columns` of the counts, and each contrast in `labels`.
contrast_table <- function(tests, labels, columns, which) {
  pair <- rep(seq_along(columns$i), each = nrow(labels))
  labels <- labels[rep_len(seq_len(nrow(labels)), length(pair)), ]
  table <- data.frame(
    i = columns$i[pair], j = columns$j[pair], labels["term"],
    tests[c("estimate", "se", "df", "p", "p.adjusted", "n", "reason")],
    labels[c("level", "reference")],
    tests[c("lower", "upper", "detectable", intersect(hazard_columns, names(tests)))],
    row.names = NULL
  )
  table$class <- columns$class[pair]
  table$ordinary <- if (which != "ordinary") tests$ordinary
  table$r <- tests$r
  table
}

overall_table <- function(tests, columns) {
  table <- data.frame(
    columns[c("i", "j")], tests[c("statistic", "df1", "df", "p", "p.adjusted", "n", "reason")]
  )
  table$class <- columns$class
  table$r <- tests$r
  table
}

abundance_table <- function(tests, labels, types) {
  table <- contrast_table(tests$contrasts, labels, list(i = types, j = types), "ordinary")
  data.frame(type = table$i, table[!names(table) %in% c("i", "j", "r")])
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
    capitalise(settings$which), " association ", describe_distances(settings), ", for ",
    length(x$subjects), " patterns of ", max(x$subjects), " subjects: ", settings$formula,
    if (settings$within) ", compared within subjects", "."
  ))
  table$contrast <- contrast_names(table)
  survival <- !is.null(table$hazard.ratio)
  shown <- c(
    if (anyNA(table$reference)) "term"[!survival] else "contrast",
    if (survival) hazard_columns else c("estimate", "lower", "upper", "ordinary"),
    if (length(settings$r) > 1) "r"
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
  say(describe_abundance(x[["abundance"]], settings))
  invisible(x)
}

describe_distances <- function(settings) {
  r <- settings$r
  longest <- format_distance(max(r), settings$units)
  if (length(r) == 1) {
    return(paste("within r =", longest))
  }
  paste("at the clearest of", length(r), "distances from", format_number(min(r)), "to", longest)
}

describe_abundance <- function(table, settings) {
  if (is.null(table)) {
    return(NULL)
  }
  found <- unique(table$type[which(table$p.adjusted <= settings$alpha)])
  paste0(
    "Composition: ",
    if (length(found) == 0) "no type's share of the points goes clearly with " else
      paste0("the share of ", list_names(found), " goes with "),
    settings$term, ". The table $abundance has each type's test."
  )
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
