# One pair's scores against a design. Each fit gives a row for each tested coefficient.

fit_rows <- function(term, n, estimate = NA_real_, se = NA_real_, df = NA_real_, p = NA_real_,
                     reason = NA_character_) {
  list2DF(lapply(
    list(term = term, estimate = estimate, se = se, df = df, p = p, n = n, reason = reason),
    function(column) rep_len(unname(column), length(term))
  ))
}

design_rows <- function(design, rows) {
  design$subjects <- design$subjects[rows]
  design[c("tested", "other")] <- lapply(
    design[c("tested", "other")], function(x) x[rows, , drop = FALSE]
  )
  design
}

# The design's columns and the scores, on the scale on which all have equal weight.
weighted_problem <- function(design, scores, weights) {
  columns <- cbind(scores, design$other, design$tested)
  if (design$within) {
    columns <- within_subjects(columns, design$subjects, weights)
  }
  columns <- columns * sqrt(weights)
  fit <- qr(columns[, -1, drop = FALSE])
  spare <- length(scores) - fit$rank - design$within * length(unique(design$subjects))
  list(fit = fit, scores = columns[, 1], residuals = qr.resid(fit, columns[, 1]), spare = spare)
}

# The variance between patterns beyond that of counting, by DerSimonian and Laird's moments.
extra_variance <- function(design, scores, variances) {
  # A start that is nearer to equal weights keeps a few huge images from deciding.
  weights <- 1 / (variances + stats::median(variances))
  problem <- weighted_problem(design, scores, weights)
  free <- 1 - rowSums(qr.Q(problem$fit)[, seq_len(problem$fit$rank), drop = FALSE]^2) -
    design$within * weights / stats::ave(weights, design$subjects, FUN = sum)
  excess <- sum(problem$residuals^2) - sum(free * weights * variances)
  max(excess / max(sum(free * weights), 1e-12), 0)
}

# A subject counts by its precision, and shares that among its patterns by theirs.
score_weights <- function(design, scores, variances) {
  extra <- extra_variance(design, scores, variances)
  weights <- 1 / (variances + extra)
  if (design$within) {
    return(weights)
  }
  total <- function(x) stats::ave(x, design$subjects, FUN = sum)
  weights / total(weights) / (extra + 1 / total(1 / variances))
}

fit_linear <- function(design, scores, variances) {
  known <- is.finite(scores) & is.finite(variances)
  design <- design_rows(design, known)
  if (sum(known) < 2) {
    return(fit_rows(colnames(design$tested), sum(known), reason = "too few subjects have the pair"))
  }
  fit <- fit_weighted(design, scores[known], score_weights(design, scores[known], variances[known]))
  fit$reason[!is.na(fit$reason)] <- "too few subjects have the pair"
  fit
}

# Weighted least squares. The error is the larger of the model's and Bell and McCaffrey's, which
# takes each subject as one unit of evidence and allows any variances. For two groups that is
# Welch's test, and for pairs the paired t test.
fit_weighted <- function(design, scores, weights) {
  problem <- weighted_problem(design, scores, weights)
  fit <- problem$fit
  terms <- colnames(design$tested)
  n <- length(unique(design$subjects))
  used <- seq_len(fit$rank)
  places <- match(ncol(design$other) + seq_along(terms), fit$pivot[used])
  if (anyNA(places) || problem$spare < 1) {
    reason <- if (anyNA(places)) {
      "it is confounded with other terms"
    } else {
      "there are too few subjects"
    }
    return(fit_rows(terms, n, reason = reason))
  }
  basis <- qr.Q(fit)[, used, drop = FALSE]
  contrasts <- basis %*% t(backsolve(qr.R(fit)[used, used], diag(fit$rank)))[, places, drop = FALSE]
  inflated <- undo_leverage(contrasts, basis, design$subjects)
  of_term <- function(at) {
    own <- inflated[, at]
    if (anyNA(own)) {
      return(fit_rows(terms[at], n, reason = "it rests on a single subject"))
    }
    overlaps <- diag(c(rowsum(own^2, design$subjects)), n) -
      tcrossprod(rowsum(basis * own, design$subjects))
    df <- sum(diag(overlaps))^2 / sum(overlaps^2)
    se <- sqrt(max(
      sum(rowsum(own * problem$residuals, design$subjects)^2),
      sum(contrasts[, at]^2) * sum(problem$residuals^2) / problem$spare
    ))
    estimate <- sum(contrasts[, at] * problem$scores)
    fit_rows(terms[at], n, estimate, se, df, 2 * stats::pt(-abs(standardise(estimate, se)), df))
  }
  do.call(rbind, lapply(seq_along(terms), of_term))
}

