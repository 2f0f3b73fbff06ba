test_that("one pair and all pairs agree, for every function", {
  single <- list(K = partialK, L = partialL, C = partialC, pcf = partialPcf)
  covariates <- list(east = function(x, y) x)
  for (fun in names(single)) {
    pairs <- partialPairs(woods, fun, covariates = covariates, rmax = 0.1)
    for (pair in list(c("maple", "hickory"), c("misc", "misc"))) {
      expect_same(
        pairs[pair[1], pair[2]],
        single[[fun]](woods, pair[1], pair[2], covariates = covariates, rmax = 0.1)
      )
    }
  }
})

test_that("types limits what is reported, and given what is adjusted for", {
  pairs <- partialPairs(woods, types = c("maple", "hickory"))
  expect_same(pairs["maple", "hickory"], partialL(woods, "maple", "hickory"))
  expect_equal(
    attr(pairs["maple", "maple"], "settings")$given,
    attr(partialL(woods, "maple"), "settings")$given
  )
  expect_refusal(pairs["misc", "maple"], "not in the data")
  some <- partialPairs(woods, given = c("maple", "misc"), kmax = 50)
  expect_same(some["maple", "redoak"], partialL(woods, "maple", "redoak", "misc", kmax = 50))
  expect_same(
    some["hickory", "redoak"], partialL(woods, "hickory", "redoak", c("maple", "misc"), kmax = 50)
  )
})

test_that("the methods show every pair", {
  pairs <- partialPairs(woods, r = c(0, 0.05, 0.1))
  table <- as.data.frame(pairs)
  expect_named(table, c("i", "j", "r", "theo", "partial", "ordinary"))
  expect_equal(nrow(table), 21 * 3)
  expect_equal(table$partial[table$i == "hickory" & table$j == "maple"], pairs[3, 2]$partial)
  expect_output(print(pairs), "21 pairs")
  expect_true(all(levels(marks(woods)) %in% drawn_text(plot(pairs))))
  expect_equal(as.fasp(pairs)[2, 3]$partial, pairs[2, 3]$partial)
  expect_true("maple" %in% drawn_text(plot(as.fasp(pairs))))
})

test_that("with a sector and weights both orders are kept, on any window and with covariates", {
  set.seed(1)
  X <- uniform_types(300, window = holed_polygon())
  arguments <- list(X, weights = rexp(300), covariates = list(north = function(x, y) y), rmax = 0.1)
  pairs <- do.call(partialPairs, c(arguments, list(sector = c(0, 60))))
  expect_equal(nrow(unique(as.data.frame(pairs)[c("i", "j")])), 9)
  expect_same(
    pairs["b", "a"], do.call(partialL, c(arguments, list(i = "a", j = "b", sector = c(180, 240))))
  )
})

test_that("a copy of a type is left out, and named", {
  types <- split(woods)
  expect_caution(pairs <- partialPairs(c(types, list(copy = types$misc))), "Left out \"copy\"")
  expect_equal(pairs$partial, partialPairs(woods)$partial)
})

test_that("types that depend on others exactly are handled by a generalised inverse", {
  types <- split(woods)
  types$oaks <- superimpose(types$redoak, types$whiteoak)
  expect_caution(pairs <- partialPairs(types, kmax = 50, tapers = 16), "exactly on")
  expect_same(pairs["hickory", "maple"], partialL(woods, "hickory", "maple", kmax = 50))
  # Without red oak, its information is still there in the other two.
  expect_close(pairs["redoak", "maple"]$partial, pairs$r, 1e-4)
})
