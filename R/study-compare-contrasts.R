# Tests of a fitted count model's contrasts, with the subject as the unit of evidence.
#
# The covariance is Bell and McCaffrey's, which trusts neither the weights nor the model's variance.
# Its degrees of freedom are Satterthwaite's, for a variance of each group's own. For two groups of
# equally precise subjects that is Welch's test.

# For each of the design's contrasts, the weights that take the responses to its estimate, or NA.
contrast_weights <- function(design, fit) {
  decomposition <- fit$decomposition
  used <- seq_len(decomposition$rank)
  contrasts <- design$contrasts[decomposition$pivot, , drop = FALSE]
  if (length(used) == 0) {
    return(matrix(NA_real_, length(fit$response), ncol(contrasts)))
  }
  triangle <- qr.R(decomposition)[used, , drop = FALSE]
  on_basis <- backsolve(triangle[, used, drop = FALSE], contrasts[used, , drop = FALSE],
                        transpose = TRUE)
  # A contrast can be estimated if it is a combination of the design's rows.
  estimable <- colSums(abs(crossprod(triangle, on_basis) - contrasts)) < 1e-6
  fit$basis %*% on_basis * rep(ifelse(estimable, 1, NA), each = length(fit$response))
}

# Each subject's part of the weights, enlarged as the fit shrinks its residuals. NA where that
# subject alone decides a contrast, and so leaves no residual to judge it by.
undo_leverage <- function(weights, basis, subjects) {
  undo <- function(parts, left) {
    sizes <- sqrt(colSums(weights^2))
    negligible <- abs(parts) <= rep(1e-6 * sizes, each = nrow(parts))
    parts * ifelse(left > 1e-8, 1 / sqrt(abs(left)), 0) + ifelse(left > 1e-8 | negligible, 0, NA)
  }
  enlarged <- undo(weights, 1 - rowSums(basis^2))
  for (rows in Filter(function(rows) length(rows) > 1, split(seq_along(subjects), subjects))) {
    left <- eigen(diag(length(rows)) - tcrossprod(basis[rows, , drop = FALSE]), symmetric = TRUE)
    parts <- crossprod(left$vectors, weights[rows, , drop = FALSE])
    enlarged[rows, ] <- left$vectors %*% undo(parts, left$values)
  }
  enlarged
}

# The variance of each weighted response: its group's mean squared residual.
group_variances <- function(design, fit) {
  total <- function(values) stats::ave(values, design$groups, FUN = sum)
  variances <- standardise(total(fit$residuals^2), total(1 - fit$leverages))
  if (any(variances > 0)) variances else variances + 1
}

# The degrees of freedom of the covariance of some contrasts, as in Tipton and Pustejovsky (2015).
# The subjects' terms for the contrasts s and t have the covariance matrix C_st. With the contrasts
# scaled so that sum(diag(C_st)) is the identity, it is
# q (q + 1) / sum_st (sum(C_st * t(C_st)) + sum(C_ss * C_tt)).
contrast_freedom <- function(enlarged, design, fit) {
  variances <- group_variances(design, fit)
  by_subject <- function(values) rowsum(values, design$subjects)
  inner <- crossprod(fit$basis * variances, fit$basis)
  # C_st is a diagonal matrix plus the product of two thin ones.
  covariance <- function(s, t) {
    plain <- lapply(list(s, t), function(own) by_subject(fit$basis * own))
    scaled <- lapply(list(s, t), function(own) by_subject(fit$basis * own * variances))
    left <- cbind(plain[[1]] %*% inner - scaled[[1]], -plain[[1]])
    product <- tcrossprod(left, cbind(plain[[2]], scaled[[2]]))
    product + diag(c(by_subject(s * t * variances)), nrow(product))
  }
  each <- seq_len(ncol(enlarged))
  over_pairs <- function(of_pair) outer(each, each, Vectorize(of_pair))
  means <- over_pairs(function(s, t) sum(diag(covariance(enlarged[, s], enlarged[, t]))))
  spectral <- eigen(means, symmetric = TRUE)
  scales <- standardise(1, sqrt(abs(spectral$values)))
  unit <- enlarged %*% spectral$vectors %*% diag(scales, max(each))
  own <- lapply(each, function(s) covariance(unit[, s], unit[, s]))
  second_moments <- over_pairs(function(s, t) {
    crossed <- if (s == t) own[[s]] else covariance(unit[, s], unit[, t])
    sum(crossed * t(crossed)) + sum(own[[s]] * own[[t]])
  })
  max(each) * (max(each) + 1) / max(sum(second_moments), 1e-12)
}

