# arrow writes the files, and each reader reads them. `make test` runs these in an R of their own if
# the system's has neither.

row <- 1:60
cells <- data.frame(
  x = 100 * (row * 0.618) %% 1, y = 50 * (row * 0.414) %% 1, qv = row / 2,
  kind = c("T cell", "B\u00e9", "NK")
)
wanted <- typedPattern(cells, "kind")

skip_without_readers <- function() lapply(c("arrow", "nanoparquet"), skip_if_not_installed)

saved <- function(table, ...) {
  skip_without_readers()
  path <- withr::local_tempfile(.local_envir = parent.frame())
  arrow::write_parquet(table, path, ...)
  path
}

# The rest of a test sees only these readers.
local_readers <- function(readers, test = parent.frame()) {
  skip_without_readers()
  only <- function(name) name %in% readers
  testthat::local_mocked_bindings(is_installed = only, .env = test)
}

for (reader in c("arrow", "nanoparquet")) {
  test_that(paste(reader, "gives the pattern that the table does, from a file or its parts"), {
    local_readers(reader)
    path <- saved(cells)
    expect_equal(typedPattern(path, "kind"), wanted)
    expect_equal(typedPattern(path, "kind", subset = qv >= 20)$x, cells$x[40:60])
    expect_refusal(typedPattern(path, "gene"), "kind")
    expect_refusal(typedPattern(cut_short(path), "kind"), "cut short")
    bytes <- arrow::Array$create(cells$kind)$cast(arrow::binary())
    expect_equal(typedPattern(saved(arrow::arrow_table(cells[1:2], kind = bytes)), "kind"), wanted)

    folder <- withr::local_tempdir()
    for (part in 0:11) {
      piece <- transform(cells[5 * part + 1:5, ], kind = factor(kind, unique(kind)))
      arrow::write_parquet(piece, file.path(folder, sprintf("part.%d.parquet", part)))
    }
    expect_equal(paste(as.data.frame(typedPattern(folder, "kind"))$marks), cells$kind)
    folder <- withr::local_tempdir()
    for (lot in 1:2) {
      dir.create(inner <- file.path(folder, paste0("lot=", lot)))
      arrow::write_parquet(cells, file.path(inner, "part-0.parquet"))
    }
    expect_named(typedPattern(folder, "kind", by = "lot"), c("1", "2"))
    arrow::write_parquet(cells[-4], file.path(folder, "other.parquet"))
    expect_refusal(typedPattern(folder, "kind"), "kind")
    file.create(file.path(folder, "other.parquet"))
    expect_refusal(typedPattern(folder, "kind"), "cut short")
  })
}

digits <- sprintf("92233720368547759%02d", row)
beyond_nanoparquet <- function() {
  skip_without_readers()
  id <- arrow::Array$create(digits)$cast(arrow::uint64())
  test <- parent.frame()
  lapply(list(
    "list column" = list(arrow::arrow_table(outline = lapply(row, seq_len), cells, id = digits)),
    "LZ4" = list(cbind(cells, id = digits), compression = "lz4"),
    "64-bit" = list(arrow::arrow_table(cells, id = id))
  ), function(arguments) do.call(saved, arguments, envir = test))
}

test_that("arrow reads list columns, LZ4 and 64-bit identifiers", {
  for (path in beyond_nanoparquet()) {
    X <- typedPattern(path, "kind", keep = "id")
    expect_equal(list(X$x, marks(X)$id), list(cells$x, digits))
  }
})

test_that("without arrow those are refused with the true cause", {
  paths <- beyond_nanoparquet()
  local_readers("nanoparquet")
  for (cause in names(paths)) {
    expect_refusal(typedPattern(paths[[cause]], "kind", keep = "id"), paste0(cause, ".*\n.*arrow"))
  }
})

test_that("with no reader, the error says how to get one, and another way in", {
  path <- saved(cells)
  local_readers(NULL)
  expect_refusal(typedPattern(path, "kind"), "install.packages.*\n.*CSV")
})

test_that("a column of an odd type is not read unless it is asked for", {
  skip_without_readers()
  odd <- list(
    uuid = arrow::Array$create(lapply(row, \(at) as.raw(at + 0:15)), arrow::fixed_size_binary(16)),
    json = arrow::Array$create(rep("{}", 60))
  )
  for (kind in names(odd)) {
    marked <- arrow::new_extension_type(odd[[kind]]$type, paste0("arrow.", kind))
    extra <- arrow::new_extension_array(odd[[kind]], marked)
    path <- saved(arrow::arrow_table(cells, extra = extra, image = 1))
    expect_equal(typedPattern(path, "kind"), wanted)
    expect_equal(typedPattern(path, "kind", by = "image")[[1]], wanted)
  }
})

test_that("a folder is read as arrow reads it, and files on top of each other are warned of", {
  skip_without_readers()
  folder_of <- function(parts, folder = withr::local_tempdir(.local_envir = parent.frame())) {
    for (name in names(parts)) {
      dir.create(dirname(file.path(folder, name)), FALSE, TRUE)
      arrow::write_parquet(parts[[name]], file.path(folder, name))
    }
    folder
  }
  parts <- list(
    p0.parquet = transform(cells[1:30, ], x = sprintf("%.17g", x)),
    p1.parquet = cbind(cells[31:60, ], more = 1), "_temporary/0/p1.parquet" = cells[31:60, ]
  )
  expect_equal(typedPattern(folder_of(parts), "kind"), wanted)
  set.seed(1)
  patient <- function() data.frame(x = runif(1000), y = runif(1000), kind = c("a", "b"))
  folder <- folder_of(list(patient1.parquet = patient(), patient2.parquet = patient()))
  expect_caution(typedPattern(folder, "kind"), "by = \"file\"")
  expect_length(typedPattern(folder, "kind", by = "file"), 2)
})
