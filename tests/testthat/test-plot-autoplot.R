test_that("each result has a ggplot that draws its values", {
  skip_if_not_installed("ggplot2")
  set.seed(1)
  curve <- partialL(woods, "hickory", "maple", rmax = 0.1)
  drawn <- ggplot2::layer_data(ggplot2::autoplot(curve), 3)$y
  expect_equal(1 + sinh(drawn) / 2, with(as.data.frame(curve), sign(partial) * (partial / r)^2)[-1])
  results <- list(
    curve, partialBand(woods, "maple"), partialEnvelope(woods, "maple"), partialPairs(woods),
    partialSpectrum(woods, "maple"), partialGraph(woods)
  )
  for (result in results) {
    expect_match(drawn_text(ggplot2::autoplot(result)), "maple", all = FALSE)
  }
  patterns <- list(woods, woods[woods$x < 2], flipxy(woods))
  study <- repeating(partialStudy(patterns, group = c("u", "u", "v")))
  expect_true(
    all(c("maple with itself", "u", "v") %in% drawn_text(ggplot2::autoplot(study, "maple")))
  )
})
