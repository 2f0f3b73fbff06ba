#' Envelopes, tests and confidence bands
#'
#' `partialEnvelope` draws a band that the whole curve stays within, with probability
#' `1 - alpha`, if the null hypothesis holds. `partialTest` gives the p-value of that same test.
#' `partialBand` gives a confidence band around the estimate. Against space it is a bootstrap of
#' spatial blocks. For labels it is the interval of the partial effect, at every distance at once.
#'
#' Between two types, the default test compares the pairs of points observed within each distance
#' with the pairs that the other types and covariates predict. The statistic is the largest
#' deviation in standard errors, over the distances tested. [partialGraph()] uses the same test, so
#' all three functions give a pair the same p-value, and none needs random numbers for it. K, L and
#' C give the same test too.
#'
#' The curve leaves the envelope exactly when the p-value is at most `alpha`, and the envelope lies
#' around `theo`, which is no association.
#'
#' # Direct or partial
#' By default the *direct* answer is tested, which also allows for each type's own patches. It is
#' the test of a graph's edges, and has the most power. `which = "partial"` tests the curve of
#' [partialK()] itself. That curve moves with every chance overlap of broad patches, so its envelope
#' is wider. Within one type there is only the partial answer.
#'
#' With labels, the partial test's null is that the other types and covariates explain *all* of the
#' pair's association, linearly. Types compete for places, and that is not removed. So the null can
#' hold for types that fill a small share of the points, or that are not patchy. Two common, patchy
#' types may repel in this test although they take no notice of each other.
#'
#' # Other tests
#' Within one type against space, and with any other `null`, the curve is compared with null curves.
#' There the envelope and the test agree after the same [set.seed()].
#'
#' In `partialTest`, `j` may name a covariate. That asks whether type `i` follows it, given the
#' other types and covariates. A factor has one test for all its levels.
#'
#' # Null hypotheses
#' * `"residual"`: **no partial association** between `i` and `j`, whatever either does with the
#'   other types. Within one type, it is that the type's residuals are uncorrelated. No pattern is
#'   simulated. Its error rate is known from simulation, not from proof: see
#'   `vignette("inference", "partialK")`.
#' * `"shift"`: type `i` is **independent of all other types and covariates**. It is shifted at
#'   random on a torus.
#' * `"shiftall"`: **all types are independent** of each other and of the covariates. Each is
#'   shifted.
#' * `"cox"`: types `i` and `j` are **independent Poisson processes given the rest**, with the
#'   intensities from [partialIntensity()], cut off at 0.
#' * `"csr"`: every type is **uniform and independent**, with its observed count.
#' * `"labels"`: **the types are dealt at random** over the points, within any `strata` and the
#'   classes of any factor among `covariates`. This and `"residual"`
#'   are the nulls that `baseline = "labels"` allows.
#'
#' All but the first are stronger than no partial association, so they can be rejected where that
#' holds. Each keeps the window and the settings. On a window that is not a box, a shifted point
#' that lands outside is shifted again until it is inside, so the shifts are approximate. The
#' simulations run under the current [future::plan()], with the same results under any.
#'
#' @inheritParams partialK
#' @inheritParams partialPairs
#' @param given These are the names of the types and covariates to adjust for. `NULL` is all the
#'   others.
#' @param i,j These are types, by name or position, as for [partialK()].
#' @param ... These are further arguments of [partialK()]. By default distances are tested up to the
#'   usable range, and at most 0.15 of the window's width. They are 16 in geometric steps, or 33 in
#'   even steps where null curves decide. For labels they are 1.5, 2.2 and 3.2 spacings of the
#'   points, and a band has 7 from 1 to 4. For `plot`, they are those of [figures], or with a
#'   formula those of [spatstat.explore::plot.fv()]. Between two types against space, a `kmax` may
#'   be raised or lowered to suit the test, and `settings$tested.kmax` records the one used.
#' @param which This is the answer to test between two types, `"direct"` or `"partial"`.
#' @param null This is the null hypothesis, one of those listed below.
#' @param nsim This is the number of null curves.
#' @param simulate This is your own null, in place of `null`: a function that makes a pattern from
#'   `X`, an expression that makes one, or a list of patterns. A list sets the default `nsim`. Each
#'   pattern is analysed with the data's settings.
#' @param alpha This is the significance level, or one less the band's confidence.
#' @param blocks This is the number of spatial blocks in which the evidence is compared between
#'   places. Between two types against space it is the most that are used, by default 1024. Within
#'   one type the default is 64, for a band it is 36, and both rise to 400 for large patterns. For
#'   labels blocks hold about 150 points each, and number 4 to 256.
#' @param x,object This is a result of `partialEnvelope`.
#' @param fmla This is a plot formula for spatstat's own method, such as `. - r ~ r`. By default the
#'   curve is drawn as a ratio to no association.
#' @param main This is the plot's title. The default gives the types and the p-value.
#' @return `partialEnvelope` gives a spatstat `envelope`. At each distance `r`, `obs` is the tested
#'   curve, and `lo` and `hi` are its limits around the centre `mmean`. For the default null that
#'   centre is `theo`. `partial` is the partial curve, whichever was tested. The `settings` hold
#'   `p.value`, and every setting of the test.
#'   It keeps its null curves, as [spatstat.explore::mad.test()],
#'   [spatstat.explore::dclf.test()] and the GET package expect. `plot` marks where the curve
#'   leaves the band. `pool` joins the null curves of several envelopes of the same data.
#'
#'   `partialTest` gives an `htest`. Its `estimate` is the distance of the largest deviation, and
#'   that deviation in standard errors: positive for attraction. For a factor, each level's
#'   deviation follows, positive where the type is more common than predicted. Last is the `effect`,
#'   as in [partialGraph()], from the pairs `observed` and `predicted` at that distance. Where no
#'   null curves are drawn, `conf.int` is its interval.
#'
#'   `partialBand` gives the table of [partialK()], with further columns `lo` and `hi`.
#' @examples
#' set.seed(1)
#' X <- rPartialModel("antagonistic", spatstat.geom::square(150))
#' plot(partialEnvelope(X, "X", "Y"))
#' partialTest(X, "X", "Y")
#' plot(partialBand(X, "X", "Y"), . - r ~ r)
#' partialTest(X, "X", "Y", null = "shift", nsim = 39)
#' @export
partialEnvelope <- function(X, i = NULL, j = i, given = NULL, ..., fun = "L", null = "residual",
                            nsim = 999, alpha = 0.05, blocks = NULL, simulate = NULL,
                            which = "direct") {
  check_present(missing(X), "X")
  nsim <- check_nsim(nsim, simulate, missing(nsim))
  envelope_rank(alpha, nsim, if (is.null(simulate)) null)
  analysis <- test_analysis(X, i, j, given, list(...), fun, blocks, null, simulate)
  check_curve_memory(nsim, analysis$options[["r"]])
  which <- tested_answer(analysis, which, missing(which))
  parts <- if (is_counted(analysis)) {
    counted_envelope(analysis, which, nsim, alpha)
  } else {
    ranked_envelope(global_test(analysis, X, nsim, simulate), alpha)
  }
  new_envelope(parts, alpha, data_name(substitute(X)))
}

