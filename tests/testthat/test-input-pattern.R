clean <- partialK(woods, "hickory", "maple")
with_marks <- function(marks) {
  X <- woods
  X$marks <- marks
  X
}
species <- as.character(marks(woods))

test_that("types may be text, logical values or a few codes", {
  expect_same(partialK(with_marks(species), "hickory", "maple"), clean)
  expect_same(partialK(with_marks(10L * as.integer(marks(woods))), "20", "30"), clean)
  expect_same(partialK(with_marks(as.numeric(marks(woods))), 2, 3), clean)
  oak <- grepl("oak", species)
  expect_same(
    partialK(with_marks(oak), TRUE, FALSE),
    partialK(with_marks(factor(oak, labels = c("no", "yes"))), "yes", "no")
  )
  expect_caution(partialK(with_marks(as.integer(marks(woods)) - 1L), 1), "taken as a position")
})

test_that("a named list of patterns, and an unmarked pattern, are read", {
  expect_same(partialK(split(woods), "hickory", "maple"), clean)
  # The default kmax follows all the points, whichever take part.
  expect_same(
    partialK(split(woods)$maple, kmax = 40),
    partialK(woods, "maple", given = character(0), kmax = 40)
  )
  expect_refusal(partialK(unname(split(woods))), "its own name")
  expect_refusal(
    partialK(list(a = woods, b = spatstat.data::cells[square(0.5)])), "share one window"
  )
  expect_refusal(partialK(as.data.frame(woods)), "typedPattern")
})

test_that("the type column of a data frame is found, chosen or asked for", {
  table <- data.frame(size = woods$x, species = species, id = paste("tree", seq_along(species)))
  expect_same(partialK(with_marks(table), "hickory", "maple"), clean)
  table$alive <- woods$y > 0.5
  expect_refusal(
    partialK(with_marks(table)), "size.*species.*id.*alive.*\n.*Choose one with `mark`"
  )
  expect_same(partialK(with_marks(table), "hickory", "maple", mark = "species"), clean)
  expect_refusal(partialK(with_marks(table), mark = "kind"), "The columns are")
})

test_that("continuous marks point to cut() and weights", {
  expect_refusal(partialK(spatstat.data::longleaf), "cut\\(\\).*weights")
})

test_that("an unused level is dropped with a message, unless it is asked for", {
  X <- with_marks(factor(species, c("ash", levels(marks(woods)))))
  expect_message(curve <- partialK(X, "hickory", "maple"), "no points: \"ash\"")
  expect_same(curve, clean)
  expect_equal(attr(suppressMessages(partialK(X)), "settings")$i, "blackoak")
  expect_refusal(partialK(X, "ash"), "there are no points")
})

test_that("missing marks and coordinates are dropped, with their count", {
  X <- woods
  X$marks[1:3] <- NA
  X$x[3:5] <- NA
  expect_caution(curve <- partialK(X), "Dropped 5 points")
  expect_same(curve, partialK(woods[-(1:5)]))
})

test_that("awkward names are kept apart, shown as they are, and never run", {
  skip_if_not(l10n_info()$`UTF-8`)
  sets <- list(
    c("CD4+", "CD4-", "red oak", "50%s", "1", "\u00e9"),
    c("a\"b", "TRUE", "{stop('run')}", "stop('run')", "a\\b", "`%d%")
  )
  wanted <- partialPairs(woods, "K")
  for (names in sets) {
    X <- with_marks(factor(species, labels = names))
    pairs <- partialPairs(X, "K")
    expect_equal(pairs$partial, wanted$partial)
    expect_equal(unique(as.data.frame(pairs)$i), names)
    expect_true(all(names %in% drawn_text(plot(pairs))))
    for (name in names) {
      curve <- pairs[name, names[1]]
      expect_true(name %in% drawn_text(plot(curve)))
      expect_true(name %in% drawn_text(plot(eval.fv(sqrt(abs(curve))), . - r ~ r)))
      expect_output(print(curve), "Adjusted for")
      expect_error(
        partialK(X, name, given = name), encodeString(name, quote = "\""),
        fixed = TRUE, class = "partialK_error"
      )
    }
    envelope <- partialEnvelope(X, names[3], names[4], nsim = 19)
    expect_true(any(startsWith(drawn_text(plot(envelope)), paste(names[3], "and", names[4]))))
    expect_warning(mad.test(envelope), "partialTest", class = "partialK_warning")
  }
})

