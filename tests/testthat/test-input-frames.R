set.seed(1)
cells <- data.frame(x = runif(1600, 0, 60), y = runif(1600, 0, 60), type = letters[1:4])
cells$image <- 1 + cells$x %/% 30

test_that("an axis that is constant within each image is dropped, wherever it stands", {
  wanted <- typedPattern(cells, "type", by = "image")
  sections <- transform(cells, z = 10 * image)
  for (coords in list(c("x", "y", "z"), c("z", "x", "y"))) {
    expect_message(found <- typedPattern(sections, "type", coords, by = "image"), "constant")
    expect_equal(lapply(found, coords), lapply(wanted, coords))
  }
  expect_s3_class(typedPattern(sections, "type", c("x", "y", "z")), "pp3")
})

test_that("an object's own coordinates outrank the corners of its fields", {
  skip_if_not_installed("SingleCellExperiment")
  corners <- with(cells, data.frame(type, x_global_px = x %/% 30 * 30, y_global_px = y %/% 30 * 30))
  object <- SingleCellExperiment::SingleCellExperiment(list(matrix(0, 1, 1600)), colData = corners)
  SingleCellExperiment::int_colData(object)$spatialCoords <- as.matrix(cells[c("x", "y")])
  expect_equal(typedPattern(object, "type")$x, cells$x)
})

test_that("a table of windows gives each image its own", {
  skip_if_not_installed("sf")
  boxes <- lapply(0:1, function(at) sf::st_as_sfc(owin(30 * at + c(0, 30), c(0, 60))))
  windows <- sf::st_sf(plot = 2:1, geometry = do.call(c, rev(boxes)))
  row.names(windows) <- c("east", "west")
  found <- typedPattern(cells, "type", by = "image", window = windows)
  expect_equal(lapply(found, function(X) X$window$xrange), list(`1` = c(0, 30), `2` = c(30, 60)))
  expect_refusal(typedPattern(cells, "type", by = "image", window = windows[0]), "names the images")
})

test_that("odd designs and arguments give the same result, or a warning", {
  images <- replicate(8, uniform_types(300, letters[1:4]), simplify = FALSE)
  study <- partialStudy(images, baseline = "labels", direct = FALSE)
  p <- function(dose) partialCompare(study, ~dose, data.frame(dose))$table$p
  for (dose in list(1:8 * 1e-12, 1.7e9 + 60 * 1:8, 1e9 + 1:8)) {
    expect_equal(p(dose), p(1:8), tolerance = 1e-4)
  }
  links <- data.frame(i = "a", j = "zz")
  expect_caution(partialStudy(images, baseline = "labels", links = links), "\"zz\"")
  expect_caution(graph <- by_labels(partialGraph, images[[1]], niche = 1e-9), "niche")
  expect_false(anyNA(graph$direct$p))
})
