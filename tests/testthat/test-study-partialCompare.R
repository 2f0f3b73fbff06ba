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
    scores <- ask_study("CentredScores", counts = as_scores(0:1000 + 0, rep(predicted, 1001)))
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
  expect_output(print(comparison), "X +Y +Z vs X")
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
    expect_true(all(paste("stage", c("b vs a", "c vs a", "c vs b")) %in% drawn))
  }
})

test_that("with nothing significant, the clearest pairs are printed as such", {
  comparison <- partialCompare(cohort, ~arm, data.frame(arm = rep(1:2, 6)), alpha = 1e-6)
  clearest <- comparison$table[which.min(comparison$table$p), ]
  expect_output(print(comparison), paste0("not\\s+significant:.* ", clearest$i, " +", clearest$j))
})

test_that("a summary has each group's mean association, which the network draws", {
  table <- summary(partialCompare(cohort, ~source, which = "direct", r = 2))
  rows <- subset(table, i == "X" & j == "Y")
  expect_equal(rows$group, c("X", "Z"))
  expect_true(rows$lower[1] > 0.2 && rows$lower[2] < 0.1 && rows$p.adjusted[1] < 0.05)
  whole <- partialCompare(cohort[7:12], ~1, which = "direct", r = 2)
  expect_equal(summary(whole)$estimate, table$estimate[table$group == "X"], tolerance = 0.02)
  expect_equal(summary(whole)$p, as.data.frame(whole)$p)
  edges <- subset(summary(whole), i != j & p.adjusted <= 0.05)
  expect_equal(consensus_edges(whole)[[1]]$deviation, edges$estimate)
  expect_true("All subjects" %in% drawn_text(plot(whole, style = "network")))
  expect_true("Subject" %in% drawn_text(plot(whole, "X", "Y")))
})

