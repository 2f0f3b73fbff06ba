edges_of <- function(graph) with(graph$partial, paste(i, j, sign)[edge])

# The links must be those in `linked`.
expect_plain_model <- function(X, linked, ...) {
  graph <- suppressWarnings(by_labels(partialGraph, X, blocks = 4, ...))
  links <- lapply(linked, match, levels(marks(X)))
  expect_setequal(unlist(graph$settings$links), as.character(unlist(linked)))

  measures <- plain_measures(X, ...)
  model <- plain_model(measures, links)
  block <- plain_blocks(X, 4)
  for (at in seq_len(nrow(graph$direct))) {
    pair <- match(unlist(graph$direct[at, c("i", "j")]), levels(marks(X)))
    if (!setequal(pair, unlist(links))) {
      of_distance <- function(r) plain_deviation(model, measures, block, pair, r)
      expect_close(graph$deviations$direct[, at], vapply(c(1.5, 2.2, 3.2), of_distance, 0), 0.02)
    }
  }
}

test_that("deviations are those of an independent multinomial fit", {
  set.seed(1)
  X <- by_abundance(patchy_labels(packed_tissue(44)[owin(c(0, 45), c(0, 34))], 6, 1, linked = TRUE))
  strata <- 1 + (X$x > 15) + (X$y > 20)
  expect_plain_model(X, list(c("b", "c")))
  expect_plain_model(X, list(), strata = strata, weights = rgamma(npoints(X), 6))
})

test_that("among random types, the direct effect is near the ordinary one", {
  set.seed(15)
  X <- packed_tissue(110, setNames(rep(1, 8), letters[1:8]))
  near <- nncross(X, X[marks(X) == "a"], what = "dist") < 1.6 & runif(npoints(X)) < 0.5
  for (change in list(c("c", "b"), c("b", "c"))) {
    moved <- near & marks(X) == change[1]
    others <- sample(letters[3:8], sum(moved), TRUE)
    Y <- setmarks(X, replace(marks(X), moved, if (change[2] == "b") "b" else others))
    row <- by_labels(partialGraph, Y, pairs = c("a", "b"))$explained
    expect_close(log1p(row$direct) / log1p(row$ordinary), 1, 0.25)
  }
})

test_that("the links are those that a plain search finds, with a new fit after each", {
  set.seed(13)
  X <- patchy_labels(packed_tissue(40), 7, 0.5, linked = TRUE)
  near <- nncross(X, X[marks(X) == "d"], what = "dist") < 1.6
  marks(X)[near & marks(X) == "e"] <- "a"
  X <- by_abundance(X)
  found <- suppressWarnings(by_labels(partialGraph, X, blocks = 8))$settings$links
  named <- function(link) paste(levels(marks(X))[link], collapse = " ")
  wanted <- vapply(plain_links(plain_measures(X), plain_blocks(X, 8)), named, "")
  expect_gte(length(wanted), 2)
  expect_setequal(paste(found$i, found$j), wanted)
})

test_that("a linked pair deviates about as far as it does in a refit without its link", {
  set.seed(2)
  X <- by_abundance(patchy_labels(packed_tissue(44)[owin(c(0, 45), c(0, 34))], 6, 1, linked = TRUE))
  pair <- match(c("b", "c"), levels(marks(X)))
  graph <- suppressWarnings(by_labels(partialGraph, X, blocks = 4, pairs = c("b", "c")))
  expect_setequal(unlist(graph$settings$links), c("b", "c"))
  measures <- plain_measures(X)
  wanted <- plain_deviation(plain_model(measures), measures, plain_blocks(X, 4), pair, 2.2)
  expect_close(graph$deviations$partial[2] / wanted, 1, 0.2)
})

