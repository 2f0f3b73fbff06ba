#' Expression, growth or death as a response to neighbours
#'
#' Does a value on the points of one type depend on which types are near them? Do T cells express
#' more of a gene beside tumour cells? Does a cherry die more often among maples, given its size and
#' its other neighbours?
#'
#' The value is regressed on the log of one plus each type's number of neighbours. The model is
#' linear for numbers, logistic for two outcomes, and log-linear for counts with an `exposure`. Each
#' type is judged given the crowding of all the neighbours, and given the other types that clearly
#' matter. Its effect is thus that of having it as a neighbour in place of the others. A type's own
#' density is one of the types.
#'
#' Plain regression would find effects everywhere, as nearby points have like values for reasons
#' that were not measured. So the model is solved by generalised estimating equations, which allow
#' for that correlation, and its errors come from comparing places. It also allows for the
#' neighbours that are missing at the edge of a plot or section. An effect is still an association,
#' and not proof of a cause. `vignette("methods", "partialK")` has the equations.
#'
#' # Own kind against others
#' With `conspecific = TRUE`, each type has three rows. `"own"` is the effect of doubling one plus
#' the neighbours of the point's own kind. `"other"` is the effect of adding that same amount of
#' other kinds instead. `"own - other"` is their difference, which crowding alone leaves at zero. It
#' is the test of conspecific density dependence. Each row has its own clearest distance, so give
#' one `r` to see them add up.
#'
#' Three more rows, whose `of` is `NA`, are the means over the types. Their intervals allow for the
#' differences between types, so they speak of the community and not of its commonest species.
#'
#' # Expression
#' Give raw counts, and name each cell's total count as `exposure`. Or give normalised values, such
#' as the log of one plus each count, with the total among `covariates`. That is several times
#' quicker for hundreds of genes.
#'
#' Segmentation gives some of a cell's molecules to the cells that touch it. A cell then seems to
#' express its neighbour's genes. `leakage = TRUE` lessens that and does not remove it, so distrust
#' any finding that is marked `leaky`. See `vignette("responses", "partialK")`.
#'
#' @inheritParams partialGraph
#' @param X This is a pattern, as for [partialK()], or a list of images from [typedPattern()].
#' @param response These are the names of columns of the marks, or a vector, table or matrix with a
#'   row for each point. A sparse matrix is never made dense. For a list of images, give names, or a
#'   list with a matrix for each. A response is numbers, or two outcomes: logical, 0 and 1, or two
#'   labels, of which the second is the event. Each column is judged by its own values, so without
#'   `exposure` a gene whose counts are all 0 or 1 is two outcomes. A point with `NA` is left out,
#'   but is still a neighbour.
#' @param of These are the types whose values are modelled. The default is each with 50 points or
#'   more. For `plot`, the types to show.
#' @param near These are the neighbouring types to report. The others are still adjusted for.
#' @param covariates,strata,mark These are as for [partialK()] with labels. A point's size or total
#'   count belongs among `covariates`.
#' @param weights This says what each neighbour counts for, such as its basal area: a number for
#'   each point, or the name of a column. They are taken relative to the mean of their type, or with
#'   `conspecific` to the mean of all the points.
#' @param r These are the distances within which neighbours are counted. The default is 1.5, 2.2 and
#'   3.2 spacings of the points, and the clearest is reported.
#' @param leakage This says whether to adjust for the same response in touching points of other
#'   types.
#' @param subject For a list of images, each one's subject, or the name of a column that
#'   [typedPattern()] kept. The subject is the unit of evidence, and by default each image is one.
#' @param mincount Types with fewer points are pooled into one neighbouring type.
#' @param conspecific If `TRUE`, neighbours are only told apart as a point's own kind and all the
#'   others. There is then no other type to adjust for, and the two tables are the same.
#' @param exposure This is each point's total count, or the name of that column. The responses must
#'   then be raw counts, and an effect is the log of a ratio of rates. A point whose total is 0 or
#'   `NA` is left out, but is still a neighbour.
#' @inheritParams figures
#' @param x,object This is a result of `partialResponse`.
#' @param which `"partial"`, or `"ordinary"` for the table that is adjusted for neither crowding nor
#'   any other type.
#' @return An object of class `partialResponse`, which keeps the data for its plots.
#'   `as.data.frame` has a row for each `response`, `of` and `near`:
#'
#'   * `effect` is the change in the mean, the log odds or the log rate when one plus the neighbours
#'     doubles.
#'   * `lower` and `upper` are its 95% interval, which leaves out zero exactly when `p` is under 5%.
#'   * `r.peak` is the distance at which the effect is clearest, and `deviation` is the test's
#'   normal
#'     deviate there. `sign` is the sign of both.
#'   * `p` allows for all the distances, and `p.adjusted` for the number of rows too. `edge` says
#'     whether that is at most `alpha`.
#'   * `n` is the number of points that have a value.
#'   * `event` names the outcome whose odds are modelled, if there are two.
#'   * `leaky` says whether the `near` type's own mean is higher by a standard deviation or more.
#'
#'   A row is `NA` if there are under 20 values, or they are all alike, or the type is never near.
#'
#'   `plot` draws a heat map of the deviations, or with `conspecific` each type's difference and its
#'   interval. Given one `response`, `of` and `near`, it draws the
#'   mean adjusted value against the number of neighbours, with the fitted effect.
#' @examples
#' X <- rPartialModel("independent", spatstat.geom::square(200))
#' pairs <- spatstat.geom::crosspairs(X, X[X$marks == "Z"], 8, what = "indices")
#' growth <- 0.5 * log1p(tabulate(pairs$i, X$n)) + rnorm(X$n)
#' found <- partialResponse(X, data.frame(growth), of = "X")
#' found
#' plot(found, "growth", "X", "Z")
#' @order 1
#' @export
partialResponse <- function(X, response, of = NULL, ..., near = NULL, covariates = NULL,
                            weights = NULL, r = NULL, leakage = FALSE, alpha = 0.05,
                            adjust = "holm", subject = NULL, strata = NULL, mark = NULL,
                            mincount = 0, conspecific = FALSE, exposure = NULL) {
  check_present(missing(X), "X")
  check_present(missing(response), "response")
  refuse_dots(...)
  check_number(alpha, "alpha", 0, 1, open = TRUE)
  check_choice(adjust, "adjust", stats::p.adjust.methods)
  options <- read_options(labels = TRUE, list(
    baseline = "labels", covariates = covariates, weights = weights, r = r, strata = strata,
    mark = mark, mincount = mincount
  ))
  if (check_flag(conspecific, "conspecific") && !is.null(near)) {
    fail(
      "With {.arg conspecific}, the neighbours are a point's own kind and all the others.",
      i = "Leave out {.arg near}."
    )
  }
  options$exposure <- exposure
  job <- response_job(read_sample(X, response, subject, options), of, near, options)
  job[c("leakage", "conspecific")] <- list(check_flag(leakage, "leakage"), conspecific)
  found <- core("Responses", job = job, alpha = alpha, adjust = adjust)
  job[c("r", "spacing")] <- found[c("r", "spacing")]
  job$kinds <- found$kinds
  job$events <- ifelse(found$binary, ifelse(is.na(job$events), "1", job$events), NA_character_)
  tables <- lapply(found[c("partial", "ordinary")], response_rows, job)
  check_tested(tables$partial, job)
  settings <- list(
    format = format_version, r = found$r, spacing = found$spacing, units = job$units,
    covariates = names(job$covariates), leakage = leakage, weighted = !is.null(weights),
    conspecific = conspecific, exposure = !is.null(exposure),
    subjects = check_optional(job$subjects, max), alpha = alpha, adjust = adjust
  )
  structure(c(tables, list(data = job, settings = settings)), class = "partialResponse")
}