test_that("survival plots, bears a level with no event, and refuses special terms", {
  skip_if_not_installed("survival")
  set.seed(4)
  table <- data.frame(days = rexp(12), died = 1:12 > 1, stage = c("I", rep("II", 11)))
  compare <- function(formula) partialCompare(cohort, formula, table)
  expect_false(anyNA(compare(Surv(days, died) ~ stage)$table$p))
  comparison <- compare(Surv(days, died) ~ 1)
  expect_output(print(comparison), "hazard.ratio")
  expect_true("Time (open: censored)" %in% drawn_text(plot(comparison, "X", "Y", style = "scores")))
  clearest <- comparison$table[which.min(comparison$table$p), ]
  expect_identical(
    drawn_text(plot(comparison, style = "scores")),
    drawn_text(plot(comparison, clearest$i, clearest$j, style = "scores"))
  )
  for (draw in list(plot, ggplot2::autoplot)) {
    expect_true(
      all(c("higher score (6)", "lower score (6)") %in% drawn_text(draw(comparison, "X", "Y")))
    )
  }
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
  batch <- function(rows, ...) {
    partialStudy(images[rows], baseline = "labels", r = cohort$r, links = cohort$links, ...)
  }
  joined <- c(batch(1:5), batch(6:12))
  expect_equal(as.data.frame(joined), as.data.frame(cohort), tolerance = 1e-5)
  for (which in c("partial", "direct")) {
    compare <- function(study) partialCompare(study, ~source, r = 1:2, which = which)$table
    expect_equal(compare(joined), compare(cohort), tolerance = 1e-4)
  }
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

test_that("every image has the study's links, and batches that differ are never mixed in silence", {
  expect_true(all(c("X Y", "X Z") %in% do.call(paste, cohort$links)))
  expect_equal(cohort[1:3]$links, cohort$links)
  expect_output(print(cohort), "X with Y")

  bare <- partialStudy(images[1:3], baseline = "labels", r = cohort$r, links = cohort$links[0, ])
  expect_caution(mixed <- c(bare, cohort[4:12]), "not all adjusted alike")
  expect_caution(partialCompare(mixed, ~source, which = "direct"), "not all adjusted alike")
  expect_silent(partialCompare(mixed, ~source))
  expect_equal(mixed[4:12]$links, cohort$links)
  expect_refusal(partialStudy(images[1:2], links = cohort$links), "no use here")
  expect_refusal(partialStudy(images[1:2], baseline = "labels", links = "X"), "two columns")
})

test_that("one rare cell in an image of two types does not change how it is adjusted", {
  set.seed(2)
  two <- patchy_labels(packed_tissue(35), 2)
  three <- setmarks(two, replace(paste(marks(two)), 1, "c"))
  study <- quietly(partialStudy(list(two, three), baseline = "labels"))
  expect_close(diff(partialScores(study, 2, "direct")[, "a:b"]), 0, 0.01)
})

test_that("pairs are counted at exactly the distance asked for", {
  spots <- lapply(1:2, function(n) {
    setmarks(as.ppp(expand.grid(1:25, 1:25), square(26)), factor(rep_len(c(1:3, 1:n), 625)))
  })
  for (baseline in c("labels", "space")) {
    run <- function(...) quietly(partialStudy(spots, baseline = baseline, ...))
    for (r in c(2, 1.999, 2.2361)) {
      counts <- partialScores(run(), r, counts = TRUE)
      expect_equal(counts, partialScores(run(r = c(r, 6)), r, counts = TRUE), tolerance = 1e-4)
      of_type <- split(spots[[1]])
      close <- crossdist(of_type[[1]], of_type[[2]]) <= r
      if (baseline == "labels") {
        expect_equal(subset(counts, pattern == "1" & i == "1" & j == "2")$observed, sum(close))
      }
    }
  }
})

test_that("chosen pairs are all that is tested, and a class adds up its pairs", {
  whole <- partialCompare(cohort, ~source)$table
  chosen <- partialCompare(cohort, ~source, pairs = rbind(c("Y", "X"), c("Z", "Z")))
  expect_equal(chosen$table$p, merge(chosen$table[1:2], whole)$p)
  expect_equal(chosen$table$p.adjusted, p.adjust(chosen$table$p))
  expect_true(all(chosen$table$detectable < merge(chosen$table[1:2], whole)$detectable))
  at_two <- function(which) partialCompare(cohort, ~source, r = 2, which = which)$table
  expect_equal(at_two("partial")$ordinary, at_two("ordinary")$estimate)
  expect_output(print(chosen), "Z +Z +Z vs X")

  pairs <- data.frame(i = c("X", "Y", "X"), j = c("X", "Y", "Y"), kind = c("own", "own", NA))
  pooled <- partialCompare(cohort, ~source, pairs = pairs)
  expect_equal(pooled$table$class, c("own", NA))
  expect_equal(pooled$table$p[2], chosen$table$p[1])
  counts <- subset(
    partialScores(cohort, pooled$table$r[1], counts = TRUE), i == j & i %in% c("X", "Y")
  )
  expect_equal(pooled$scores$observed[, 1], rowsum(counts$observed, counts$pattern, FALSE)[, 1])
  expect_equal(summary(pooled)$class, rep(c("own", NA), 2))
  for (draw in list(plot, ggplot2::autoplot)) {
    expect_true(all(c("own", "X and Y") %in% drawn_text(draw(pooled))))
    expect_true("own" %in% drawn_text(draw(pooled, "own")))
  }
  expect_refusal(plot(chosen, "X", "Z"), "not among")
  expect_refusal(partialCompare(cohort, ~source, pairs = c("X", "W")), "not in the data")
})

test_that("a figure's bars differ by the table's estimates, and panels share one order", {
  stage <- rep(c("a", "b", "c"), 4)
  comparison <- partialCompare(cohort, ~ stage + age)
  at <- pair_column(comparison$scores, c("X", "Y"))
  bars <- subject_dots(comparison, at)$fitted
  there <- partialCompare(cohort, ~ stage + age, r = comparison$scores$r[at])
  expect_equal(bars$y[2:3] - bars$y[1], rows_of_column(there, at)$estimate[1:2])
  grouped <- partialCompare(cohort, ~source, r = 2)
  bars <- subject_dots(grouped, at)$fitted
  expect_close(bars$y[order(bars$x)], subset(summary(grouped), i == "X" & j == "Y")$estimate, 0.03)

  heats <- alike_heats(contrast_heats(comparison, unique(comparison$table$term), c("X", "Y", "Z")))
  expect_length(unique(lapply(heats, function(heat) dimnames(heat$values))), 1)
  expect_setequal(rownames(heats[[3]]$values), c("X", "Y", "Z"))
  expect_false("source: Z" %in% drawn_text(plot(grouped, style = "network", group = "X")))
  expect_true("Partial association, source: X" %in% drawn_text(plot(grouped, group = "X")))
  expect_refusal(plot(grouped, "X", "Y", group = "X"), "no use for `group`")
  expect_output(print(images), "12 images of")
})

test_that("a shared cause in many small images leaves no consensus edge", {
  set.seed(3)
  small <- quietly(
    partialStudy(replicate(80, recruited_tissue(21, "Z"), FALSE), baseline = "labels", r = 2)
  )
  table <- subset(
    partialCompare(small, ~1, r = 2)$table, i != j & p.adjusted <= 0.05 & estimate > 0
  )
  expect_setequal(paste(table$i, table$j), c("Z X", "Z Y"))
})