# The parts of an envelope whose limits the null curves' ranks set. It keeps its `test`, for
# pooling.
ranked_envelope <- function(test, alpha) {
  limits <- ranked_limits(test, test$reference$centre, alpha)
  curves <- list(
    obs = test$covariance, mmean = test$reference$centre, lo = limits$lower, hi = limits$upper,
    partial = test$covariance
  )
  columns <- lapply(curves, on_scale, test = test)
  if (test$settings$null == "residual") {
    columns <- c(
      columns["obs"], list(theo = theoretical(test)), columns[c("lo", "hi", "mmean", "partial")]
    )
  }
  null_curves <- on_scale(test, test$reference$curves)
  c(
    test[c("r", "pair", "settings", "p")],
    list(columns = columns, null_curves = null_curves, test = test)
  )
}

new_envelope <- function(parts, alpha, name) {
  rank <- envelope_rank(alpha, parts$settings$nsim, parts$settings$null)
  settings <- c(parts$settings, list(alpha = alpha, p.value = parts$p))
  labels <- column_labels[names(parts$columns), ]
  labels["obs", ] <- gsub("partial", tested_curve(settings), labels["obs", ])
  result <- new_fv(parts$r, parts$columns, parts$pair, settings, labels = labels)
  structure(
    result,
    dotnames = c("obs", names(parts$columns)[2], "hi", "lo"), shade = shading(result),
    alim = range(parts$r), simfuns = null_curves_fv(parts),
    einfo = envelope_info(parts, rank, name),
    test = parts$test, class = c("partialEnvelope", "envelope", "fv", "data.frame")
  )
}

