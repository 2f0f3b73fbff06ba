test_that("what each format version saved still opens, prints and plots", {
  for (version in seq_len(format_version)) {
    saved <- readRDS(test_path("fixtures", paste0("format-", version, ".rds")))
    expect_output(print(saved$test), "p-value")
    for (result in saved$results) {
      expect_output(print(result))
      expect_gt(length(drawn_text(plot(result))), 0)
    }
    with(saved$results, {
      expect_same(
        partialL(saved$pattern, "X", "Y", r = curve$r, kmax = 0.1, tapers = slepians), curve
      )
      expect_same(pairs["X", "Y"], band)
      expect_equal(as.data.frame(study)$partial[1:18], as.data.frame(pairs)$partial)
      expect_equal(nrow(anova(study, nsim = 9)), 6)
      expect_equal(nrow(as.data.frame(graph)), 3)
      expect_equal(nrow(summary(graph)), 2 * length(graph$r))
      expect_true("Z" %in% drawn_text(plot(pairs, style = "heatmap")))
      expect_true("Z" %in% drawn_text(plot(graph, style = "heatmap")))
      expect_equal(dim(partialScores(study, 5)), c(4, 6))
      expect_equal(nrow(as.data.frame(partialCompare(study, ~group))), 6)
      expect_equal(length(c(study[1:2], study[3:4])$results), 4)
    })
    comparison <- saved$results$comparison
    if (!is.null(comparison)) {
      expect_equal(as.data.frame(comparison)[names(comparison$table)], comparison$table)
      expect_equal(nrow(summary(comparison)), 12)
      expect_true("X and Y" %in% drawn_text(plot(comparison, "X", "Y")))
      expect_true("group: 1" %in% drawn_text(plot(comparison, style = "network")))
    }
  }
})

test_that("an object from a later format is refused", {
  tapers <- makeTapers(woods)
  tapers$format <- format_version + 1L
  expect_refusal(partialK(woods, tapers = tapers), "Update partialK")
  curve <- partialK(woods)
  attr(curve, "settings")$format <- format_version + 1L
  expect_refusal(print(curve), "Update partialK")
})

test_that("a study and an envelope of labels in format 3 keep their numbers, and can be used", {
  saved <- readRDS(test_path("fixtures", "format-3-labels.rds"))
  expect_caution(scores <- partialScores(saved$study, 3, counts = TRUE), "earlier release")
  expect_equal(scores, saved$scores)
  expect_equal(partialScores(saved$study, 3, "direct", TRUE), saved$scores)
  table <- as.data.frame(saved$comparison)
  expect_equal(table[names(saved$comparison$table)], saved$comparison$table)
  again <- suppressWarnings(partialCompare(saved$study, ~group, r = 3))
  expect_close(again$table$estimate, table$estimate, 0.05)
  expect_output(print(saved$comparison), "significant")
  pooled <- pool(saved$envelope, saved$envelope)
  expect_equal(c(pooled$lo, pooled$hi), c(saved$envelope$lo, saved$envelope$hi))

  set.seed(1)
  images <- replicate(2, rPartialModel("cooperative"), simplify = FALSE)
  recent <- partialStudy(images[2:1], baseline = "labels", r = saved$study$r, group = 1:2)
  expect_match(capture_warnings(c(saved$study, recent)), "not all adjusted alike", all = FALSE)
})

test_that("a study of labels in format 4 keeps its direct counts, and counts the partial anew", {
  saved <- readRDS(test_path("fixtures", "format-4.rds"))$results$cohort
  old <- saved$results[[1]]
  direct <- subset(partialScores(saved, 5, "direct", TRUE), pattern == "1" & i != j)
  expect_equal(direct$predicted, old$pair.counts$predicted[old$pair.counts$r == 5, old$i != old$j])
  # Three types have no mix to adjust for.
  partial <- subset(partialScores(saved, 5, counts = TRUE), i != j)
  expect_equal(partial$predicted, partial$chance)
  expect_output(print(saved), "earlier\\s+release")
  expect_equal(nrow(partialCompare(saved, ~group)$abundance), 3)
})
