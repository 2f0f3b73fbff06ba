patchy <- function(window) rThomas(60 / area(window), 0.03 * sqrt(area(window)), 15, win = window)

test_that("the deviations are those of a plain implementation", {
  set.seed(6)
  X <- rescale(rPartialModel("independent", square(100)), 100)
  X <- superimpose(X, W = Window(X), setmarks(patchy(Window(X)), "P"))
  r <- c(0.02, 0.05, 0.12)
  for (case in list(list(1:2, 3:4), list(c(1, 4), 2), list(c(2, 4), NULL))) {
    wanted <- plain_whitened(X, case[[1]], case[[2]], r, 30)
    test <- function(r) {
      types <- levels(marks(X))
      pair <- types[case[[1]]]
      partialTest(X, pair[1], pair[2], types[case[[2]]], r = r, kmax = 30)
    }
    tests <- lapply(r, test)
    expect_close(sapply(tests, function(test) test$estimate[["deviation"]]), wanted, 0.1)
  }
})

test_that("the observed pairs are near those that are counted", {
  test <- partialTest(woods, "hickory", "maple", r = 0.03)
  types <- split(woods)
  expect_close(test$observed / length(crosspairs(types$hickory, types$maple, 0.03)$i), 1, 0.08)
})

test_that("one overlap of two tight patches is no edge, and many small overlaps are", {
  set.seed(7)
  others <- split(uniform_types(3000, letters[1:5], square(300)))
  beside <- function(centres, each) rjitter(centres[rep(seq_len(centres$n), each)], 2)
  deviation <- function(count, each) {
    centres <- runifpoint(count, owin(c(30, 270), c(30, 270)))
    Window(centres) <- square(300)
    X <- others
    for (type in 1:2) X[[type]] <- superimpose(X[[type]], beside(centres, each))
    partialGraph(X)$partial$deviation[1]
  }
  expect_lt(deviation(1, 60), 3.5)
  expect_gt(deviation(60, 2), 5)
})

test_that("independent patchy species give standard normal deviations, on any window", {
  set.seed(1)
  for (window in list(square(300), holed_polygon(400))) {
    graphs <- replicate(8, simplify = FALSE, {
      partialGraph(sapply(letters[1:8], function(name) patchy(window), simplify = FALSE))
    })
    for (which in c("partial", "ordinary")) {
      deviations <- unlist(lapply(graphs, function(graph) graph$deviations[[which]]))
      expect_close(c(mean(deviations), sd(deviations)), c(0, 1), c(0.15, 0.1))
    }
  }
})

test_that("the true edges are found in a volume, on a line, with weights and by the pcf", {
  set.seed(2)
  edges <- function(X, ...) {
    pairs <- as.data.frame(partialGraph(X, alpha = 0.002, ...))
    paste0(pairs$i, pairs$j, c("-", "", "+")[pairs$sign + 2])[pairs$edge]
  }
  X <- rPartialModel("independent", square(250))
  weights <- ifelse(marks(X) == "Z", 1, rgamma(npoints(X), 3))
  expect_equal(edges(offspring_in_box(100, 3, 3e-4)), c("XZ+", "YZ+"))
  expect_equal(edges(offspring_in_box(20000, 1, 0.05)), c("XZ+", "YZ+"))
  expect_equal(edges(X, weights = weights), c("XZ+", "YZ+"))
  expect_equal(edges(X, fun = "pcf"), c("XZ+", "YZ+"))
  # Z is an adjuster and the others are not, which takes each way of forming residuals.
  expect_equal(edges(X, given = "Z"), c("XZ+", "YZ+"))
  expect_equal(edges(X, given = character(0)), c("XY+", "XZ+", "YZ+"))
})

test_that("a sector sees a displacement from the first type to the second", {
  set.seed(3)
  A <- rpoispp(0.02, win = square(200))
  X <- list(A = A, B = ppp((A$x - 3) %% 200, (A$y + 3) %% 200, window = square(200)))
  pairs <- as.data.frame(partialGraph(X, sector = c(90, 180), r = 6))
  expect_gt(pairs$deviation[pairs$i == "A"], 8)
  expect_lt(abs(pairs$deviation[pairs$i == "B"]), 3.5)
})

test_that("one close pair of two very rare species is no edge", {
  set.seed(4)
  X <- split(uniform_types(3000, letters[1:6], square(300)))
  X$rare <- ppp(c(100, 200, 130), c(100, 80, 220), window = square(300))
  X$rarer <- ppp(c(100.5, 60), c(100, 150), window = square(300))
  expect_caution(pairs <- as.data.frame(partialGraph(X)), "fewer than 10")
  expect_gt(pairs$p[pairs$i == "rare"], 0.05)
})

test_that("a lone tree in a gap of a dense species is no repulsion", {
  set.seed(5)
  X <- split(uniform_types(3000, letters[1:6], square(300)))
  X$dense <- rpoispp(0.3, win = square(300))
  X$dense <- X$dense[(X$dense$x - 150)^2 + (X$dense$y - 150)^2 > 100]
  X$rare <- ppp(c(150, 1), c(150, 1), window = square(300))
  expect_caution(pairs <- as.data.frame(partialGraph(X)), "fewer than 10")
  expect_false(pairs$edge[pairs$i == "dense"])
})

