plain_level <- list(alpha = 0.05, adjust = "none")

tests_of <- function(formula, table, observed, predicted, subjects = seq_along(observed)) {
  design <- linear_design(comparison_frame(formula, table, seq_along(observed)), subjects)
  compare_counts(design, list(as_scores(observed, predicted)), plain_level)
}
first_test <- function(...) as.list(tests_of(...)$contrasts[1, ])

# So many pairs that counting adds no noise, and ratios so near 1 that their logs are linear.
many <- 1e16
near_one <- function(scores) many * (1 + 1e-5 * scores)

test_that("with equal precision the tests are Welch's and the paired t test", {
  set.seed(2)
  table <- data.frame(group = factor(rep(1:2, c(9, 5))))
  for (deviations in list(c(0.2, 3), c(3, 0.2), c(1, 1))) {
    scores <- rnorm(14, sd = deviations[table$group])
    test <- first_test(~group, table, near_one(scores), many)
    welch <- t.test(scores ~ table$group)
    wanted <- c(1e-5 * c(diff(welch$estimate), welch$stderr), welch$parameter, welch$p.value)
    expect_close(unlist(test[c("estimate", "se", "df", "p")]) / wanted, 1, 1e-3)
    expect_close(c(test$upper, test$lower) * 1e5, -welch$conf.int, 1e-3 * diff(welch$conf.int))
    power <- 1 - pt(qt(0.975, test$df), test$df, test$detectable / test$se)
    expect_close(power, 0.8, 0.02)
  }
  test <- first_test(~time, data.frame(time = gl(2, 7)), near_one(scores), many, rep(1:7, 2))
  paired <- t.test(scores[8:14], scores[1:7], paired = TRUE)
  expect_close(c(test$df, test$p) / c(paired$parameter, paired$p.value), 1, 1e-3)
})

test_that("the whole term's test is close to Welch's analysis of variance", {
  set.seed(3)
  table <- data.frame(group = gl(3, 15))
  scores <- rnorm(45, c(0, 0.5, 1)[table$group], c(1, 2, 0.5)[table$group])
  test <- tests_of(~group, table, near_one(scores), many)$overall
  welch <- oneway.test(scores ~ table$group)
  expect_close(log(c(test$statistic / welch$statistic, test$df / welch$parameter[2])), 0, 0.1)
})

test_that("standard errors and degrees of freedom are clubSandwich's", {
  skip_if_not_installed("clubSandwich")
  set.seed(5)
  subjects <- rep(1:12, c(1, 3, 2, 1, 4, 2, 2, 1, 3, 1, 2, 2))
  table <- data.frame(dose = rnorm(12)[subjects], age = rnorm(24))
  ratio <- exp(0.3 * table$dose + rnorm(12, sd = 0.4)[subjects] + rnorm(24, sd = 0.2))
  test <- first_test(~ dose + age, table, many * ratio, many, subjects)

  # With so many pairs the subjects weigh alike, and each shares its weight among its patterns.
  fit <- glm(ratio ~ dose + age, quasipoisson, table, weights = 1 / tabulate(subjects)[subjects],
             epsilon = 1e-12)
  root <- sqrt(fit$weights)
  working <- fit$linear.predictors + fit$residuals
  whitened <- lm(I(root * working) ~ 0 + I(root * model.matrix(fit)))
  wanted <- clubSandwich::coef_test(whitened, "CR2", cluster = subjects)[2, ]
  found <- unlist(test[c("estimate", "se", "df", "p")])
  expect_close(found / c(wanted$beta, wanted$SE, wanted$df, wanted$p_Satt), 1, 1e-5)
})

test_that("with no variation between subjects, the estimate is that of Poisson regression", {
  table <- data.frame(group = gl(2, 8), age = sin(1:16))
  predicted <- rep(c(30, 100, 400, 900), 4)
  observed <- round(predicted * exp(0.3 * (table$group == 2) + 0.2 * table$age))
  wanted <- summary(glm(observed ~ group + age, poisson, table, offset = log(predicted)))
  test <- first_test(~ group + age, table, observed, predicted)
  expect_close(c(test$estimate, test$se), wanted$coefficients[2, 1:2], 1e-3)
  expect_close(2 * pt(-abs(test$estimate / test$se), test$df) / test$p, 1, 1e-6)
})

