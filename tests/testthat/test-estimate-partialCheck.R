faults <- function(...) with(partialCheck(...)$advice, check[!ok])

test_that("sound settings pass, in every dimension", {
  set.seed(1)
  # Hickory and maple keep to different parts of the woods.
  expect_equal(faults(woods), "trend")
  check <- partialCheck(woods, trend = 0.2)
  expect_true(all(check$advice$ok))
  expect_output(print(check), "OK +16 tapers are enough")
  expect_true("maple  " %in% drawn_text(plot(check)))
  expect_length(faults(offspring_in_box(5000, 1, 0.05)), 0)
  expect_length(faults(offspring_in_box(60, 3, 0.001)), 0)
})

test_that("each fault gets its own advice", {
  set.seed(2)
  expect_equal(faults(uniform_types(900, 1:6), tapers = c(3, 3)), "tapers")
  expect_equal(faults(uniform_types(900), rmax = 0.3), "range")
  expect_equal(faults(rMaternII(0.05, 4, win = square(120)), kmax = 0.12), "kmax")
  crowded_rim <- rpoispp(
    function(x, y) ifelse(pmax(abs(x - 0.5), abs(y - 0.5)) > 0.47, 20000, 500), 20000
  )
  expect_true("classical K" %in% faults(crowded_rim))
})
