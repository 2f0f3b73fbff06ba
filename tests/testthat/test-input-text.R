skip_if_not_installed("data.table")
trees <- data.frame(
  tag = 1:60, x = round(100 * (1:60 * 0.618) %% 1, 2), y = round(100 * (1:60 * 0.414) %% 1, 1),
  species = c("\u00e9rable", "red oak", "ash, white")
)
clean <- typedPattern(trees, "species")

as_lines <- function(table = trees, ...) {
  utils::capture.output(write.table(table, row.names = FALSE, qmethod = "double", ...))
}

read_lines <- function(lines, encoding = "UTF-8", end = "\n", open = file, ...) {
  path <- withr::local_tempfile()
  connection <- open(path, "wb")
  writeBin(
    iconv(paste0(lines, end, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]], connection
  )
  close(connection)
  typedPattern(path, ...)
}

test_that("each way of saving a table gives the same pattern", {
  skip_if_not(l10n_info()$`UTF-8`)
  same <- function(...) expect_equal(read_lines(..., type = "species"), clean)
  commas <- as_lines(sep = ",")
  marked <- c(paste0("\ufeff", commas[1]), commas[-1])
  same(commas)
  same(marked, end = "\r\n")
  same(marked, "UTF-16LE")
  same(marked, "UTF-16BE")
  expect_message(same(commas, "latin1"), "not UTF-8")
  same(as_lines(sep = ";", dec = ","))
  same(as_lines(sep = "\t", quote = FALSE))
  same(as_lines(sep = " "))
  same(commas, open = gzfile)
  same(commas, open = xzfile)
  same(c("Census of the species in 2018", "", commas[1:9], "", "  ", commas[-(1:9)], ""))
  same(c("\"tag\",\" X\",\"Y\u00a0\",\"Species \"", commas[-1]))
  expect_caution(same(c(commas, ",,,")), "Dropped 1 row")
})

test_that("instruments' coordinates are found, with or without their names", {
  skip_if_not(l10n_info()$`UTF-8`)
  vendors <- list(
    c("gx", "gy"), c("PX", "PY"), c("x_centroid", "y_centroid"), c("center_x", "center_y"),
    c("CenterX_global_px", "CenterY_global_px"), c("Centroid X \u00b5m", "Centroid Y \u00b5m"),
    c("Centroid X px", "Centroid Y px"), c("Cell X Position", "Cell Y Position"),
    c("x_location", "y_location"), c("x_global_px", "y_global_px"), c("sdimx", "sdimy")
  )
  for (names in vendors) {
    lines <- as_lines(setNames(trees, c("id", names, "species")), sep = "\t")
    expect_equal(read_lines(lines, type = "species"), clean)
    expect_equal(read_lines(lines, type = "species", coords = names), clean)
  }
})

test_that("a file that is no regular table is refused with the cause", {
  refused <- function(lines, message) expect_refusal(read_lines(lines, type = "species"), message)
  commas <- as_lines(sep = ",")
  refused(c(commas[1:30], "1,2", commas[31:61]), "not a regular table")
  refused(sub("species", "kind", commas), "\"kind\"")
  refused("PK\003\004", "not a text file")
  expect_refusal(typedPattern("no such file.csv", "species"), "There is no file")
  expect_refusal(check_limit(6e9, "bytes in a file", ""), "the limit is")
})

test_that("random bytes and random tables give a pattern or a classed error", {
  set.seed(1)
  pieces <- c(
    "x", "y", "species", ",", ",", ";", "\t", "\n", "\n", "\"", "1", "2.5", "3,5", "NA", " ",
    "\u00e9"
  )
  for (trial in 1:150) {
    body <- paste(sample(pieces, sample(0:40, 1), TRUE), collapse = "")
    lines <- c(if (trial %% 2 == 0) "x,y,species", if (trial %% 4 == 0) c("0,0,a", "1,1,b"), body)
    outcome <- tryCatch(quietly(read_lines(lines, type = "species")), partialK_error = identity)
    expect_true(inherits(outcome, c("ppp", "partialK_error")))
  }
})

test_that("rows that are wider than the header are refused, not shifted", {
  numbered <- utils::capture.output(write.table(trees, sep = "\t"))
  expect_refusal(read_lines(numbered, type = "species"), "one field fewer.*\n.*row.names = FALSE")
  lines <- as_lines(sep = ",")
  expect_refusal(
    read_lines(c(lines[1], paste0(lines[-1], ",1,2")), type = "species"), "not a regular table"
  )
})

test_that("labels and identifiers come as they were typed", {
  codes <- list(
    c("3.1", "3.10", "3.2"), c("007", "7", "70"), c("1E2", "2E3", "3E1"), c("0,1", "0,2", "3"),
    paste0("11282470023010000", 1:3), c("Acer", "Ilex \"Nellie\"", "x")
  )
  for (code in codes) {
    table <- cbind(trees[2:3], kind = code, group = code, mouse = code, tag = code)
    lines <- as_lines(table, sep = ",")
    images <- read_lines(lines, type = "kind", by = "group", keep = "tag")
    expect_setequal(names(images), code)
    expect_setequal(levels(marks(images[[1]])$kind), code)
    expect_setequal(attr(images, "columns")$mouse, code)
    expect_equal(marks(images[[code[2]]])$tag, rep(code[2], 20))
  }
  doses <- cbind(trees, group = 1:2, dose = c("0.50", "1.00"))
  images <- read_lines(as_lines(doses, sep = ","), type = "species", by = "group")
  expect_equal(attr(images, "columns")$dose, c(0.5, 1))
})

test_that("marks of thousands are read", {
  wide <- transform(trees, x = x * 20)
  written <- function(x, ...) formatC(x, format = "f", ...)
  read <- function(text, separator) {
    read_lines(as_lines(replace(wide, "x", list(text)), sep = separator), type = "species")$x
  }
  expect_equal(read(written(wide$x, digits = 1, big.mark = ","), "\t"), wide$x)
  expect_equal(read(written(wide$x, digits = 1, big.mark = ".", decimal.mark = ","), ";"), wide$x)
  whole <- written(wide$x, digits = 0, big.mark = ".", decimal.mark = ",")
  expect_equal(read(whole, ";"), round(wide$x))
})

test_that("a stray quotation mark, an empty column and a cut file are named", {
  noted <- data.frame(x = sin(1:300), y = cos(1:300), species = c("a", "b"), note = "ok")
  noted$note[c(20, 30)] <- "\""
  lines <- as_lines(noted, sep = ",", quote = FALSE)
  expect_caution(read_lines(lines, type = "species"), "10 rows.*\n.*stray quotation")
  lines <- as_lines(cbind(trees, image = ""), sep = ",")
  expect_refusal(read_lines(lines, type = "species", by = "image"), "value for \"image\"")
  expect_refusal(read_lines(c(lines[1:50], "50,1.5"), type = "species"), "cut short")
})

test_that("a subset may use columns that are not otherwise read", {
  lines <- as_lines(sep = ",")
  least <- 31
  wanted <- typedPattern(trees[31:60, ], "species")
  expect_equal(read_lines(lines, type = "species", subset = tag >= least), wanted)
})