# Each subject's part of the contrasts, enlarged as the fit shrinks its residuals. NA where that
# subject alone decides a contrast, and so leaves no residual to judge it by.
undo_leverage <- function(contrasts, basis, subjects) {
  least <- rep(1e-6 * sqrt(colSums(contrasts^2)), each = nrow(contrasts))
  undo <- function(parts, left, least) {
    parts * ifelse(left > 1e-8, 1 / sqrt(abs(left)), 0) +
      ifelse(left <= 1e-8 & abs(parts) > least, NA, 0)
  }
  least <- matrix(least, nrow(contrasts))
  inflated <- undo(contrasts, 1 - rowSums(basis^2), least)
  for (rows in Filter(function(rows) length(rows) > 1, split(seq_along(subjects), subjects))) {
    left <- eigen(diag(length(rows)) - tcrossprod(basis[rows, , drop = FALSE]), symmetric = TRUE)
    parts <- crossprod(left$vectors, contrasts[rows, , drop = FALSE])
    inflated[rows, ] <- left$vectors %*% undo(parts, left$values, least[rows, , drop = FALSE])
  }
  inflated
}

# A design for the mean score of some subjects.
mean_design <- function(subjects) {
  ones <- matrix(1, length(subjects), dimnames = list(NULL, "mean"))
  list(subjects = subjects, within = FALSE, tested = ones, other = ones[, 0])
}

# Events that must be left after one for each coefficient.
fewest_spare_events <- 4

# Cox's model, on each subject's score drawn toward the mean as far as it is imprecise.
fit_survival <- function(design, scores, variances) {
  known <- is.finite(scores) & is.finite(variances)
  subjects <- design$subjects[known]
  present <- sort(unique(subjects))
  outcome <- design$outcome[present]
  failed <- function(reason) fit_rows("log hazard ratio", length(present), reason = reason)
  if (sum(outcome[, "status"]) < ncol(design$other) + 1 + fewest_spare_events) {
    return(failed("too few subjects with the pair had an event"))
  }
  weights <- score_weights(mean_design(subjects), scores[known], variances[known])
  totals <- c(rowsum(weights, subjects))
  centred <- scores[known] - stats::weighted.mean(scores[known], weights)
  # The most precise subjects keep their scores, so the estimate is for a unit of true score.
  score <- c(rowsum(weights * centred, subjects)) / totals *
    pmin(totals / stats::quantile(totals, 0.75), 1)
  columns <- cbind(score, design$other[present, , drop = FALSE])
  fits <- tryCatch(
    list(
      survival::coxph(outcome ~ columns),
      survival::coxph(if (ncol(columns) > 1) outcome ~ columns[, -1] else outcome ~ 1)
    ),
    warning = function(condition) NULL, error = function(condition) NULL
  )
  estimate <- stats::coef(fits[[1]])[1]
  if (!isTRUE(is.finite(estimate))) {
    return(failed("Cox's model did not converge"))
  }
  se <- sqrt(fits[[1]]$var[1, 1])
  # With few events either test can be too bold, so both must agree.
  gain <- 2 * (max(fits[[1]]$loglik) - max(fits[[2]]$loglik))
  p <- stats::pchisq(min(gain, (estimate / se)^2), 1, lower.tail = FALSE)
  fit_rows("log hazard ratio", length(present), estimate, se, p = p)
}
