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
  table <- partialScores(cohort, r, "ordinary", counts = TRUE)
  row <- subset(table, pattern == "3" & i == "X" & j == "Y")
  expect_equal(row$observed, counts["X", "Y"])
  expect_close(row$predicted / chance, 1, 1e-3)
  expect_close(row$score, log((row$observed + 0.5) / chance), 2e-3)
  expect_equal(row$score, partialScores(cohort, r, "ordinary")["3", "X:Y"])
  expect_equal(subset(table, pattern == "3" & i == "X" & j == "X")$observed, counts["X", "X"] / 2)
})

test_that("a score has mean 0 for Poisson counts, however few", {
  for (predicted in c(0.01, 0.5, 2, 29, 31, 400)) {
    scores <- centred_score(0:1000, rep(predicted, 1001))
    expect_close(sum(dpois(0:1000, predicted) * scores), 0, 2e-5)
  }
})

test_that("a planted difference is found, by a kept column, a vector or a table", {
  comparison <- partialCompare(cohort, ~ source + age)
  row <- subset(as.data.frame(comparison), i == "X" & j == "Y")
  expect_equal(row$term, "sourceZ")
  expect_true(row$estimate < 0 && row$p.adjusted <= 0.05)
  same <- function(other) expect_equal(other$table[-3], comparison$table[-3])
  expect_equal(c(row$level, row$reference), c("Z", "X"))
  same(partialCompare(cohort, ~ sources + age))
  same(partialCompare(cohort, ~ arm + age, data.frame(pattern = 12:1, arm = rev(sources))))
  expect_output(print(comparison), "X +Y +sourceZ +Z vs X")
  expect_true("background" %in% drawn_text(plot(comparison)))
  expect_true("X and Y" %in% drawn_text(plot(comparison, "X", "Y")))
  expect_true("source: Z" %in% drawn_text(plot(comparison, style = "network")))
  expect_true("X and Y" %in% drawn_text(ggplot2::autoplot(comparison, "X", "Y")))
})

test_that("every contrast that can be estimated is tested, and so is the whole term", {
  stage <- rep(c("a", "b", "c"), each = 4)
  lacking <- Map(function(X, stage) X[stage != "a" | marks(X) != "other"], images, stage)
  study <- suppressMessages(partialStudy(lacking, baseline = "labels"))
  comparison <- partialCompare(study, ~stage)
  rows <- subset(as.data.frame(comparison), i == "X" & j == "other" | i == "other" & j == "X")
  expect_equal(rows$term, c("stageb", "stagec", "stagec - stageb"))
  expect_equal(is.na(rows$p), c(TRUE, TRUE, FALSE))
  whole <- as.data.frame(comparison, overall = TRUE)
  expect_equal(whole$df1, ifelse(whole$i == "other" | whole$j == "other", 1, 2))
  expect_output(print(comparison), "whole term stage")
  for (drawn in list(drawn_text(plot(comparison)), drawn_text(ggplot2::autoplot(comparison)))) {
    expect_true(all(paste("log ratio: stage", c("b vs a", "c vs a", "c vs b")) %in% drawn))
  }
})

test_that("with nothing significant, the clearest pairs are printed as such", {
  comparison <- partialCompare(cohort, ~arm, data.frame(arm = rep(1:2, 6)), alpha = 1e-6)
  clearest <- comparison$table[which.min(comparison$table$p), ]
  expect_output(print(comparison), paste0("not\\s+significant:.* ", clearest$i, " +", clearest$j))
})

test_that("a summary has each group's mean association, which the network draws", {
  table <- summary(partialCompare(cohort, ~source))
  rows <- subset(table, i == "X" & j == "Y")
  expect_equal(rows$group, c("X", "Z"))
  expect_true(rows$lower[1] > 0.2 && rows$lower[2] < 0.1 && rows$p.adjusted[1] < 0.05)
  whole <- partialCompare(cohort[7:12], ~1)
  expect_equal(summary(whole)$estimate, table$estimate[table$group == "X"], tolerance = 0.02)
  expect_equal(summary(whole)$p, as.data.frame(whole)$p)
  edges <- subset(summary(whole), i != j & p.adjusted <= 0.05)
  expect_equal(consensus_edges(whole)[[1]]$deviation, edges$estimate)
  expect_true("All subjects" %in% drawn_text(plot(whole, style = "network")))
  expect_true("subject" %in% drawn_text(plot(whole, "X", "Y")))
})

test_that("survival plots, bears a level with no event, and refuses special terms", {
  skip_if_not_installed("survival")
  set.seed(4)
  table <- data.frame(days = rexp(12), died = 1:12 > 1, stage = c("I", rep("II", 11)))
  compare <- function(formula) partialCompare(cohort, formula, table)
  expect_false(anyNA(compare(Surv(days, died) ~ stage)$table$p))
  drawn <- drawn_text(plot(compare(Surv(days, died) ~ 1), "X", "Y"))
  expect_true("time (open: censored)" %in% drawn)
  expect_refusal(compare(Surv(days, died) ~ survival::strata(stage)), "cannot have strata")
  expect_refusal(compare(Surv(days, died) ~ survival::cluster(stage)), "cannot have cluster")
  expect_refusal(compare(Surv(days, died) ~ age + frailty(stage)), "cannot have frailty")
  expect_refusal(compare(Surv(days, factor(died)) ~ age), "status .* is a factor")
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
