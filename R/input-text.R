# Reading a delimited text file, however a spreadsheet or an instrument saved it.

# The header is looked for in this many lines.
header_lines <- 100

# Each column is read as text or as numbers by what this many rows show.
probe_rows <- 1000

# A list of the columns that `choose()` gives. `named` is as for `read_table()`.
read_delimited <- function(path, named, choose) {
  need_package("data.table", "to read a file")
  check_limit(file.size(path), "bytes in a file", "Split it, or export fewer columns.")
  plain <- as_plain_text(path)
  on.exit(if (plain != path) unlink(plain))
  header <- find_header(plain, named$type[1])
  if (header$row_names) {
    fail(
      "The header has one field fewer than the rows, as when row names are saved.",
      i = "Read it with {.fn read.table}, or save it with {.code row.names = FALSE}."
    )
  }
  everything <- seq_along(header$names)
  needed <- choose(header$names, FALSE)
  probe <- read_rows(plain, header, everything, everything, probe_rows)
  wanted <- choose(header$names, vapply(probe, has_few_values, NA))
  roles <- column_roles(header$names, named)
  numeric <- unlist(Map(is_plainly_numeric, probe[needed], header$separator, roles[needed]))
  table <- read_rows(plain, header, wanted, needed[!numeric])
  check_rows_read(plain, header, length(table[[1]]))
  # A column that is only judged is used as the reader gives it.
  used <- match(needed, wanted)
  table[used] <- Map(from_file_column, table[used], header$separator, roles[needed])
  table
}

column_roles <- function(names, named) {
  plain <- plain_name(names)
  coords <- unlist(choose_coords(named$coords, names)[[1]])
  identifies <- ask_input(
    "NameImages", names = valid_text(names)
  ) | grepl("(^|[^a-z])id$|I[dD]$", names)
  roles <- ifelse(identifies, "label", "other")
  roles[plain %in% plain_name(c(named$by, named$unique))] <- "label"
  roles[plain %in% plain_name(named$type)] <- "type"
  replace(roles, plain %in% plain_name(coords), "coords")
}

# Whether the reader may take a column as numbers itself, which is much faster for a measurement.
# Labels, and columns with few values, are read as text, so that each value can be judged.
is_plainly_numeric <- function(probe, separator, role) {
  values <- unique(probe)
  measured <- role == "coords" || role == "other" && length(values) > length(probe) / 4
  numbers <- if (measured) from_text(as_utf8(values, quiet = TRUE), separator, role)
  is.numeric(numbers) && identical(numbers, suppressWarnings(as.double(values)))
}

# All the work is done on a column's distinct values.
from_file_column <- function(column, separator, role) {
  if (!is.character(column)) {
    return(column)
  }
  first <- distinct_values(column)
  values <- gsub("\"\"", "\"", as_utf8(first$values), fixed = TRUE)
  if (role != "type") {
    values <- from_text(values, separator, role)
    flags <- is.character(values) && all(tolower(values) %in% c("true", "false", NA))
    return((if (flags && role == "other") as.logical(values) else values)[first$codes])
  }
  numbers <- read_numbers(values, separator)
  if (length(values) > few_codes && !is.null(numbers) && !is_whole(numbers)) {
    refuse_continuous()
  }
  values <- mark_missing(values)
  levels <- unique(values[order(numbers %||% values, method = "radix", na.last = NA)])
  structure(match(values, levels)[first$codes], levels = levels, class = "factor")
}

# The `wanted` columns, of which those that are `text` are not converted.
read_rows <- function(path, header, wanted, text, rows = Inf) {
  read <- function(...) {
    strict_read(
      ..., sep = header$separator, header = TRUE, select = wanted, nrows = rows,
      colClasses = list(character = text)
    )
  }
  # The reader skips empty lines, but stops at one that holds only spaces.
  table <- tryCatch(read(file = path, skip = header$line - 1), partialK_error = function(error) {
    lines <- utils::tail(c("", readLines(path, warn = FALSE, skipNul = TRUE)), -header$line)
    blank <- grepl("^[ \t]+$", lines, useBytes = TRUE)
    if (any(blank)) read(text = c(lines[!blank], "")) else stop(error)
  })
  # The reader starts at a later line, without a word, if the first rows are irregular.
  found <- as_utf8(names(table), quiet = TRUE)
  expected <- header$names[wanted]
  if (length(found) != length(wanted) || !any(plain_name(found) %in% plain_name(expected))) {
    refuse_irregular("Its first rows do not match its header.")
  }
  stats::setNames(as.list(table), expected)
}

# A quotation mark that opens a field runs on to the next one, and takes whole rows with it.
check_rows_read <- function(path, header, rows) {
  if (header$separator == " ") {
    return()
  }
  lines <- rust_full_lines(path.expand(path), header$separator, length(header$names))
  lost <- lines - header$line - rows
  if (lost > 0) {
    caution(
      "About {lost} row{?s} of the file {?was/were} read as part of another row's text.",
      i = "Look for a stray quotation mark, such as a ditto mark, and remove it."
    )
  }
}