test_that("a misspelt type gets the nearest, and near twins a warning", {
  expect_refusal(partialK(woods, "hickery"), "nearest is \"hickory\".*\n.*blackoak.*whiteoak")
  expect_refusal(partialK(woods, given = "Maple"), "nearest is \"maple\"")
  twins <- replace(species, which(species == "maple")[1:100], "Maple ")
  expect_caution(pairs <- partialPairs(with_marks(twins)), "differ only by case or spaces")
  expect_length(pairs$types, 7)
})

test_that("a type with one point gives NA, one with few is flagged, and the rest come out", {
  X <- with_marks(replace(species, 1:5, c("lone", rep("few", 4))))
  expect_caution(pairs <- partialPairs(X), "\"few\" and \"lone\" have fewer than 10 points")
  table <- as.data.frame(pairs)
  expect_equal(is.na(table$partial), table$i == "lone" | table$j == "lone")
  expect_output(print(pairs["few", "maple"]), "Too few points.*few")
  expect_silent(partialK(X, "hickory", "maple"))
})

test_that("duplicates count at distance 0, with one warning", {
  set.seed(1)
  a <- runifpoint(2000)
  X <- list(a = a, b = superimpose(a[1:500], runifpoint(1500)))
  warnings <- capture_warnings(curve <- partialK(X, "a", "b", r = c(0.01, 0.02), kmax = 800))
  expect_match(warnings, "500 points lie exactly on another")
  expect_length(warnings, 1)
  expect_close(excess(curve) / (500 / 2000^2), 1, 0.3)
})

test_that("an exact copy among the adjusters changes nothing, defaults included", {
  types <- split(woods)
  expect_caution(
    curve <- partialK(c(types, list(copy = types$redoak)), "hickory", "maple"), "exactly on"
  )
  expect_same(curve, clean)
})

test_that("points on edges and corners are valid", {
  rim <- ppp(
    c(0, 1, 0, 1, 0.5), c(0, 0, 1, 1, 1), window = Window(woods), marks = marks(woods)[1:5]
  )
  # The sines vanish on the edge, so such points carry no weight.
  expect_same(partialK(superimpose(woods, rim), kmax = 50), partialK(woods, kmax = 50))
  set.seed(2)
  corners <- with(vertices(holed_polygon()), ppp(x, y, window = holed_polygon(), check = FALSE))
  expect_false(anyNA(partialK(superimpose(runifpoint(200, holed_polygon()), corners))$partial))
  edge <- ppp(1:12 / 13, rep(0, 12), window = square(1))
  expect_caution(partialK(list(edge = edge, inner = runifpoint(99))), "only on the window's edge")
})

test_that("points outside the window are refused", {
  X <- woods
  X$x[1] <- 2
  expect_refusal(partialK(X), "outside its window")
})

test_that("whole-number sizes are not taken for types in silence", {
  set.seed(3)
  X <- setmarks(runifpoint(900), sample(10:40, 900, replace = TRUE))
  expect_same(partialK(X, weights = marks(X)^2), partialK(unmark(X), weights = marks(X)^2))
  expect_caution(suppressMessages(partialK(X, kmax = 10)), "31 different whole numbers")
})

test_that("a list keeps its marks for weights, and is not a list of images", {
  X <- setmarks(woods, data.frame(species = marks(woods), size = 1 + woods$x))
  expect_same(partialK(split(X, "species"), weights = "size"), partialK(X, weights = "size"))
  expect_refusal(partialK(list(first = woods, second = woods)), "partialStudy")
})

test_that("coordinates must match the box", {
  X <- ppx(data.frame(x = 1:9 / 10, t = 1:9), boxx(0:1), coord.type = c("spatial", "temporal"))
  expect_refusal(partialK(X), "2 coordinates, and its box 1")
})
