# Survival against each pair's association, by Cox's model.

# Events that must be left after one for each coefficient.
fewest_spare_events <- 4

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
  first <- !duplicated(subjects)
  for (name in names(frame)) {
    values <- as.matrix(unclass(frame[[name]]))
    if (any(values != values[which(first)[subjects], ])) {
      fail("{.val {name}} differs between the patterns of one subject, who has only one survival.")
    }
  }
  other <- design_matrix(frame)[first, , drop = FALSE]
  fit <- qr(other)
  if (fit$rank < ncol(other)) {
    fail("{.val {colnames(other)[fit$pivot[fit$rank + 1]]}} is confounded with the other terms.")
  }
  if (sum(outcome[first, "status"]) < ncol(other) + fewest_spare_events) {
    fail("{.val {names(frame)[1]}} has too few events to estimate anything.")
  }
  list(
    frame = frame, subjects = subjects, term = names(frame)[1], outcome = outcome[first],
    other = other[, -1, drop = FALSE],
    labels = data.frame(term = "log hazard ratio", level = NA_character_, reference = NA_character_)
  )
}

# As `compare_counts()`. The core gives each subject's score.
compare_survival <- function(design, scores, alpha = 0.05, adjust = "none") {
  of_subjects <- core("SubjectScores", counts = scores, subjects = design$subjects)
  of_pair <- function(at) {
    present <- which(!is.na(of_subjects[, at]))
    outcome <- design$outcome[present]
    score <- of_subjects[present, at]
    test <- if (sum(outcome[, "status"]) < ncol(design$other) + 1 + fewest_spare_events) {
      untested("too few subjects with the pair had an event")
    } else {
      cox_test(outcome, score, design$other[present, , drop = FALSE])
    }
    data.frame(test, df = NA_real_, n = length(present), deviation = stats::sd(score))
  }
  table <- do.call(rbind, lapply(seq_len(ncol(of_subjects)), of_pair))
  table$p.adjusted <- stats::p.adjust(table$p, adjust)
  level <- alpha / if (adjust == "none") 1 else max(sum(!is.na(table$p)), 1)
  margin <- stats::qnorm(1 - alpha / 2) * table$error
  table$lower <- table$estimate - margin
  table$upper <- table$estimate + margin
  table$detectable <- (stats::qnorm(1 - level / 2) + stats::qnorm(0.8)) * table$error
  table[hazard_columns] <- exp(table[c("estimate", "lower", "upper")] * table$deviation)
  list(contrasts = table)
}

hazard_columns <- c("hazard.ratio", "hazard.lower", "hazard.upper")

untested <- function(reason) {
  list(estimate = NA_real_, se = NA_real_, error = NA_real_, p = NA_real_, reason = reason)
}

# The `error` is the one that the p-value implies, so that an interval agrees with it.
cox_test <- function(outcome, score, other) {
  # An adjusting term's coefficient may be infinite, as for a level with no event. That is harmless.
  fit <- function(formula, ...) {
    tryCatch(suppressWarnings(survival::coxph(formula, ...)), error = identity)
  }
  adjusted <- ncol(other) > 0
  with_score <- fit(if (adjusted) outcome ~ score + other else outcome ~ score, robust = TRUE)
  without <- fit(if (adjusted) outcome ~ other else outcome ~ 1)
  se <- sqrt(with_score$naive.var[1] %||% NA)
  if (inherits(without, "error") || !isTRUE(se > 0 && se * stats::sd(score) < 10)) {
    return(untested("Cox's model did not converge"))
  }
  estimate <- stats::coef(with_score)[[1]]
  # With few events any one test can be too bold, so all must agree. The robust one is needed where
  # the hazard depends on abundance, as the size of a score does.
  gain <- 2 * (max(with_score$loglik) - max(without$loglik))
  statistic <- min(gain, estimate^2 / c(se^2, with_score$var[1]))
  list(
    estimate = estimate, se = se, error = max(se, abs(estimate) / sqrt(max(statistic, 1e-12))),
    p = stats::pchisq(statistic, 1, lower.tail = FALSE), reason = NA_character_
  )
}
