trees <- data.frame(x = woods$x, y = woods$y, species = as.character(marks(woods)))
clean <- partialK(woods, "hickory", "maple")
expect_woods <- function(data, ..., window = square(1)) {
  expect_same(
    partialK(typedPattern(data, "species", ..., window = window), "hickory", "maple"), clean
  )
}

test_that("tables are read as users bring them", {
  expect_woods(trees)
  expect_woods(setNames(trees, c("X", "Y", "Species")))
  expect_woods(setNames(trees, c("east", "north", "species")), coords = c("east", "north"))
  expect_woods(transform(trees, x = as.character(x), y = factor(y)))
  blank <- data.frame(x = NA, y = NA, species = c("", NA))
  expect_caution(expect_woods(rbind(trees[1:9, ], blank, trees[-(1:9), ])), "Dropped 2 rows")
  skip_if_not_installed("tibble")
  expect_woods(tibble::as_tibble(trees))
})

test_that("a misread table is refused with the column and the cause", {
  path <- withr::local_tempfile()
  write.csv2(trees, path, row.names = FALSE)
  expect_refusal(
    typedPattern(read.csv(path, sep = ";"), "species"), "Column \"x\".*\n.*decimal commas"
  )
  expect_refusal(typedPattern(read.delim(path, check.names = FALSE), "species"), "wrong separator")
  expect_refusal(typedPattern(trees, "kind"), "The columns are \"x\", \"y\", and \"species\"")
  expect_refusal(typedPattern(transform(trees, y = "n/a"), "species"), "text such as \"n/a\"")
  expect_refusal(typedPattern(trees, "x"), "continuous")
})

test_that("sf points and polygons are read, unless in longitude and latitude", {
  skip_if_not_installed("sf")
  points <- sf::st_as_sf(trees, coords = c("x", "y"))
  corners <- cbind(c(0, 1, 1, 0, 0), c(0, 0, 1, 1, 0))
  expect_woods(points, window = sf::st_sfc(sf::st_polygon(list(corners))))
  holed <- sf::st_polygon(list(corners, 0.4 + 0.2 * corners))
  expect_caution(X <- typedPattern(points, "species", window = holed), "outside `window`")
  expect_equal(area(X), 0.96, tolerance = 1e-6)
  expect_refusal(
    typedPattern(sf::st_set_crs(points, 4326), "species"), "longitude and latitude.*\n.*Project"
  )
})

test_that("by gives a named pattern for each image, with its own window", {
  trees$plot <- ifelse(trees$x < 0.5, "west", "east")
  trees$size <- trees$y + 1
  patterns <- typedPattern(trees, "species", by = "plot", keep = "size")
  expect_equal(vapply(patterns, npoints, 0L), c(table(trees$plot)))
  expect_lt(max(Window(patterns$west)$xrange), 0.5)
  expect_named(marks(patterns$east), c("species", "size"))
  windows <- list(west = owin(c(0, 0.5), 0:1), east = owin(c(0.5, 1), 0:1))
  expect_equal(
    Window(typedPattern(trees, "species", by = "plot", window = windows)$east), windows$east
  )
})

test_that("no automatic window drops a point", {
  set.seed(1)
  for (count in c(3, 12, 200, 3000)) {
    cells <- data.frame(x = 5e5 + rcauchy(count), y = 6e6 + round(rnorm(count), 2), type = "a")
    for (style in c("box", "convex", "outline")) {
      X <- suppressWarnings(typedPattern(cells, "type", window = style))
      expect_true(all(inside.owin(cells$x, cells$y, Window(X))))
      expect_equal(npoints(X), count)
    }
  }
  expect_refusal(typedPattern(data.frame(x = 1:5, y = 2, type = "a"), "type"), "on one line")
})

test_that("an outline follows the tissue, and removes the attraction that a hole fakes", {
  set.seed(2)
  cells <- as.data.frame(uniform_types(6000, c("a", "b"), holed_polygon()))
  outlined <- typedPattern(cells, "marks", window = "outline")
  expect_close(area(outlined) / area(holed_polygon()), 1, 0.03)
  expect_false(inside.owin(0.44, 0.42, Window(outlined)))
  relative <- function(X) with(partialK(X, "a", "b", r = 0.05), partial / theo, fun = FALSE)
  expect_gt(relative(typedPattern(cells, "marks")), 1.1)
  expect_close(relative(outlined), 1, 0.03)
})

test_that("an outline keeps a sparse region whole", {
  set.seed(3)
  cells <- data.frame(x = c(runif(4000, 0, 0.5), runif(150, 0.5, 1)), y = runif(4150), type = "a")
  expect_gt(area(typedPattern(cells, "type", window = "outline")), 0.85)
})

test_that("a bad image is named, and kept columns do not hide the type", {
  trees$plot <- c("stray", rep("main", nrow(trees) - 1))
  expect_caution(images <- typedPattern(trees, "species", by = "plot"), "on a line: \"stray\"")
  expect_named(images, "main")
  expect_woods(trees, keep = "plot")
})

test_that("accented names read from a file are types like any other", {
  skip_if_not(l10n_info()$`UTF-8`)
  path <- withr::local_tempfile()
  writeLines(c("x,y,type", "0,0,\u00e9rable", "1,2,oak", "2,1,\u00e9rable"), path)
  types <- marks(typedPattern(read.csv(path), "type"))
  expect_equal(types, factor(c(2, 1, 2), labels = c("oak", "\u00e9rable")))
})