# The reader warns where it skips rows, and a table with rows missing must not pass.
strict_read <- function(...) {
  problems <- NULL
  table <- tryCatch(
    withCallingHandlers(
      data.table::fread(
        ..., data.table = FALSE, blank.lines.skip = TRUE, na.strings = "", dec = ".",
        integer64 = "double", showProgress = FALSE, nThread = thread_count()
      ),
      warning = function(warning) {
        problems <<- c(problems, conditionMessage(warning))
        invokeRestart("muffleWarning")
      }
    ),
    error = function(error) problems <<- conditionMessage(error)
  )
  if (length(problems) > 0) {
    refuse_irregular(iconv(problems[1], "UTF-8", "UTF-8", "?"))
  }
  table
}

refuse_irregular <- function(problem) {
  fail(
    "The file is not a regular table.", x = "{problem}",
    i = "Every row must have the header's number of fields. Remove any notes below the table.",
    i = if (grepl("quot", problem)) "Look for a stray quotation mark, and remove it.",
    i = "If its last row is incomplete, the file was cut short. Copy it again."
  )
}

# The path of the file's text, uncompressed and in one-byte units: its own, or a temporary one.
as_plain_text <- function(path) {
  source <- gzfile(path, "rb")
  on.exit(close(source))
  next_chunk <- function(size = 2^24) {
    # The connection only warns of a compressed file that ends too soon.
    reading(path, "a compressed", withCallingHandlers(
      readBin(source, "raw", size), warning = function(warning) refuse_cut_short(path)
    ))
  }
  chunk <- next_chunk(4096)
  if (length(chunk) == 0) {
    fail("The file {.file {path}} is empty.")
  }
  start <- as.integer(chunk[1:4])
  wide <- wide_encoding(start)
  if (is.null(wide) && any(chunk == 0) || all(start == c(80, 75, 3, 4))) {
    fail(
      "{.file {path}} is not a text file.",
      i = "Save a workbook as CSV, unzip an archive, or read it into a data frame first."
    )
  }
  if (is.null(wide) && identical(readBin(path, "raw", 4), utils::head(chunk, 4))) {
    return(path)
  }
  copy <- tempfile()
  target <- file(copy, "wb")
  on.exit(close(target), add = TRUE)
  while (length(chunk) > 0) {
    writeBin(
      if (is.null(wide)) chunk else iconv(list(chunk), wide, "UTF-8", "?", toRaw = TRUE)[[1]],
      target
    )
    check_limit(file.size(copy), "bytes in a file", "Split it, or export fewer columns.")
    chunk <- next_chunk()
  }
  copy
}

# From a file's first four bytes: a byte order mark, or the zeros beside plain letters.
wide_encoding <- function(start) {
  if (all(start[1:2] == c(255, 254)) || all(start[c(2, 4)] == 0)) {
    "UTF-16LE"
  } else if (all(start[1:2] == c(254, 255)) || all(start[c(1, 3)] == 0)) {
    "UTF-16BE"
  }
}

# The first line that, under some separator, has the column `name`. Failing that, the widest.
find_header <- function(path, name) {
  lines <- as_utf8(readLines(path, header_lines, warn = FALSE, skipNul = TRUE), quiet = TRUE)
  trials <- expand.grid(
    separator = c(",", ";", "\t", "|", " "), line = seq_along(lines), stringsAsFactors = FALSE
  )
  fields <- function(line, separator) {
    trim_space(suppressWarnings(scan(
      text = lines[line], what = "", sep = if (separator == " ") "" else separator, quote = "\"",
      quiet = TRUE, na.strings = character(0)
    )))
  }
  names <- Map(fields, trials$line, trials$separator)
  named <- vapply(
    names, function(found) length(found) > 2 && plain_name(name) %in% plain_name(found), NA
  )
  # Words in a title would pass for a header with spaces.
  best <- order(trials$separator == " ", !named, ifelse(named, 0, -lengths(names)))[1]
  if (!named[best] && any(named)) {
    best <- which(named)[1]
  }
  below <- trials$separator == trials$separator[best] & trials$line > trials$line[best]
  widths <- setdiff(lengths(names[below]), 0)
  row_names <- named[best] && identical(widths, length(names[[best]]) + 1L)
  c(trials[best, ], list(names = names[[best]], row_names = row_names))
}

# Text that is not UTF-8 is nearly always from Windows.
as_utf8 <- function(text, quiet = FALSE) {
  values <- unique(text)
  foreign <- !validUTF8(values)
  decoded <- values
  Encoding(decoded) <- "UTF-8"
  decoded[foreign] <- iconv(values[foreign], "CP1252", "UTF-8", "?")
  if (any(foreign) && !quiet) {
    mention(
      "The file is not UTF-8, so it was read as Western European, as in
       {.val {decoded[foreign][1]}}.",
      i = "If that is wrong, save it as UTF-8."
    )
  }
  decoded[match(text, values)]
}
