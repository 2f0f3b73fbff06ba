test_that("packed points get one warning that names the remedy, and others get none", {
  set.seed(1)
  for (side in c(30, 170)) {
    warnings <- capture_warnings(partialPairs(packed_tissue(side), kmax = 0.3))
    expect_match(warnings, "baseline = \"labels\"")
    expect_length(warnings, 1)
  }
  for (X in list(woods, uniform_types(3e4), rPartialModel("independent", square(200)))) {
    expect_silent(partialPairs(X))
  }
})