test_that("independent patchy types do not repel, however few, with strata, weights or depth", {
  set.seed(2)
  X <- patchy_labels(packed_tissue(70), 8)
  east <- X$x > 35
  mixed <- setmarks(X, factor(ifelse(east, letters[9 - as.integer(marks(X))], paste(marks(X)))))
  volume <- box_pattern(matrix(runif(18000, 0, 18), ncol = 3), rep(list(c(0, 18)), 3), gl(1, 6000))
  graphs <- list(
    by_labels(partialGraph, X), by_labels(partialGraph, mixed, strata = east),
    by_labels(partialGraph, X, weights = rgamma(npoints(X), 3)),
    by_labels(partialGraph, X, given = c("a", "d")),
    by_labels(partialGraph, patchy_labels(volume, 8)),
    by_labels(partialGraph, patchy_labels(X, 4)), by_labels(partialGraph, patchy_labels(X, 5))
  )
  for (graph in graphs) {
    expect_lt(mean(graph$deviations$ordinary), -1)
    expect_close(mean(graph$deviations$partial), 0, 0.5)
    expect_gt(min(graph$partial$p.adjusted), 0.01)
  }
})

test_that("a link among patchy types is found by a graph, an envelope and scores", {
  set.seed(3)
  X <- patchy_labels(packed_tissue(90), 8, 1, linked = TRUE)
  graph <- by_labels(partialGraph, X, alpha = 0.01)
  expect_equal(edges_of(graph), "b c 1")
  envelope <- function(j) by_labels(partialEnvelope, X, "b", j, fun = "K", nsim = 19)
  expect_true(with(envelope("c"), all(obs > hi)))
  expect_false(any(outside_band(envelope("d"))))
  scores <- partialScores(by_labels(partialStudy, list(X)), which = "direct")
  expect_close(median(scores), 0, 0.05)

  # One question has one answer.
  row <- subset(graph$partial, edge)
  expect_equal(by_labels(partialTest, X, "c", "b")$p.value, row$p)
  expect_equal(with(envelope("c"), (obs / theo)[r == row$r.peak] - 1), row$effect)
  expect_true(0 < row$lower && row$lower < row$effect && row$effect < row$upper)
  nearest <- function(i, j) nncross(X[marks(X) == i], X[marks(X) == j], what = "dist")
  expect_equal(row$near.i, mean(nearest("b", "c") <= row$r.peak))
  expect_equal(row$near.j, mean(nearest("c", "b") <= row$r.peak))
})

test_that("no result depends on the order of the types or of the points, even with a sample", {
  set.seed(4)
  X <- patchy_labels(packed_tissue(130), 5, 1, linked = TRUE)
  expect_gt(max(table(marks(X))), 4000)
  wanted <- by_labels(partialGraph, X)$partial
  turned <- setmarks(X, factor(marks(X), rev(levels(marks(X)))))[sample(npoints(X))]
  found <- by_labels(partialGraph, turned)$partial
  found <- found[match(paste(wanted$i, wanted$j), paste(found$j, found$i)), ]
  expect_equal(found$deviation, wanted$deviation, tolerance = 1e-6)
  expect_equal(found$predicted, wanted$predicted, tolerance = 1e-6)
  expect_close(with(wanted, mean(effect[!edge])), 0, 0.05)
})

test_that("a graph is steady when its section is turned and trimmed, and a lattice is sampled", {
  set.seed(14)
  X <- patchy_labels(packed_tissue(130), 5, 1, linked = TRUE)
  deviations <- function(X, ...) by_labels(partialGraph, X, ...)$deviations$partial
  wanted <- deviations(X)
  expect_close(deviations(rotate(X, 1)), wanted, 0.01)
  expect_close(deviations(rotate(X, 2)[-sample(npoints(X), 3)]), wanted, 0.2)

  # Every point of a lattice has the same surroundings.
  nodes <- ppp(rep(1:130, 130), rep(1:130, each = 130), c(0, 131), c(0, 131))
  lattice <- patchy_labels(nodes, 5, 1, linked = TRUE)
  expect_equal(edges_of(by_labels(partialGraph, lattice, alpha = 0.01)), "b c 1")
})