# Hotelling's test that some contrasts are all 0, which for one is the t test. Subjects can agree by
# luck, so the p-value is at least the one that counting alone gives.
test_contrasts <- function(weights, enlarged, design, fit) {
  count <- ncol(weights)
  estimate <- crossprod(weights, fit$response)
  wald <- function(covariance) {
    if (rcond(covariance) > 1e-12) sum(estimate * solve(covariance, estimate)) else Inf
  }
  bias <- tcrossprod(crossprod(weights, fit$biases))
  between <- crossprod(rowsum(enlarged * fit$residuals, design$subjects)) + bias
  counting <- crossprod(weights * fit$counting, weights) + bias
  freedom <- contrast_freedom(enlarged, design, fit)
  df <- max(freedom - count + 1, 1e-3)
  statistic <- wald(between) * df / (freedom * count)
  p <- max(
    stats::pf(statistic, count, df, lower.tail = FALSE),
    stats::pchisq(wald(counting), count, lower.tail = FALSE)
  )
  se <- sqrt(max(between[1], counting[1]))
  list(estimate = estimate[1], se = se, statistic = statistic, df = df, p = p)
}

# Why each contrast cannot be tested, or NA.
contrast_faults <- function(weights, enlarged, fit) {
  faults <- rep(NA_character_, ncol(weights))
  faults[is.na(colSums(enlarged))] <- "it rests on a single subject"
  faults[sum(1 - fit$leverages) < 0.5] <- "there are too few subjects"
  faults[is.na(colSums(weights))] <- "it is confounded with other terms"
  faults
}

# The faults that a design has whatever the counts.
design_faults <- function(design) {
  ones <- rep(1, length(design$subjects))
  fit <- weighted_fit(design, ones, ones)
  weights <- contrast_weights(design, fit)
  contrast_faults(weights, undo_leverage(weights, fit$basis, design$subjects), fit)
}

too_few_with_pair <- "too few subjects have the pair"

untested <- function(reason) {
  list(
    estimate = NA_real_, se = NA_real_, statistic = NA_real_, df = NA_real_, p = NA_real_,
    reason = reason
  )
}

# One pair's test of each of the design's `contrasts`, and the `overall` test of all that can be.
compare_counts <- function(design, counts) {
  design <- design_rows(design, counts$known)
  subjects <- list(n = length(unique(design$subjects)))
  none <- c(untested(too_few_with_pair), subjects)
  tests <- list(contrasts = rep(list(none), ncol(design$contrasts)), overall = c(none, df1 = 0))
  if (subjects$n < 2) {
    return(tests)
  }
  fit <- fit_counts(design, counts, pattern_precisions(design, counts))
  fit$biases <- bias_sizes(counts) * sqrt(fit$weights)
  weights <- contrast_weights(design, fit)
  enlarged <- undo_leverage(weights, fit$basis, design$subjects)
  test <- function(at) {
    result <- test_contrasts(weights[, at, drop = FALSE], enlarged[, at, drop = FALSE], design, fit)
    c(result, reason = NA_character_, subjects)
  }
  testable <- which(is.na(contrast_faults(weights, enlarged, fit)))
  tests$contrasts[testable] <- lapply(testable, test)
  if (length(testable) > 0 && ncol(weights) > 1) {
    span <- qr(design$contrasts[, testable, drop = FALSE])
    tests$overall <- c(test(testable[span$pivot[seq_len(span$rank)]]), df1 = span$rank)
  }
  tests
}
