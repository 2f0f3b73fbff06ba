cells <- data.frame(
  x = sin(1:240), y = cos(1:240 * 1.7), type = c("a", "b"), number = rep(1:12, each = 20)
)

test_that("numbered images are in numerical order, even as text", {
  for (as_column in list(identity, as.double, as.character, function(x) factor(as.character(x)))) {
    images <- typedPattern(
      transform(cells, number = as_column(number))[240:1, ], "type", by = "number"
    )
    expect_named(images, as.character(1:12))
    expect_setequal(images[[10]]$x, cells$x[cells$number == 10])
  }
})

test_that("several columns name an image, and constant columns are kept", {
  cells <- transform(cells, slide = c("s1", "s2")[1 + (number > 6)], field = number %% 6, size = x)
  images <- typedPattern(cells, "type", by = c("slide", "field"))
  expect_named(images, names(split(cells, cells[c("slide", "field")])))
  expect_named(attr(images, "columns"), c("number", "slide", "field"))
  study <- partialStudy(images[c("s2.1", "s1.3")], group = "slide", subject = "number")
  expect_equal(as.character(unlist(study$labels[-1])), c("s2", "s1", "7", "3"))
})
