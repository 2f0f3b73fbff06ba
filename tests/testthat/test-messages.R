test_that("the main results print as they should", {
  expect_snapshot({
    partialGraph(woods)
    partialTest(woods, "hickory", "maple")$data.name
    partialEnvelope(woods, "hickory", "maple", nsim = 19)
    partialPairs(woods, baseline = "labels")
  })
})

test_that("the main refusals name their cause and their remedy", {
  said <- function(code) cat(conditionMessage(tryCatch(code, error = identity)), "\n")
  expect_snapshot({
    said(partialL(woods, "hicory"))
    said(partialL(as.data.frame(woods)))
    said(partialL(woods, strata = "region"))
    said(partialC(woods, baseline = "labels"))
    said(typedPattern(data.frame(a = 1:3, b = 1:3, kind = "oak"), "kind"))
  })
})