test_that("groups that differ only in their number of pairs do not differ", {
  set.seed(4)
  table <- data.frame(group = gl(2, 30))
  predicted <- c(1.5, 25)[table$group]
  for (ratio in c(1 / 3, 3)) {
    tests <- replicate(150, {
      observed <- rpois(60, ratio * predicted * rgamma(60, 20, 20))
      unlist(first_test(~group, table, observed, predicted)[c("estimate", "p")])
    })
    expect_mean(tests["estimate", , drop = FALSE], 0)
    expect_lt(mean(tests["p", ] <= 0.05), 0.1)
  }
})

test_that("a group with no pairs at all has a finite estimate, and a fair p-value", {
  table <- data.frame(group = gl(2, 5))
  p <- function(predicted) {
    test <- first_test(~group, table, rep(c(20, 0), each = 5), rep(c(20, predicted), each = 5))
    expect_true(is.finite(test$estimate))
    test$p
  }
  expect_gt(p(0.1), 0.3)
  expect_lt(p(20), 0.01)
})

test_that("copies of an image add no evidence, and an imprecise one has little weight", {
  set.seed(3)
  table <- data.frame(group = gl(2, 6))
  observed <- near_one(rnorm(12))
  once <- first_test(~group, table, observed, many)
  rows <- rep(1:12, rep(1:3, 4))
  copied <- first_test(~group, table[rows, , drop = FALSE], observed[rows], many, rows)
  expect_close(unlist(copied[1:2]) / unlist(once[1:2]), 1, 1e-3)
  wild <- first_test(~group, table, c(2, rep(1000, 11)), c(0.1, rep(1000, 11)))
  expect_close(wild$estimate, 0, 0.01)
})

test_that("survival is Cox's model of the relative excess, whose mean is free of abundance", {
  skip_if_not_installed("survival")
  set.seed(4)
  table <- data.frame(age = rnorm(60), died = runif(60) < 0.8)
  ratios <- prop.table(rgamma(60, 4)) * 60
  table$days <- rexp(60, exp(ratios))
  design <- survival_design(comparison_frame(Surv(days, died) ~ age, table, 1:60), 1:60)
  test <- compare_survival(design, list(as_scores(1e9 * ratios, 1e9)), plain_level)$contrasts
  wanted <- summary(survival::coxph(survival::Surv(days, died) ~ ratios + age, table))$coefficients
  expect_close(test$estimate, wanted[1, 1], 1e-5)
  expect_gte(test$se, wanted[1, 3] - 1e-5)
  expect_equal(test$p, 2 * pnorm(-abs(test$estimate / test$se)))
  expect_close(test$hazard.ratio, exp(wanted[1, 1] * sd(ratios)), 1e-4)
  expect_equal(test$hazard.lower > 1, test$p < 0.05)

  predicted <- rep(c(1, 10), 2000)
  scores <- as_scores(rpois(4000, 3 * predicted), predicted)
  expect_mean(matrix(ask_study("SubjectScores", counts = scores, subjects = 1:4000), 2), 0)
})

test_that("the model's misfit limits a partial mean, and cancels between groups", {
  set.seed(5)
  # Small images leave an indirect pair about this much.
  plain <- as_scores(rpois(2000, 103), 100)
  adjusted <- replace(plain, "chance", list(plain$chance / 2))
  mean_of <- function(scores) {
    compare_counts(mean_design(1:2000), list(scores), plain_level)$contrasts
  }
  expect_lt(mean_of(plain)$p, 1e-10)
  expect_equal(mean_of(adjusted)$se^2, mean_of(plain)$se^2 + 0.03^2)
  design <- linear_design(comparison_frame(~arm, data.frame(arm = gl(2, 1000)), 1:2000), 1:2000)
  p_of <- function(scores) compare_counts(design, list(scores), plain_level)$contrasts$p
  expect_equal(p_of(adjusted), p_of(plain))
})