response_rows <- function(rows, job) {
  types <- levels(job$type)
  data.frame(
    response = job$names[rows$response], of = types[rows$of],
    near = (job$kinds %||% types)[rows$near], rows[c("effect", "lower", "upper")],
    r.peak = rows$r_peak, p = rows$p,
    p.adjusted = rows$p_adjusted, edge = rows$edge, sign = sign(rows$deviation),
    rows[c("deviation", "n")], event = job$events[rows$response], leaky = rows$leaky
  )
}

check_tested <- function(table, job) {
  untested <- setdiff(job$names, table$response[!is.na(table$p)])
  if (length(untested) == 0) {
    return()
  }
  (if (length(untested) < length(job$names)) caution else fail)(
    "{.val {untested}} cannot be tested: in each type the values are constant or too few, or the
     covariates fix them, or no neighbour is within {.arg r}.",
    i = "Check {.arg response} and {.arg of}, and that {.arg r} is in the pattern's units.",
    i = if (!is.null(job$subjects)) "At least two subjects must have the type."
  )
}

#' @rdname partialResponse
#' @export
as.data.frame.partialResponse <- function(x, row.names = NULL, optional = FALSE, ...,
                                          which = "partial") {
  refuse_dots(...)
  check_format(x)[[which_curve(which)]]
}