# Before format 5 it was always the partial one.
tested_curve <- function(settings) settings$which %||% "partial"

data_name <- function(expression) substr(deparse(expression, nlines = 1), 1, 60)

null_curves_fv <- function(parts) {
  numbers <- seq_len(parts$settings$nsim)
  curves <- parts$null_curves
  columns <- stats::setNames(lapply(numbers, function(n) curves[, n]), paste0("sim", numbers))
  labels <- cbind(paste0("{%s[%s]^{sim", numbers, "}}"), paste("null curve", numbers))
  new_fv(parts$r, columns, parts$pair, parts$settings[c("fun", "range", "units")], labels = labels)
}

# The record that spatstat keeps with an envelope, and reads back in its tests.
envelope_info <- function(parts, rank, name) {
  nsim <- parts$settings$nsim
  list(
    call = "partialEnvelope", Yname = name, valname = "partial", csr = FALSE, csr.theo = FALSE,
    use.theory = FALSE, pois = FALSE, simtype = "funs", constraints = "", nrank = rank,
    nsim = nsim, Nsim = nsim, global = TRUE, ginterval = range(parts$r), dual = FALSE, nsim2 = 0,
    VARIANCE = FALSE, nSD = NULL, alternative = "two.sided", scale = NULL, clamp = FALSE,
    use.weights = FALSE, do.pwrong = FALSE, gaveup = FALSE
  )
}

#' @export
pool.partialEnvelope <- function(...) {
  envelopes <- lapply(list(...), check_format)
  question <- function(x) {
    list(x$r, x$obs, attr(x, "settings")[c("i", "j", "fun", "null", "which", "blocks")])
  }
  is_same <- function(x) isTRUE(all.equal(question(x), question(envelopes[[1]])))
  is_whole <- function(x) identical(attr(x, "simfuns")$r, x$r)
  if (!all(vapply(envelopes, is_same, NA), vapply(envelopes, is_whole, NA))) {
    fail(
      "Only whole envelopes of the same data, distances and null can be pooled.",
      i = "For more null curves, raise {.arg nsim}. For several patterns, use {.fn partialStudy}."
    )
  }
  alpha <- attr(envelopes[[1]], "settings")$alpha
  ranked <- is_ranked(envelopes[[1]])
  parts <- if (ranked) pooled_ranks(envelopes, alpha) else pooled_curves(envelopes)
  new_envelope(parts, alpha, attr(envelopes[[1]], "einfo")$Yname)
}

# Whether null curves set the limits. Before format 5, one that they did not set kept a test too.
is_ranked <- function(x) !is.null(attr(x, "test")) && is.null(attr(x, "test")$reference$counts)

pooled_ranks <- function(envelopes, alpha) {
  tests <- lapply(envelopes, attr, "test")
  first <- tests[[1]]
  reference <- first$reference
  reference$curves <- do.call(cbind, lapply(tests, function(test) test$reference$curves))
  if (first$settings$null != "residual") {
    reference <- exchangeable_reference(first$covariance, reference$curves)
  }
  ranked_envelope(with_reference(reference, first), alpha)
}