test_that("a separated fit is finite, and types that never meet repel", {
  set.seed(5)
  X <- packed_tissue(50, setNames(rep(1, 6), letters[1:6]))
  labels <- paste(marks(X))
  labels[labels == "b" & nncross(X, X[labels == "a"], what = "dist") < 1.6] <- "c"
  labels[c(100, nnwhich(X, k = 1:2)[100, ])] <- "three"
  X <- setmarks(X, factor(labels))
  graph <- quietly(by_labels(partialGraph, X))
  columns <- c("p", "deviation", "effect", "lower", "upper", "predicted")
  expect_true(all(is.finite(unlist(graph$partial[columns]))))
  expect_true(all(is.finite(quietly(by_labels(partialPairs, X))$partial)))
  expect_lt(subset(graph$partial, i == "a" & j == "b")$deviation, -6)
  rare <- subset(graph$partial, j == "three")
  expect_true(all(!rare$edge & rare$upper - rare$lower > 0.8))
})

test_that("one dominant type in clumps does not make the others attract", {
  set.seed(6)
  has_false_edge <- replicate(12, {
    spread <- rThomas(200, 0.01, 8)
    genes <- sample(letters[1:15], npoints(spread), TRUE, 1 / 1:15)
    X <- superimpose(setmarks(spread, genes), setmarks(rThomas(18, 0.008, 70), "most"))
    with(quietly(by_labels(partialGraph, X))$partial, any(edge & i != "most" & j != "most"))
  })
  expect_lte(sum(has_false_edge), 2)
})

test_that("a stratum that one type fills, or nearly, makes no edge in either graph", {
  set.seed(7)
  has_edge <- vapply(rep(c(0, 5, 20), 8), function(others) {
    X <- packed_tissue(45, setNames(rep(1, 6), letters[1:6]))
    filled <- which(X$x < 14)
    X <- setmarks(X, replace(paste(marks(X)), sample(filled, length(filled) - others), "tumour"))
    graph <- by_labels(partialGraph, X, strata = X$x < 14)
    c(any(graph$partial$edge), any(graph$ordinary$edge))
  }, logical(2))
  expect_lte(max(rowSums(has_edge)), 3)
})

test_that("deaths within a species are tested against another species", {
  set.seed(8)
  species <- paste(marks(woods))
  p_value <- function(dies) {
    X <- setmarks(woods, factor(ifelse(species == "hickory" & dies, "dead", species)))
    by_labels(partialTest, X, "dead", "maple", character(0), strata = species)$p.value
  }
  by_chance <- replicate(40, p_value(runif(npoints(woods)) < 0.3))
  expect_lte(sum(by_chance <= 0.05), 5)
  expect_gte(sum(by_chance <= 0.6), 5)
  expect_lt(p_value(nncross(woods, woods[species == "maple"], what = "dist") < 0.03), 1e-3)
})

test_that("one cell more of a rare type hardly changes a graph", {
  set.seed(9)
  X <- patchy_labels(packed_tissue(70), 5)
  with_rare <- function(count) {
    rare <- round(seq(1, npoints(X), length.out = 50))[seq_len(count)]
    by_labels(partialGraph, setmarks(X, replace(paste(marks(X)), rare, "rare")))$deviations$partial
  }
  common <- combn(6, 2)[2, ] < 6
  for (count in c(19, 45)) {
    expect_close(with_rare(count)[, common], with_rare(count + 1)[, common], 0.15)
  }
})

test_that("niches remove what types share in broad zones, and keep a link", {
  set.seed(10)
  X <- packed_tissue(80, setNames(rep(1, 8), letters[1:8]))
  zone <- sin(X$x / 7) + cos(X$y / 9)
  bids <- outer(zone, c(0, 0, 0, 1.2, 1.2, -1.2, -1.2, 0)) - log(rexp(8 * npoints(X)))
  sources <- max.col(bids, "first") == 1
  near <- tabulate(crosspairs(X, X[sources], 2.2, what = "indices")$i, npoints(X))
  bids[, 2] <- ifelse(sources, -Inf, bids[, 2] + log1p(2 * near) - 1)
  X <- setmarks(X, factor(letters[max.col(bids, "first")]))
  shared <- function(graph) mean(graph$deviations$partial[, c(19, 26)])
  within <- by_labels(partialGraph, X, niche = TRUE)
  expect_equal(within$direct$edge[c(1, 19, 26)], c(TRUE, FALSE, FALSE))
  expect_gt(shared(by_labels(partialGraph, X)), shared(within) + 1)
  expect_output(print(within), "within\\s+niches")
  expect_equal(by_labels(partialGraph, X, niche = within$settings$niche)$partial, within$partial)
  expect_caution(by_labels(partialTest, X, 1, 2, niche = 1), "absorb direct links")
  expect_refusal(by_labels(partialGraph, X, niche = "yes"), "TRUE, FALSE or a radius")
  expect_refusal(partialGraph(X, niche = TRUE), "needs `baseline")
})

