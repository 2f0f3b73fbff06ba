set.seed(1)
sources <- rep(c("Z", "X"), each = 6)
cells <- do.call(rbind, lapply(1:12, function(n) {
  cbind(
    as.data.frame(recruited_tissue(40, sources[n])), image = n, source = sources[n],
    age = 40 + n %% 5
  )
}))
images <- typedPattern(cells, "marks", by = "image")
cohort <- partialStudy(images, baseline = "labels")

test_that("a score is the log ratio of counted pairs, and the default distance is said", {
  expect_message(scores <- partialScores(cohort, which = "ordinary"), "within r = 2")
  expect_equal(dim(scores), c(12, 15))
  r <- cohort$r[40]
  close <- closepairs(images[[3]], r, what = "indices")
  counts <- table(marks(images[[3]])[close$i], marks(images[[3]])[close$j])
  chance <- sum(counts["X", ]) * sum(counts["Y", ]) / sum(counts)
  wanted <- log((counts["X", "Y"] + 1) / (chance + 1))
  expect_close(partialScores(cohort, r, "ordinary")["3", "X:Y"], wanted, 1e-3)
})

test_that("a planted difference is found, by a kept column, a vector or a table", {
  comparison <- partialCompare(cohort, ~ source + age)
  row <- subset(as.data.frame(comparison), i == "X" & j == "Y")
  expect_equal(row$term, "sourceZ")
  expect_true(row$estimate < 0 && row$p.adjusted <= 0.05)
  same <- function(other) expect_equal(other$table[-3], comparison$table[-3])
  same(partialCompare(cohort, ~ sources + age))
  same(partialCompare(cohort, ~ arm + age, data.frame(pattern = 12:1, arm = rev(sources))))
  expect_output(print(comparison), "X +Y +sourceZ")
  expect_true("background" %in% drawn_text(plot(comparison)))
  expect_true("X and Y" %in% drawn_text(plot(comparison, "X", "Y")))
  expect_true("source: Z" %in% drawn_text(plot(comparison, style = "network")))
  expect_true("X and Y" %in% drawn_text(ggplot2::autoplot(comparison, "X", "Y")))
})

fit_of <- function(formula, table, scores, subjects = seq_along(scores),
                   variances = 1e-9 + 0 * scores) {
  fit_linear(
    linear_design(comparison_frame(formula, table, seq_along(scores)), subjects), scores, variances
  )
}

test_that("with equal precision the tests are Welch's and the paired t test", {
  set.seed(2)
  table <- data.frame(group = gl(2, 5, 14)[order(gl(2, 5, 14))])
  scores <- rnorm(14, sd = c(0.2, 3)[table$group])
  fit <- fit_of(~group, table, scores)
  welch <- t.test(scores ~ table$group)
  expect_equal(c(fit$estimate, fit$se), unname(c(diff(welch$estimate), welch$stderr)))

  table <- data.frame(time = gl(2, 7))
  fit <- fit_of(~time, table, scores, rep(1:7, 2))
  paired <- t.test(scores[8:14], scores[1:7], paired = TRUE)
  expect_equal(c(fit$df, fit$p), unname(c(paired$parameter, paired$p.value)))
})

test_that("copies of an image add no evidence, and an imprecise one has little weight", {
  set.seed(3)
  table <- data.frame(group = gl(2, 6))
  scores <- rnorm(12)
  once <- fit_of(~group, table, scores)
  rows <- rep(1:12, rep(1:3, 4))
  expect_equal(fit_of(~group, table[rows, , drop = FALSE], scores[rows], rows)[2:3], once[2:3])
  wild <- fit_of(~group, table, replace(scores, 1, 10), variances = c(1e4, rep(0.01, 11)))
  expect_close(wild$estimate, mean(scores[7:12]) - mean(scores[2:6]), 0.01)
})

test_that("survival is Cox's model of the score", {
  skip_if_not_installed("survival")
  set.seed(4)
  table <- data.frame(age = rnorm(60), died = runif(60) < 0.8)
  scores <- rnorm(60)
  table$days <- rexp(60, exp(scores))
  design <- survival_design(comparison_frame(Surv(days, died) ~ age, table, 1:60), 1:60)
  wanted <- summary(survival::coxph(survival::Surv(days, died) ~ scores + age, table))$coefficients
  expect_equal(
    unlist(fit_survival(design, scores, rep(0.01, 60))[2:3]), wanted[1, c(1, 3)], ignore_attr = TRUE
  )
  comparison <- partialCompare(cohort, Surv(days, died) ~ 1, table[1:12, ])
  expect_true("time (open: censored)" %in% drawn_text(plot(comparison, "X", "Y")))
})