test_that("no p-value depends on the threads or the memory budget", {
  set.seed(8)
  X <- uniform_types(5e4)
  X <- superimpose(X, rjitter(X[1:3000], 0.002) %mark% factor("b"))
  p <- function(threads, memory) {
    withr::local_options(partialK.threads = threads, partialK.memory = memory)
    partialGraph(X)[c("partial", "ordinary", "settings")]
  }
  wanted <- p(1, 2e9)
  for (threads in c(1, 2, 16)) {
    expect_identical(p(threads, 5e7), wanted)
  }
  expect_identical(p(16, 2e9), wanted)
})

test_that("a window as thin as a hedge gives a graph, or a reason", {
  set.seed(9)
  hedge <- setminus.owin(square(200), owin(c(1, 199), c(1, 199)))
  X <- uniform_types(90, window = hedge)
  expect_caution(graph <- partialGraph(X, tapers = 4), "barely resolve")
  expect_false(anyNA(graph$partial$p))
  expect_refusal(suppressWarnings(partialGraph(X, tapers = 4, kmax = 0.1)), "window is too thin")
})

test_that("units change no p-value", {
  wanted <- partialGraph(woods)$partial$p
  moved <- shift(affine(woods, 1e6 * diag(2)), c(5e5, 6e6))
  expect_equal(partialGraph(moved)$partial$p, wanted, tolerance = 1e-3)
})

test_that("mirrors and turns move no deviation", {
  set.seed(10)
  views <- list(
    function(X) affine(X, diag(c(1, -1))), function(X) affine(X, diag(c(-1, 1))), flipxy,
    function(X) rotate(X, pi / 2)
  )
  deviations <- function(X) unlist(partialGraph(X)$deviations)
  oblong <- rPartialModel("cooperative", owin(c(0, 170), c(0, 90)))
  for (X in list(woods, oblong, rPartialModel("cooperative", holed_polygon(130)))) {
    wanted <- deviations(X)
    for (view in views) expect_close(deviations(view(X)), wanted, 1e-3)
  }
  expect_close(deviations(rotate(oblong, 0.3)), deviations(oblong), 1e-3)
})

test_that("a pair has one test and one curve, whichever other types are reported", {
  set.seed(11)
  X <- sapply(letters[1:12], function(name) patchy(square(300)), simplify = FALSE)
  for (given in list("l", letters[6:12], character(0))) {
    row <- partialGraph(X, given = given)$partial[1, ]
    test <- partialTest(X, "a", "b", given)
    expect_equal(c(test$p.value, test$estimate[["effect"]]), c(row$p, row$effect), tolerance = 1e-3)
    expect_same(partialPairs(X, given = given)["a", "b"], partialL(X, "a", "b", given))
  }
})

test_that("a row's effect is on its own curve, and its shares near are direct ones", {
  graph <- partialGraph(woods)
  types <- split(woods)
  for (which in c("direct", "ordinary")) {
    for (row in split(graph[[which]], seq_len(15))) {
      given <- if (which == "ordinary") character(0)
      K <- partialEnvelope(woods, row$i, row$j, given, fun = "K", nsim = 19)$obs
      expect_close(row$effect, K[graph$r == row$r.peak] / (pi * row$r.peak^2) - 1, 1e-3)
      share <- function(a, b) mean(nncross(types[[a]], types[[b]], what = "dist") <= row$r.peak)
      expect_equal(c(row$near.i, row$near.j), c(share(row$i, row$j), share(row$j, row$i)))
    }
  }
})

test_that("intervals hold a true effect of 0 about as often as they should", {
  set.seed(12)
  graphs <- replicate(8, partialGraph(uniform_types(2400, 1:8), r = 0.03), simplify = FALSE)
  for (which in c("partial", "ordinary")) {
    rows <- do.call(rbind, lapply(graphs, `[[`, which))
    expect_close(mean(rows$lower < 0 & rows$upper > 0), 0.96, 0.035)
  }
})

test_that("an interval leaves out zero exactly when p is under 5%, and has its row's sign", {
  for (baseline in c("space", "labels")) {
    graph <- partialGraph(woods, baseline = baseline)
    rows <- rbind(graph$direct, graph$ordinary)
    expect_equal(rows$lower * rows$upper > 0, rows$p < 0.05)
    expect_equal(sign(rows$effect), rows$sign)
  }
})

test_that("an effect of the detectable size is an edge about four times in five", {
  set.seed(13)
  planted <- function(extra) {
    X <- split(uniform_types(1500))
    X$b <- superimpose(X$b[seq_len(500 - extra)], rjitter(X$a[seq_len(extra)], 0.005))
    partialGraph(X, r = 0.02)$direct[1, ]
  }
  extra <- round(planted(0)$detectable * 500^2 * pi * 0.02^2)
  expect_close(mean(replicate(100, planted(extra)$edge)), 0.8, 0.12)
})

test_that("every allowance for many tests is R's own, and chosen pairs are all that count", {
  for (adjust in stats::p.adjust.methods) {
    table <- partialGraph(woods, adjust = adjust, r = 0.02)$ordinary
    expect_equal(table$p.adjusted, stats::p.adjust(table$p, adjust))
  }
  all <- partialGraph(woods)$partial
  chosen <- partialGraph(woods, pairs = all[c(2, 7), c("i", "j")])$partial
  expect_equal(chosen$p.adjusted, stats::p.adjust(all$p[c(2, 7)], "holm"), tolerance = 1e-3)
})

test_that("a test prints its effect, and `nsim` only if it drew curves", {
  between <- toString(capture.output(partialTest(woods, "hickory", "maple")))
  expect_match(between, "confidence interval.*effect")
  expect_no_match(between, "nsim")
  expect_output(print(partialTest(woods, "hickory", nsim = 19)), "nsim = 19.*effect")
})
