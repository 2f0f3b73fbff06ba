# The comparison that envelopes, tests and bands share: a curve's largest deviation in standard
# errors, against those of reference curves. All of it is done on covariances.

null_descriptions <- c(
  residual = "no partial association",
  shift = "type i independent of everything else",
  shiftall = "all types independent",
  cox = "types i and j Poisson with their predicted intensities",
  csr = "complete spatial randomness and independence",
  labels = "random labelling",
  simulate = "the simulated model"
)

describe_null <- function(settings) {
  is_direct <- tested_curve(settings) == "direct"
  if (is_direct) "no direct association" else null_descriptions[[settings$null]]
}

choose_null <- function(null, simulate, options) {
  if (!is.null(simulate)) {
    if (null != "residual") {
      fail("Give {.arg null} or {.arg simulate}, not both.")
    }
    return("simulate")
  }
  if (on_labels(options) && !null %in% c("residual", "labels")) {
    refuse_with_labels(
      paste0("{.code null = \"", null, "\"}, which moves the points,"),
      "Use {.val residual} or {.val labels}, or give your own null as {.arg simulate}."
    )
  }
  null
}

# The analysis of a test's pair, whose purpose records the `null`.
test_analysis <- function(X, i, j, given, arguments, fun, blocks, null, simulate = NULL) {
  null <- check_choice(null, "null", setdiff(names(null_descriptions), "simulate"))
  options <- read_curve_options(fun, arguments, shuffling = null == "labels", blocks)
  pair_analysis(X, i, j, given, options, new_purpose("one", choose_null(null, simulate, options)))
}

# One pair's curve beside `nsim` curves of its null hypothesis.
global_test <- function(analysis, X, nsim, simulate) {
  null <- analysis$purpose$null
  r <- tested_distances(analysis, "null_distances")
  if (null == "residual") {
    terms <- block_terms(analysis, band = FALSE)
    test <- curve_test(analysis, terms$estimate, r, null = null, blocks = terms$blocks)
    return(with_reference(residual_reference(terms$values, nsim), test))
  }
  test <- curve_test(analysis, ask(analysis, "Estimate", r = r), r, null = null, blocks = NULL)
  simulator <- simulator(null, analysis, X, simulate)
  with_reference(simulated_reference(analysis, test, simulator, nsim), test)
}

check_curve_memory <- function(nsim, r) {
  check_memory(48 * nsim * max(length(r), 800), "Lower {.arg nsim}, or use fewer distances.")
}

# One pair's curve, as a test holds it. `...` are further settings.
curve_test <- function(analysis, estimate, r, ...) {
  remark_on_unseen(estimate, analysis)
  if (is.na(estimate$product)) {
    raise_failure(list(kind = "TooFewPoints"))
  }
  list(
    r = r, pair = pair_names(analysis)[, 1],
    settings = c(curve_settings(analysis, estimate), list(...)),
    product = estimate$product, covariance = estimate$partial[, 1],
    ordinary = estimate$ordinary[, 1], chance = estimate$chance[, 1]
  )
}

# A test with its reference curves, its `observed` deviations and its p-value.
with_reference <- function(reference, test) {
  nsim <- ncol(reference$curves)
  test$settings$nsim <- as.double(nsim)
  test$reference <- reference
  test$observed <- standardise(test$covariance - reference$centre, reference$error)
  simulated <- abs(standardise(reference$curves - reference$centre, reference$error))
  test$maxima <- simulated[cbind(max.col(t(simulated), "first"), seq_len(nsim))]
  test$p <- (1 + sum(test$maxima >= max(abs(test$observed)))) / (nsim + 1)
  test
}

# A list of patterns to `simulate` sets the `default` number.
check_nsim <- function(nsim, simulate = NULL, default = FALSE) {
  listed <- is.list(simulate) && !inherits(simulate, c("ppp", "ppx", "data.frame"))
  if (!is.null(simulate) && !listed && !is.function(simulate) && !is.expression(simulate)) {
    fail(
      "{.arg simulate} must be a function of the pattern, an expression, or a list of patterns.",
      x = "It is {describe_value(simulate)}."
    )
  }
  nsim <- check_number(if (listed && default) length(simulate) else nsim, "nsim", 1, whole = TRUE)
  if (listed && nsim > length(simulate)) {
    fail("{.arg nsim} is {nsim}, and {.arg simulate} holds only {length(simulate)} pattern{?s}.")
  }
  nsim
}

# The rank of the reference curve that sets a band. A curve leaves that band exactly when its
# p-value is at most `alpha`.
critical_rank <- function(alpha, nsim) {
  alpha <- check_number(alpha, "alpha", 0, 1, open = TRUE)
  rank <- min(floor(alpha * (nsim + 1) + 1e-9), nsim)
  if (rank < 1) {
    fail(
      "{nsim} simulation{?s} cannot reach a level of {alpha}.",
      i = "Set {.arg nsim} to at least {ceiling(1 / alpha - 1 - 1e-9)}."
    )
  }
  rank
}

# The `lower` and `upper` covariances around a `centre`, which the reference curves' ranks set.
ranked_limits <- function(test, centre, alpha) {
  rank <- critical_rank(alpha, test$settings$nsim)
  offset <- sort(test$maxima, decreasing = TRUE)[rank] * test$reference$error
  list(lower = centre - offset, upper = centre + offset)
}

# The rank that an envelope records. The default test needs no null curves, but other packages'
# tests of the envelope do, so there must be enough for 5%.
envelope_rank <- function(alpha, nsim, null) {
  alpha <- check_number(alpha, "alpha", 0, 1, open = TRUE)
  critical_rank(if (identical(null, "residual")) max(alpha, 0.05) else alpha, nsim)
}