# The limits and the p-value stay as they are.
pooled_curves <- function(envelopes) {
  settings <- attr(envelopes[[1]], "settings")
  curves <- do.call(
    cbind, lapply(envelopes, function(x) as.matrix(attr(x, "simfuns"))[, -1, drop = FALSE])
  )
  changed <- list(nsim = as.double(ncol(curves)), alpha = NULL, p.value = NULL, i = NULL, j = NULL)
  list(
    r = envelopes[[1]]$r, pair = c(settings[["i"]], settings[["j"]]), p = settings$p.value,
    settings = utils::modifyList(settings, changed),
    columns = as.list(as.data.frame(envelopes[[1]]))[-1], null_curves = unname(curves)
  )
}

outside_band <- function(x) x$obs < x$lo | x$obs > x$hi

#' @rdname partialEnvelope
#' @export
print.partialEnvelope <- function(x, ...) {
  check_format(x)
  settings <- attr(x, "settings")
  if (is.null(settings$p.value) || !all(c("obs", "lo", "hi") %in% names(x))) {
    return(NextMethod())
  }
  exits <- x$r[which(outside_band(x))]
  say(
    paste0(
      "Global ", format_count(100 * (1 - settings$alpha)),
      "% envelope of the ", tested_curve(settings), " ", settings$fun, " function of ",
      describe_pair(settings),
      if (is_ranked(x)) paste(", from", settings$nsim, "null curves"),
      "."
    ),
    paste0("Null hypothesis: ", describe_null(settings), "."),
    paste0(
      if (length(exits) == 0) "The curve stays within it" else "The curve leaves it between r = ",
      if (length(exits) > 0) {
        paste(format_number(min(exits)), "and", format_distance(max(exits), settings$units))
      },
      ", and p = ", format(signif(settings$p.value, 2)), "."
    ),
    partial_caveat(settings, x$obs - x$lo),
    describe_adjustment(settings), describe_settings(settings), describe_cautions(settings, x$r)
  )
  invisible(x)
}

#' @export
summary.partialEnvelope <- function(object, ...) {
  # spatstat would describe simulations, and the default test runs none.
  if (is_simulated(object)) NextMethod() else print(object)
}

# mad.test() and dclf.test() come through here.
#' @importFrom spatstat.explore envelope
#' @export
envelope.partialEnvelope <- function(Y, ...) {
  if (!is_simulated(Y)) {
    caution(
      "This takes the envelope's null curves with one scale for all distances, so the longest
       decide. It can miss an association at short range.",
      i = "The envelope's own test allows for that, and gives p =
           {format(signif(attr(Y, 'settings')$p.value, 2))}. Report that one, from
           {.fn partialTest}."
    )
  }
  NextMethod()
}

is_simulated <- function(x) !identical(attr(x, "settings")$null, "residual")

#' @rdname partialEnvelope
#' @export
partialBand <- function(X, i = NULL, j = i, given = NULL, ..., fun = "L", nsim = 999, alpha = 0.05,
                        blocks = NULL) {
  check_present(missing(X), "X")
  critical_rank(alpha, check_nsim(nsim))
  analysis <- test_analysis(X, i, j, given, list(...), fun, blocks, "residual")
  band <- (if (is_counted(analysis)) counted_band else bootstrap_band)(analysis, nsim, alpha)
  settings <- c(band$settings, list(alpha = alpha))
  banded(new_fv(band$r, band$columns, pair_names(analysis)[, 1], settings))
}

banded <- function(curve) {
  structure(curve, dotnames = c("partial", "ordinary", "theo", "hi", "lo"), shade = shading(curve))
}

# spatstat cannot shade at a single distance.
shading <- function(curve) if (nrow(curve) > 1) c("lo", "hi")
