test_that("every failure of the core has words of its own", {
  failures <- Filter(function(failure) failure$kind != "Cancelled", core("Failures"))
  expect_gt(length(failures), 15)
  for (failure in failures) {
    error <- expect_error(raise_failure(failure), class = "partialK_error")
    expect_false(grepl("was stopped", conditionMessage(error)), label = failure$kind)
  }
})

test_that("every caution of the core has words of its own", {
  cautions <- core("Cautions")
  expect_gt(length(cautions), 2)
  for (found in cautions) {
    expect_warning(raise_caution(found), class = "partialK_warning")
  }
})
