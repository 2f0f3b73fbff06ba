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

test_that("layers are found under any name, by the rows' order or by colliding cells", {
  in_turn <- cbind(scattered(1500), acquisition = rep(c("p", "q", "r"), each = 500))
  expect_caution(typedPattern(in_turn, "type"), "by = \"acquisition\"")
  section <- function(run) {
    cells <- as.data.frame(packed_tissue(30, c(a = 1, b = 1, c = 1)))
    transform(cells, x = x + runif(1), y = y + runif(1), run = run)
  }
  shuffled <- do.call(rbind, lapply(1:6, section))
  shuffled <- shuffled[sample(nrow(shuffled)), ]
  expect_caution(typedPattern(shuffled, "marks"), "by = \"run\"")
  # Only some patches of a large table are looked at.
  large <- cbind(scattered(6e4), lot = rep(1:30, each = 2000))
  expect_caution(typedPattern(large, "type"), "by = \"lot\"")
  skip_if_not_installed("data.table")
  path <- withr::local_tempfile()
  write.csv(in_turn, path, row.names = FALSE)
  expect_caution(typedPattern(path, "type"), "by = \"acquisition\"")
})

test_that("columns of states, sizes, fates and finer types are quiet, in any order of rows", {
  cells <- as.data.frame(packed_tissue(60, c(a = 3, b = 2, c = 1)))
  count <- nrow(cells)
  cells <- transform(
    cells, state = sample(3, count, TRUE), size = rpois(count, 5),
    fate = sample(c("alive", "dead"), count, TRUE), subtype = paste(marks, sample(2, count, TRUE))
  )
  for (column in names(cells)) {
    expect_silent(typedPattern(cells[order(cells[[column]]), ], "marks"))
  }
  species <- function(name) data.frame(coords(rThomas(20, 0.04, 20)), name)
  census <- do.call(rbind, lapply(1:6, species))
  expect_silent(typedPattern(cbind(census, dead = runif(nrow(census)) < 0.2), "dead"))
  trees <- cbind(scattered(2100), stem = 1)
  stems <- rbind(trees, transform(trees[1:500, ], stem = 2))
  expect_silent(typedPattern(stems[sample(2600), ], "type"))
})

test_that("a study whose patterns repeat their points asks for subjects", {
  plots <- cbind(scattered(600), plot = rep(1:2, each = 300))
  years <- rbind(cbind(plots, year = 1), cbind(plots[sample(600, 500), ], year = 2))
  patterns <- typedPattern(years, "type", by = c("plot", "year"))
  expect_caution(partialStudy(patterns), "same points.*\n.*subject")
  expect_silent(partialStudy(patterns, subject = "plot"))
  spots <- expand.grid(x = 1:20, y = 1:20, slide = 1:3)
  spots$type <- sample(c("a", "b"), 1200, TRUE, c(4, 1))
  expect_silent(partialStudy(typedPattern(spots, "type", by = "slide"), baseline = "labels"))
})

test_that("degrees are refused under any name, and small local coordinates are not", {
  unit <- scattered(300, 1)
  placed <- function(x0, y0, side) transform(unit, x = x0 + side * x, y = y0 + side * y)
  expect_refusal(typedPattern(placed(-78.14, 38.89, 0.005), "type"), "longitude and latitude")
  wide <- setNames(placed(-80, 35, 6), c("plotLongitude", "plotLatitude", "type"))
  expect_refusal(typedPattern(wide, "type", names(wide)[1:2]), "Project")
  for (local in list(c(0, 0, 1), c(0, 0, 0.001), c(40, 20, 5), c(12, 41, 0.7), c(5e5, 6e6, 0.1))) {
    expect_silent(typedPattern(placed(local[1], local[2], local[3]), "type"))
  }
})

test_that("stored coordinates within fields give way to global ones", {
  obs <- data.frame(type = slide$type, x_global_px = slide$x, y_global_px = slide$y)
  coords <- function(stored) table_coords(new_source(obs, stored), NULL)
  expect_message(expect_equal(coords(slide[1:2] %% 100), list(slide$x, slide$y)), "x_global_px")
  expect_silent(expect_equal(coords(slide[2:1] / 8), list(slide$x / 8, slide$y / 8)))
})

test_that("columns of markers give readable types", {
  cells <- transform(slide, CD4 = x > 300, CD8 = ifelse(y > 300, "CD8+", "CD8-"))
  expect_setequal(
    levels(marks(typedPattern(cells, c("CD4", "CD8")))),
    c("CD4+ CD8+", "CD4+ CD8-", "CD4- CD8+", "CD4- CD8-")
  )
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
  expect_message(
    expect_caution(typedPattern(full, "Mnemonic"), "same points.*PlotCensusNumber.*\n.*subset"),
    "Status.*\n.*subset"
  )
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
    expect_equal(judge_window(read_pattern(unmark(X), list()))$empty, 0, label = name)
  }
})

test_that("one accent written two ways is warned of", {
  cells <- transform(scattered(300), type = c("Dorut\u00e9", "Dorute\u0301", "Doruta"))
  expect_caution(partialK(typedPattern(cells, "type")), "accent")
})

test_that("a type that was typed with a full stop, or at full width, is warned of", {
  for (twin in c("oak.", "\uff4f\uff41\uff4b")) {
    cells <- transform(scattered(300), type = c("oak", twin, "ash"))
    expect_caution(partialK(typedPattern(cells, "type")), "differ only")
  }
})
