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
test_analysis <- function(X, i, j, given, arguments, fun, null, simulate = NULL) {
  null <- check_choice(null, "null", setdiff(names(null_descriptions), "simulate"))
  options <- read_curve_options(fun, arguments, shuffling = null == "labels")
  null <- choose_null(null, simulate, options)
  purpose <- new_purpose("one", null, dk_multiple = if (null == "residual") 1)
  pair_analysis(X, i, j, given, options, purpose)
}

# One pair's curve beside `nsim` curves of its null hypothesis.
global_test <- function(analysis, X, fun, nsim, blocks, simulate) {
  null <- analysis$purpose$null
  check_curve_memory(nsim, analysis$options[["r"]])
  if (is_counted(analysis, null)) {
    return(counted_test(analysis, fun, nsim, blocks))
  }
  r <- test_distances(analysis)
  blocks <- if (null == "residual") choose_blocks(blocks, analysis)
  estimate <- estimate_for_test(analysis, fun, r)
  reference <- if (null == "residual") {
    residual_reference(estimate, r, blocks, nsim)
  } else {
    simulated_reference(estimate, r, simulator(null, estimate$analysis, X, simulate), nsim)
  }
  settings <- c(estimate$settings, list(null = null, blocks = blocks))
  with_reference(reference, curve_test(estimate, r, settings))
}

check_curve_memory <- function(nsim, r) {
  check_memory(48 * nsim * max(length(r), 800), "Lower {.arg nsim}, or use fewer distances.")
}

estimate_for_test <- function(analysis, fun, r) {
  estimate <- estimate_covariances(analysis, fun, r)
  if (is.na(estimate$product)) {
    refuse_too_few()
  }
  estimate
}

# One pair's curve, as a test holds it.
curve_test <- function(estimate, r, settings) {
  list(
    r = r, pair = pair_names(estimate$analysis)[, 1], settings = settings,
    product = estimate$product, covariance = estimate$partial[, 1],
    ordinary = estimate$ordinary[, 1]
  )
}

# A test with its reference curves, its `observed` deviations and its p-value.
with_reference <- function(reference, test) {
  nsim <- ncol(reference$curves)
  test$settings$nsim <- as.double(nsim)
  test$reference <- reference
  if (!is.null(reference$counts)) {
    test[c("observed", "p")] <- reference$counts[c("deviations", "p")]
    return(test)
  }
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

# How far the band's lower (`side` -1) or upper (1) limit lies from its centre.
band_offset <- function(test, rank, side) {
  side * sort(test$maxima, decreasing = TRUE)[rank] * test$reference$error
}

# The covariance at that limit of an envelope.
envelope_limit <- function(test, alpha, side) {
  if (!is.null(test$reference$counts)) {
    return(counted_limit(test, alpha, side))
  }
  test$reference$centre + band_offset(test, critical_rank(alpha, test$settings$nsim), side)
}

# The rank that an envelope records. The default test needs no null curves, but other packages'
# tests of the envelope do, so there must be enough for 5%.
envelope_rank <- function(alpha, nsim, null) {
  alpha <- check_number(alpha, "alpha", 0, 1, open = TRUE)
  critical_rank(if (identical(null, "residual")) max(alpha, 0.05) else alpha, nsim)
}

# Covariances on the scale of the summary function.
on_scale <- function(test, covariance) {
  summarise(covariance + 0 * test$r, test$product, test$r, test$settings)
}