test_that("what the data cannot tell is said", {
  set.seed(11)
  two <- patchy_labels(packed_tissue(40), 2)
  curve <- by_labels(partialL, two, "a", "b")
  expect_identical(curve$partial, curve$ordinary)
  for (result in list(curve, by_labels(partialGraph, two), by_labels(partialTest, two, "a", "b"))) {
    expect_output(print(result), "With two types")
  }
  # Among four even types, a link of two is nearly the model of a link of the other two.
  X <- packed_tissue(80, c(a = 1, b = 1, c = 1, d = 1))
  near <- tabulate(crosspairs(X, X[marks(X) == "a"], 2.2, what = "indices")$i, npoints(X))
  moved <- marks(X) != "a" & runif(npoints(X)) < 0.04 * near
  graph <- by_labels(partialGraph, setmarks(X, replace(marks(X), moved, "b")))
  rows <- graph$partial[c(1, 6), ]
  expect_equal(rows$alias, c("c with d", "a with b"))
  expect_equal(sum(rows$edge), 1)
  expect_output(print(graph), "alias\n.* with ")
  # Among few types the others' terms absorb more, so as many pairs of points say less.
  missed <- function(types) {
    pairs <- by_labels(partialGraph, packed_tissue(60, setNames(rep(1, types), letters[1:types])))
    with(pairs$direct, mean((upper - lower) * sqrt(predicted)))
  }
  expect_gt(missed(3), missed(8))
})

test_that("hundreds of types are fitted in groups, and a link between groups is found", {
  set.seed(12)
  X <- packed_tissue(130, setNames(1 / sqrt(1:60), sprintf("t%02d", 1:60)))
  near <- nncross(X, X[marks(X) == "t50"], what = "dist") < 1.6
  marks(X)[near & marks(X) != "t50" & runif(npoints(X)) < 0.15] <- "t05"
  graph <- by_labels(partialGraph, X)
  expect_equal(edges_of(graph), "t05 t50 1")
  expect_close(c(mean(graph$deviations$partial), sd(graph$deviations$partial)), c(0, 0.9), 0.15)
})

test_that("many types in a small image leave each one unbiased against itself", {
  set.seed(5)
  shares <- setNames(rep(1, 20), letters[1:20])
  relative <- replicate(8, {
    pairs <- by_labels(partialPairs, packed_tissue(45, shares), "K", r = c(2, 4))
    rowMeans((pairs$partial - pairs$ordinary)[, pairs$i == pairs$j]) / pairs$theo
  })
  expect_mean(relative, 0, bias = 0.02)
})

test_that("only the chosen pairs are tested and allowed for, under either baseline", {
  for (baseline in c("labels", "space")) {
    graph <- function(...) as.data.frame(partialGraph(woods, baseline = baseline, ...))
    chosen <- graph(
      pairs = data.frame(c("hickory", "maple", "misc"), c("maple", "hickory", "redoak"))
    )
    expect_equal(chosen$i, c("hickory", "misc"))
    expect_equal(chosen$p, merge(chosen[1:2], graph())$p, tolerance = 1e-4)
    expect_equal(chosen$p.adjusted, p.adjust(chosen$p))
  }
  expect_refusal(partialGraph(woods, pairs = c("maple", "maple")), "with itself")
  expect_refusal(partialGraph(woods, pairs = c("maple", "mapel")), "nearest is")
  expect_refusal(partialGraph(woods, pairs = "maple"), "two columns")
})
