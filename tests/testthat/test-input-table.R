stems <- data.frame(
  treeID = 1:200, gx = 400 * (1:200 * 0.618) %% 1, gy = 640 * (1:200 * 0.414) %% 1, sp = c("a", "b")
)
census <- typedPattern(stems, "sp", window = c(0, 400, 0, 640))

test_that("the advice about a tree's several stems works", {
  doubled <- rbind(stems, stems[1:9, ])
  expect_caution(partialK(typedPattern(doubled, "sp")), "unique = \"treeID\"")
  expect_equal(typedPattern(doubled, "sp", window = Window(census), unique = "treeID"), census)
})

test_that("words for a missing type are counted, spaces go, and a level NA stays", {
  stems$sp[1:6] <- c("NULL", "NA", "N/A", "", " a", "b\u00a0")
  expect_caution(X <- typedPattern(stems, "sp", window = Window(census)), "Dropped 4 rows")
  expect_equal(X, census[-(1:4)])
  stems$sp <- factor(c("NA", "EU"))
  expect_equal(levels(marks(typedPattern(stems, "sp"))), c("EU", "NA"))
})

test_that("degrees are refused, and a stray point is named by its row", {
  for (names in list(c("lon", "lat"), c("Longitude", "Latitude"))) {
    degrees <- setNames(
      data.frame(-78 + stems$gx / 1e5, 38 + stems$gy / 1e5, stems$sp), c(names, "sp")
    )
    expect_refusal(typedPattern(degrees, "sp"), "Project it")
    expect_refusal(typedPattern(degrees, "sp", names), "Project it")
  }
  stems$gx[77] <- 4000
  expect_caution(typedPattern(stems, "sp"), "Row 77 lies far")
})

test_that("three coordinates give a volume, with kept columns and images", {
  stems$z <- sin(1:200)
  stems$block <- ifelse(stems$gx < 200, "u", "v")
  X <- typedPattern(stems, "sp", c("gx", "gy", "z"), c(0, 400, 0, 640, -1, 1), keep = "block")
  expect_equal(volume(domain(X)), 400 * 640 * 2)
  expect_equal(attr(partialK(X, baseline = "labels"), "settings")$counts, c(a = 100, b = 100))
  expect_s3_class(typedPattern(stems, "sp", c("gx", "gy", "z"), by = "block")[2][[1]], "pp3")
  expect_refusal(typedPattern(stems, "sp", window = c(0, 0, 400, 640)), "xmin, xmax")
})

test_that("classes coded as numbers are warned of, and a missing pattern fails alone", {
  codes <- as.im(matrix(rep_len(1:5, 144), 12), Window(census))
  expect_caution(partialK(census, covariates = list(habitat = codes)), "taken as a quantity")
  expect_silent(partialK(census, covariates = list(habitat = eval.im(factor(codes)))))
  absent <- structure(list(input = NA, wkt = NA), class = c("NAobject", "ppp"))
  expect_caution(partialStudy(list(census, absent)), "pattern is missing")
})
