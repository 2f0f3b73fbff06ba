set.seed(1)
models <- rep(c("independent", "antagonistic"), each = 6)
patterns <- setNames(lapply(models, rPartialModel), paste0("p", 1:12))
study <- partialStudy(patterns, group = models, rmax = 10)

test_that("each pattern's result is its own partialPairs, on a common r", {
  expect_equal(study$results$p3$partial, partialPairs(patterns$p3, r = study$r)$partial)
  table <- as.data.frame(study)
  expect_named(table, c("pattern", "group", "i", "j", "r", "theo", "partial", "ordinary"))
  expect_equal(table$partial[table$pattern == "p3"], as.vector(study$results$p3$partial))
  expect_output(print(study), "independent \\(6\\), antagonistic \\(6\\)")
  expect_true(all(models %in% drawn_text(plot(study, "X", "Y"))))
})

test_that("a hyperframe supplies patterns, groups and covariates", {
  trends <- lapply(patterns, function(X) as.im(function(x, y) x, Window(X), dimyx = 20))
  frame <- hyperframe(X = patterns, model = models, trend = trends)
  framed <- partialStudy(frame, group = "model", covariates = "trend", rmax = 10, sector = c(0, 90))
  alone <- partialPairs(
    patterns$p2, covariates = list(trend = trends$p2), r = framed$r, sector = c(0, 90)
  )
  expect_equal(framed$results[[2]]$partial, alone$partial)
  expect_equal(nrow(anova(framed, nsim = 19)), 9)
})

test_that("weights are taken from each pattern's marks", {
  sized <- lapply(
    patterns[1:2], function(X) setmarks(X, data.frame(type = marks(X), size = 1 + X$x))
  )
  weighted <- partialStudy(sized, weights = "size")
  expect_equal(
    weighted$results$p2$partial,
    partialPairs(patterns$p2, weights = 1 + patterns$p2$x, r = weighted$r)$partial
  )
})

test_that("missing types are keyed by name, and a failure loses only itself", {
  reversed <- setmarks(patterns$p1, factor(marks(patterns$p1), c("Z", "Y", "X")))
  mixed <- list(
    whole = patterns$p1, reversed = reversed, lacking = subset(patterns$p2, marks != "Y"),
    empty = patterns$p3[0], text = "?"
  )
  expect_caution(result <- repeating(partialStudy(mixed)), "2 patterns failed")
  expect_equal(result$failures$pattern, c("empty", "text"))
  expect_match(result$failures$reason[1], "has no points")
  expect_equal(result$results$lacking$settings$given, c("X", "Z"))
  table <- subset(as.data.frame(result), i == "X" & j == "Z")
  expect_equal(unique(table$pattern), c("whole", "reversed", "lacking"))
  expect_equal(attr(pool(result, "X", "Y"), "settings")$subjects, 2)
  expect_output(print(result), "Lacking some types: \"lacking\"")
  expect_refusal(repeating(partialStudy(mixed, types = "W")), "not in the data")
})

test_that("pooling is a t interval over subjects", {
  at_end <- vapply(study$results, function(pairs) tail(pairs["X", "Y"]$partial, 1), 0)
  last <- function(curve) unlist(tail(as.data.frame(curve), 1)[c("lo", "hi")], use.names = FALSE)
  expect_equal(last(pool(study, "X", "Y", group = "independent")), c(t.test(at_end[1:6])$conf.int))
  subjects <- rep(1:4, c(2, 4, 3, 3))
  nested <- partialStudy(patterns, group = models, subject = subjects, rmax = 10)
  expect_equal(last(pool(nested, "X", "Y")), c(t.test(tapply(at_end, subjects, mean))$conf.int))
  # Two subjects in each group can be split only three ways.
  set.seed(2)
  expect_close(anova(nested, "X", "Y")$p, 1 / 3, 0.06)
  paired <- partialStudy(patterns, group = models, subject = rep(1:6, 2))
  expect_refusal(anova(paired), "in one `group`")
})

test_that("the group test finds a difference, and at one distance is the F test", {
  set.seed(3)
  table <- anova(study)
  expect_lte(table$p.adjusted[table$i == "X" & table$j == "Y"], 0.02)
  expect_true(all(table$p.adjusted >= table$p))
  single <- partialStudy(patterns, group = models, r = 4)
  values <- vapply(single$results, function(pairs) pairs["Y", "Z"]$partial, 0)
  expect_equal(anova(single, "Y", "Z")$statistic, anova(lm(values ~ models))$`F value`[1])
  expect_refusal(anova(partialStudy(patterns[1:2])), "at least two")
})

test_that("labels and covariates are matched to patterns with care", {
  four <- patterns[1:4]
  dated <- partialStudy(four, group = as.Date("2020-01-01") + c(0, 0, 1, 1), subject = c("", 1:3))
  expect_equal(levels(dated$labels$group), c("2020-01-01", "2020-01-02"))
  expect_equal(anova(dated, nsim = 9)$n, rep(4, 6))
  expect_refusal(partialStudy(four, group = c(p4 = 1, p3 = 1, p2 = 2, P1 = 2)), "for \"p1\"")
  own <- partialStudy(four, covariates = lapply(four, density, dimyx = 20))
  expect_equal(own$results$p1$settings$given, c("X", "Y", "Z", "covariate"))
  unitname(four$p1) <- "cm"
  unitname(four$p2) <- "m"
  expect_caution(partialStudy(four), "different units")
})
