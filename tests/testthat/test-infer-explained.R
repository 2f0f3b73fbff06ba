explained_of <- function(...) as.data.frame(partialGraph(...), which = "explained")

test_that("the table's numbers are the curves' own, under both baselines", {
  set.seed(1)
  patterns <- list(space = rPartialModel("cooperative"), labels = recruited_tissue(60, "Z"))
  for (baseline in names(patterns)) {
    X <- patterns[[baseline]]
    graph <- partialGraph(X, baseline = baseline)
    table <- as.data.frame(graph, which = "explained")
    either <- graph$direct$edge | graph$ordinary$edge
    expect_setequal(paste(table$i, table$j), with(graph$direct, paste(i, j)[either]))
    for (row in split(table, seq_len(nrow(table)))) {
      envelope <- partialEnvelope(X, row$i, row$j, baseline = baseline, fun = "K", nsim = 19)
      curve <- partialK(X, row$i, row$j, baseline = baseline, r = envelope$r)
      at <- envelope$r == row$r
      wanted <- c(curve$ordinary[at], curve$partial[at], envelope$obs[at]) / curve$theo[at] - 1
      expect_close(c(row$ordinary, row$partial, row$direct), wanted, 1e-3)
      expect_true(with(row, partial.lower <= partial && partial <= partial.upper))
    }
  }
})

test_that("a shared recruiter is named, and a link that nothing explains has no via", {
  set.seed(2)
  cases <- list(
    labels = function(direct) recruited_tissue(80, if (direct) "X" else "Z"),
    space = function(direct) rPartialModel("independent", square(300))
  )
  for (baseline in names(cases)) {
    table <- explained_of(cases[[baseline]](FALSE), baseline = baseline)
    siblings <- subset(table, i == "X" & j == "Y")
    expect_equal(siblings$via, "Z")
    expect_false(siblings$edge)
    expect_lt(abs(siblings$partial), siblings$ordinary / 3)
    expect_close(siblings$via.share, 1, 0.35)
  }
  X <- superimpose(rPartialModel("independent", square(300)), W = square(300))
  X <- setmarks(X, factor(ifelse(marks(X) == "Y", sample(c("p", "q"), X$n, TRUE), paste(marks(X)))))
  apart <- X$marks %in% c("p", "q")
  X$x[apart] <- runif(sum(apart), 0, 300)
  expect_identical(explained_of(X, pairs = c("X", "Z"))$via, NA_character_)
})

test_that("a covariate can explain a pair, and a named pair always has a row", {
  set.seed(3)
  plot <- habitat_plot()
  row <- explained_of(plot$X, covariates = list(habitat = plot$map))
  expect_equal(row$via, "habitat")
  expect_equal(nrow(explained_of(uniform_types(600, 1:4), pairs = c("1", "2"))), 1)
})

test_that("the table is printed in words and drawn, and an old graph says how to get it", {
  set.seed(4)
  graph <- partialGraph(rPartialModel("independent", square(300)))
  expect_output(print(graph), "Z\\s+alone")
  drawn <- toString(drawn_text(plot(graph, style = "explained")))
  expect_match(drawn, "r = [0-9.]+; [0-9]+% via, Z")
  old <- readRDS(test_path("fixtures", "format-4.rds"))$results$graph
  expect_refusal(as.data.frame(old, which = "explained"), "earlier release")
  expect_identical(as.data.frame(old, which = "direct"), old$partial)
})
