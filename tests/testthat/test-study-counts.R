# One link in every image, with this share of the cells of its partner "c".
linked_image <- function(share, count = 1500) {
  X <- runifpoint(count, square(sqrt(count)))
  types <- sample(c("a", "b", "d", "e", "f"), count, TRUE, c(45, 4, 20, 16, 15))
  near <- nncross(X, X[types == "b"], what = "dist") < 2
  setmarks(X, factor(replace(types, types != "b" & runif(count) < share * (1 + 2.5 * near), "c")))
}

test_that("one link does not differ between groups of unlike abundance, which is reported", {
  set.seed(1)
  pool <- quietly(by_labels(partialStudy, lapply(rep(c(0.01, 0.1), each = 100), linked_image)))
  group <- gl(2, 10)
  cohorts <- lapply(0:9 * 10, function(first) pool[first + c(1:10, 101:110)])
  for (which in c("partial", "direct")) {
    compare <- function(study) partialCompare(study, ~group, which = which, pairs = c("b", "c"))
    expect_lte(sum(vapply(cohorts, function(study) compare(study)$table$p, 0) <= 0.05), 2)
  }
  comparison <- partialCompare(cohorts[[1]], ~group)
  shares <- vapply(cohorts[[1]]$results, function(one) prop.table(one$settings$counts)[["c"]], 0)
  row <- subset(comparison$abundance, type == "c")
  expect_close(row$estimate, diff(log(tapply(shares, group, mean))), 0.02)
  expect_lt(row$p.adjusted, 1e-4)
  expect_output(print(comparison), "Composition:.*\"c\"")
})

test_that("a patchy type with itself does not differ between small images and large ones", {
  set.seed(1)
  image <- function(side) {
    X <- uniform_types(400 * side^2, letters[1:4], square(side))
    squares <- as.integer(factor(paste(floor(2 * X$x), floor(2 * X$y))))
    is_patch <- runif(npoints(X)) < sample(c(0.1, 0.6), max(squares), TRUE)[squares]
    setmarks(X, factor(ifelse(is_patch, "patchy", as.character(marks(X)))))
  }
  side <- rep(c(1, 2), each = 150)
  study <- quietly(by_labels(partialStudy, lapply(side, image), direct = FALSE))
  for (which in c("partial", "ordinary")) {
    row <- partialCompare(study, ~ factor(side), which = which, pairs = c("patchy", "patchy"))$table
    expect_gt(row$p, 0.05)
  }
})

test_that("direct counts are those of a graph with the same links", {
  set.seed(2)
  X <- linked_image(0.1, 4000)
  # At a link's own distance, its fitted terms take up all of its score.
  r <- by_labels(partialGraph, X)$r[2]
  graph <- by_labels(partialGraph, X, r = r)
  study <- by_labels(partialStudy, list(X), links = graph$settings$links)
  counts <- subset(partialScores(study, r, "direct", TRUE), i != j)
  expect_equal(counts$predicted, graph$direct$predicted, tolerance = 1e-3)
})

test_that("a link's predictions add up over images that each have hardly any pairs", {
  set.seed(2)
  images <- replicate(60, uniform_types(300, letters[1:5]), simplify = FALSE)
  study <- by_labels(partialStudy, images, links = rbind(c("a", "b")))
  counts <- subset(partialScores(study, 0.006, "direct", TRUE), i == "a" & j == "b")
  expect_lt(mean(counts$observed), 1)
  expect_close(sum(counts$predicted) / sum(counts$chance), 1, 0.15)
})

test_that("without the neighbour model, the partial answer is the same and the direct is refused", {
  set.seed(3)
  images <- lapply(rep(0.1, 4), linked_image)
  quick <- by_labels(partialStudy, images, direct = FALSE)
  expect_null(quick$links)
  expect_equal(partialScores(quick, 2), partialScores(by_labels(partialStudy, images), 2))
  expect_refusal(partialScores(quick, which = "direct"), "direct = FALSE")
  expect_refusal(partialScores(partialStudy(images), which = "direct"), "only with")
})

test_that("the default finds a difference far from its middle distance, and says where", {
  set.seed(4)
  image <- function(reach) {
    A <- runifpoint(200, square(1000))
    superimpose(A = A, B = rjitter(A[sample(200, 200, TRUE)], reach))
  }
  for (baseline in c("labels", "space")) {
    study <- partialStudy(lapply(rep(c(20, 30), each = 10), image), baseline = baseline)
    compare <- function(r) partialCompare(study, ~ gl(2, 10), r = r, pairs = c("A", "B"))$table
    found <- compare(NULL)
    expect_true(found$r < 25 && found$upper < 0 && compare(100)$p > 0.05)
    there <- compare(found$r)
    expect_equal(found[c("estimate", "se", "df")], there[c("estimate", "se", "df")])
    expect_true(there$p < found$p && found$p < 12 * there$p)
    expect_equal(there$p, 2 * pt(-abs(there$estimate / there$se), there$df))
  }
})

test_that("groups with no close pair in any image do not differ", {
  set.seed(5)
  image <- function(count) {
    X <- runifpoint(1500, square(400))
    ends <- list(which(X$x < 150)[1:count], which(X$x > 250)[1:count])
    setmarks(X, factor(replace(replace(rep("C", 1500), ends[[1]], "A"), ends[[2]], "B")))
  }
  study <- quietly(by_labels(partialStudy, lapply(rep(c(2, 40), each = 4), image)))
  for (which in c("ordinary", "partial", "direct")) {
    table <- partialCompare(study, ~ gl(2, 4), r = 20, which = which)$table
    expect_false(isTRUE(subset(table, i == "A" & j == "B")$p < 0.3))
  }
  # Nor do a few cells that never meet attract.
  expect_gt(partialCompare(study[1:4], ~1, r = 5, pairs = c("A", "B"))$table$p, 0.3)
})

test_that("the p-value over several distances holds its level, however alike they are", {
  set.seed(6)
  design <- linear_design(comparison_frame(~arm, data.frame(arm = gl(2, 6)), 1:12), 1:12)
  at_distance <- function(r, noise) {
    tables <- list(observed = 1e9 * exp(noise / 100), predicted = 1e9, chance = 1e9, dispersion = 1)
    c(lapply(tables, matrix, 12, 3000), r = r)
  }
  for (correlation in c(0, 0.9)) {
    step <- function(last, r) correlation * last + sqrt(1 - correlation^2) * rnorm(36000)
    counts <- Map(at_distance, 1:6, Reduce(step, 2:6, rnorm(36000), accumulate = TRUE))
    rows <- compare_counts(design, counts, list(alpha = 0.05, adjust = "none"))$contrasts
    expect_close(mean(rows$p <= 0.05), 0.045, 0.015)
    expect_equal(rows$lower * rows$upper > 0, rows$p < 0.05)
  }
})
