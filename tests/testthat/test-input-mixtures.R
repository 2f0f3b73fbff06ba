set.seed(1)
scattered <- function(count, side = 1000) {
  data.frame(x = runif(count, 0, side), y = runif(count, 0, side), type = c("a", "b", "c"))
}
slide <- transform(scattered(6000, 600), fov = x %/% 100 + 6 * y %/% 100)

test_that("images on top of each other are warned of, and fields side by side are not", {
  merged <- cbind(scattered(3000), "Sample Name" = rep(1:3, each = 1000))
  expect_caution(typedPattern(merged, "type"), "by = \"Sample Name\"")
  expect_silent(typedPattern(merged, "type", by = "Sample Name"))
  expect_silent(typedPattern(slide, "type"))
  # Neighbouring fields often share a margin.
  closer <- transform(slide, x = x - 8 * x %/% 100, y = y - 8 * y %/% 100)
  expect_silent(typedPattern(closer, "type"))
  local <- transform(slide, x = x %% 100, y = y %% 100)
  expect_caution(typedPattern(local, "type"), "by = \"fov\"")
  two <- rbind(cbind(local, slide = 1), cbind(transform(local, x = 100 - x), slide = 2))
  expect_caution(typedPattern(two, "type", by = "fov"), "by = c\\(\"fov\", \"slide\"\\)")
})

test_that("global coordinates are preferred, with a message, and none are guessed", {
  wanted <- typedPattern(slide, "type")
  for (names in list(c("global_x", "global_y"), c("gx", "gy"), c("x_global_px", "y_global_px"))) {
    both <- transform(slide, x = x %% 100, y = y %% 100)
    both[names] <- slide[1:2]
    expect_message(expect_equal(typedPattern(both, "type"), wanted), names[1])
  }
  boxes <- with(slide, data.frame(XMin = x - 2, XMax = x + 2, YMin = y - 3, YMax = y + 3, type))
  expect_equal(typedPattern(boxes, "type"), wanted)
  odd <- setNames(slide, c("across", "down", "type", "fov"))
  expect_refusal(typedPattern(odd, "type"), "no coordinates.*\n.*as `coords`")
})

test_that("dropped identifiers are counted, and warned of if they are other points", {
  slide$cell <- ave(slide$fov, slide$fov, FUN = seq_along)
  expect_caution(typedPattern(slide, "type", window = square(600), unique = "cell"), "far from")
  expect_silent(typedPattern(slide, "type", unique = "cell", by = "fov"))
  stems <- cbind(slide, tree = 1:6000)[c(1:6000, 1:40), ]
  expect_message(typedPattern(stems, "type", unique = "tree"), "Dropped 40 rows")
})

test_that("several censuses and dead stems are mentioned, until a subset chooses", {
  trees <- setNames(scattered(300), c("PX", "PY", "Mnemonic"))
  full <- rbind(
    cbind(trees, PlotCensusNumber = 1, Status = "alive"),
    cbind(trees, PlotCensusNumber = 2, Status = rep(c("alive", "dead", NA), each = 100))
  )
  expect_message(typedPattern(full, "Mnemonic"), "PlotCensusNumber.*\n.*Status.*\n.*subset")
  expect_silent(
    X <- typedPattern(full, "Mnemonic", subset = Status == "alive" & PlotCensusNumber == 2)
  )
  expect_equal(X, typedPattern(trees[1:100, ], "Mnemonic"))
  expect_refusal(typedPattern(full, "Mnemonic", subset = Census == 2), "Census")
  expect_refusal(typedPattern(full, "Mnemonic", subset = "alive"), "without quotes")
  expect_refusal(typedPattern(full, "Mnemonic", subset = Status == "Alive"), "true for no row")
})

test_that("several columns give their combinations as types", {
  slide$size <- replace(ifelse(slide$x > 300, "adult", "sapling"), 1, NA)
  expect_caution(X <- typedPattern(slide, c("type", "size")), "Dropped 1 row")
  expect_equal(marks(X), with(slide[-1, ], interaction(type, size)))
})

test_that("a window that is mostly empty is warned of, by an analysis and by its check", {
  cells <- scattered(1500)
  large <- typedPattern(cells, "type", window = c(0, 2000, 0, 2000))
  expect_caution(partialK(large), "no points.*\n.*units.*\n.*outline")
  expect_false(with(suppressWarnings(partialCheck(large))$advice, ok[check == "window"]))
  expect_caution(partialK(typedPattern(transform(cells, x = x + c(0, 3000)), "type")), "no points")
  expect_silent(partialK(large, baseline = "labels"))
  cells[1:100, 1:2] <- -999
  expect_caution(lost <- typedPattern(cells, "type"), "Rows 1, 2, 3")
  expect_match(capture_warnings(partialK(lost)), "100 points have.*rows 1, 2", all = FALSE)
})

test_that("no multitype pattern of spatstat's is taken for one with an empty window", {
  names <- c(
    "amacrine", "ants", "betacells", "hamster", "lansing", "mucosa", "paracou", "sporophores",
    "urkiola", "hyytiala", "bramblecanes", "chorley", "humberside", "clmfires", "gorillas",
    "nbfires"
  )
  for (name in names) {
    X <- getExportedValue("spatstat.data", name)
    expect_equal(empty_part(read_pattern(unmark(X), list())), 0, label = name)
  }
})

test_that("one accent written two ways is warned of", {
  cells <- transform(scattered(300), type = c("Dorut\u00e9", "Dorute\u0301", "Doruta"))
  expect_caution(partialK(typedPattern(cells, "type")), "accent")
})