test_that("a design that cannot be estimated is refused by the term's name", {
  refused <- function(formula, message, ...) {
    expect_refusal(partialCompare(cohort, formula, data.frame(...)), message)
  }
  refused(~arm, "\"arm\" cannot be estimated: it rests on a single", arm = c("a", rep("b", 11)))
  refused(~ arm + source, "\"arm\" cannot be estimated: it is confounded", arm = sources)
  refused(~arm, "\"arm\" is missing for 1 pattern", arm = c(NA, 1:11))
  refused(~arm, "\"arm\" is the same", arm = rep(1, 12))
  refused(~dose, "dose", arm = 1:12)
  refused(~arm, "3 rows", arm = 1:3)
  refused(arm ~ age, "only be `Surv", arm = 1:12)
})

test_that("a pair in too few subjects is NA with the reason, and rare types get one summary", {
  marks(images[[1]])[1:3] <- "Z"
  lacking <- lapply(
    1:12, function(n) if (n > 5) images[[n]] else subset(images[[n]], marks != "other")
  )
  expect_length(capture_messages(study <- partialStudy(lacking, baseline = "labels")), 1)
  table <- as.data.frame(partialCompare(study, ~sources))
  expect_equal(is.na(table$p), table$i == "other" | table$j == "other")
  expect_match(table$reason[is.na(table$p)], "too few subjects")
})

test_that("batches join to the whole study, and only with the same settings", {
  batch <- function(rows, ...) partialStudy(images[rows], baseline = "labels", r = cohort$r, ...)
  expect_equal(c(batch(1:5), batch(6:12)), cohort)
  expect_equal(cohort[6:12], batch(6:12))
  expect_equal(cohort[-(1:5)], cohort[as.character(6:12)])
  expect_refusal(c(batch(1:2), batch(3:4, given = "Z")), "differ in `given`")
  expect_refusal(cohort[13], "some of the 12")
})

test_that("anova uses its arguments, or refuses them", {
  run <- function(...) {
    withr::with_seed(1, anova(cohort, "X", "Y", group = "source", nsim = 99, ...))
  }
  expect_lte(run()$p, 0.05)
  expect_false(run(which = "ordinary")$statistic == run()$statistic)
  short <- partialStudy(images, baseline = "labels", r = cohort$r[1:30], group = "source")
  expect_equal(run(rmax = cohort$r[30])$statistic, anova(short, "X", "Y", nsim = 9)$statistic)
  expect_refusal(run(grop = 1), "no use for `grop`")
  expect_refusal(anova(cohort, group = survival::Surv(1:12)), "partialCompare")
})

test_that("a table of patients is matched by its identifiers, in any order", {
  wanted <- partialCompare(cohort, ~source)$table$p
  patients <- data.frame(image = 1:12, arm = sources)[c(7:9, 1:6, 10:12), ]
  expect_equal(partialCompare(cohort, ~arm, patients)$table$p, wanted)
  expect_refusal(partialCompare(cohort, ~arm, patients[-1, ]), "no row or several for \"7\"")
})

visits <- transform(cells, patient = (image + 1) %/% 2, visit = c("post", "pre")[image %% 2 + 1])
visits <- partialStudy(
  typedPattern(visits, "marks", by = c("patient", "visit")), baseline = "labels",
  types = c("X", "Y")
)

test_that("images of one patient are noticed, and take that patient's row", {
  expect_caution(partialCompare(visits, ~source), "subject = \"patient\"")
  patients <- data.frame(patient = 6:1, arm = rep(c("X", "Z"), each = 3))
  expect_equal(
    partialCompare(visits, ~arm, patients, subject = "patient")$table$p,
    partialCompare(visits, ~source, subject = "patient")$table$p
  )
  expect_refusal(partialCompare(visits, ~ source + (1 | patient)), "as `subject`")
})

test_that("an interaction is tested when it comes first", {
  compare <- function(formula) partialCompare(visits, formula, subject = "patient")$table$estimate
  expect_equal(
    compare(~ visit:source + visit + source),
    compare(~ I((visit == "pre") * (source == "Z")) + visit + source)
  )
  expect_message(compare(~ visit * source), "put `visit:source` first")
})

test_that("scores do not depend on the function, and the pair correlation has none", {
  set.seed(1)
  patterns <- list(rPartialModel("cooperative"))
  score <- function(fun) partialScores(partialStudy(patterns, fun), r = 5)
  expect_equal(score("C"), score("L"))
  expect_refusal(score("pcf"), "pair correlation does not give")
})

test_that("overlapping batches, and a mean that rests on a few points, are remarked on", {
  expect_caution(c(cohort[1:3], cohort[3:5]), "counts twice")
  sparse <- lapply(images[1:3], function(X) X[marks(X) != "X" | cumsum(marks(X) == "X") <= 4])
  sparse <- suppressMessages(partialStudy(sparse, baseline = "labels"))
  expect_caution(pool(sparse, "X", "X"), "mincount = 10")
})
