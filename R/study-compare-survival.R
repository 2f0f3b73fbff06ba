# Survival against each pair's association, by Cox's model.

survival_design <- function(frame, subjects) {
  outcome <- frame[[1]]
  if (inherits(outcome, "Surv") && attr(outcome, "type") == "mright") {
    fail(
      "The status in {.code {names(frame)[1]}} is a factor, which means competing risks.",
      i = "Say which value is the event, as in {.code Surv(time, status == \"dead\")}."
    )
  }
  if (!inherits(outcome, "Surv") || attr(outcome, "type") != "right") {
    fail(
      "The left side of {.arg formula} can only be {.code Surv(time, status)}.",
      i = "To compare groups, leave it empty: {.code ~ class}."
    )
  }
  terms <- design_matrix(frame)
  verdict <- ask_study(
    "JudgeSurvival", outcome = unclass(outcome), terms = terms, subjects = subjects
  )
  if (length(verdict$varying) > 0) {
    fail(
      "{.val {c(rep(names(frame)[1], 2), attr(terms, 'terms'))[verdict$varying]}} differs between
       the patterns of one subject, who has only one survival."
    )
  }
  if (length(verdict$confounded) > 0) {
    fail("{.val {colnames(terms)[verdict$confounded]}} is confounded with the other terms.")
  }
  if (verdict$few_events) {
    fail("{.val {names(frame)[1]}} has too few events to estimate anything.")
  }
  first <- !duplicated(subjects)
  list(
    frame = frame, subjects = subjects, term = names(frame)[1], outcome = outcome[first],
    terms = terms[first, , drop = FALSE],
    labels = data.frame(term = "log hazard ratio", level = NA_character_, reference = NA_character_)
  )
}

# As `compare_counts()`. The core gives each subject's score, and judges the fits.
compare_survival <- function(design, counts, level) {
  outcome <- design$outcome
  other <- design$terms[, -1, drop = FALSE]
  chosen <- ask_study(
    "SurvivalScores", counts = counts, subjects = design$subjects, terms = design$terms,
    events = outcome[, "status"],
    residuals = cox_model(outcome, other)$residuals %||% numeric(nrow(other))
  )
  of_pair <- function(at) {
    present <- which(!is.na(chosen$scores[, at]) & chosen$testable[at])
    scores <- cbind(chosen$scores[present, at], chosen$ordinary[present, at])
    cox_fit(outcome[present], scores, other[present, , drop = FALSE])
  }
  fits <- lapply(seq_along(chosen$testable), of_pair)
  list(
    contrasts = test_rows(ask_study("SurvivalTable", chosen = chosen, fits = fits, level = level))
  )
}

hazard_columns <- c("hazard.ratio", "hazard.lower", "hazard.upper")

# It is `NULL` if the fit fails. An adjusting term's coefficient may be infinite, as for a level
# with no event, and that is harmless.
cox_model <- function(outcome, columns, robust = FALSE) {
  formula <- if (ncol(columns) > 0) outcome ~ columns else outcome ~ 1
  tryCatch(
    suppressWarnings(survival::coxph(formula, robust = robust)), error = function(error) NULL
  )
}

# What the core needs of the fits to a pair's adjusted and ordinary `scores`.
cox_fit <- function(outcome, scores, other) {
  known <- function(value) as.double(c(value, NA)[1])
  likelihood <- function(model) known(rev(model$loglik))
  adjusted <- cox_model(outcome, cbind(scores[, 1], other), robust = TRUE)
  list(
    estimate = known(adjusted$coefficients), se = sqrt(known(adjusted$naive.var)),
    robust = sqrt(known(adjusted$var)),
    gain = 2 * (likelihood(adjusted) - likelihood(cox_model(outcome, other))),
    ordinary = known(cox_model(outcome, cbind(scores[, 2], other))$coefficients)
  )
}
