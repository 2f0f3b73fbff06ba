# Reading a delimited text file, however a spreadsheet or an instrument saved it.

# The header is looked for in this many lines.
header_lines <- 100

# A data frame. `labels` name columns to read as text. Only the columns that `choose(names)` gives
# are read, if it gives any.
read_delimited <- function(path, labels, choose) {
  if (!file.exists(path) || dir.exists(path)) {
    fail(
      "There is no file {.file {path}}.", i = "Give a table, or the path of a delimited text file."
    )
  }
  need_package("data.table", "to read a file")
  check_limit(file.size(path), "bytes in a file", "Split it, or export fewer columns.")
  plain <- as_plain_text(path)
  on.exit(if (plain != path) unlink(plain))
  header <- find_header(plain, labels[1])
  if (header$row_names) {
    fail(
      "The header has one field fewer than the rows, as when row names are saved.",
      i = "Read it with {.fn read.table}, or save it with {.code row.names = FALSE}."
    )
  }
  wanted <- choose(header$names) %||% seq_along(header$names)
  text <- intersect(which(plain_name(header$names) %in% plain_name(labels)), wanted)
  read <- function(...) {
    strict_read(
      ..., sep = header$separator, header = TRUE, select = unique(wanted),
      colClasses = list(character = text)
    )
  }
  # The reader skips empty lines, but stops at one that holds only spaces.
  table <- tryCatch(read(file = plain, skip = header$line - 1), partialK_error = function(error) {
    lines <- utils::tail(c("", readLines(plain, warn = FALSE, skipNul = TRUE)), -header$line)
    blank <- grepl("^[ \t]+$", lines, useBytes = TRUE)
    if (any(blank)) read(text = c(lines[!blank], "")) else stop(error)
  })
  # The reader starts at a later line, without a word, if the first rows are irregular.
  expected <- header$names[unique(wanted)]
  found <- as_utf8(names(table), quiet = TRUE)
  if (!any(plain_name(found) %in% plain_name(expected))) {
    refuse_irregular("Its first rows do not match its header.")
  }
  names(table) <- expected
  convert <- function(x) if (is.character(x)) from_text(as_utf8(x), header$separator) else x
  table[] <- lapply(table, convert)
  table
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
    i = "Every row must have the header's number of fields. Remove any notes below the table."
  )
}

# The path of the file's text, uncompressed and in one-byte units: its own, or a temporary one.
as_plain_text <- function(path) {
  source <- gzfile(path, "rb")
  on.exit(close(source))
  chunk <- readBin(source, "raw", 2^24)
  if (length(chunk) == 0) {
    fail("The file {.file {path}} is empty.")
  }
  start <- as.integer(chunk[1:4])
  wide <- wide_encoding(start)
  if (is.null(wide) && any(utils::head(chunk, 4096) == 0) || all(start == c(80, 75, 3, 4))) {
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
    chunk <- readBin(source, "raw", 2^24)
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

# Numbers, where a column of text plainly holds them. Codes such as 01 stay text.
from_text <- function(text, separator) {
  values <- unique(text)
  known <- !is.na(mark_missing(values))
  # In 1,234 the comma may mark thousands, except where semicolons say that it is decimal.
  commas <- grepl(",", values, fixed = TRUE)
  decimal <- any(commas) && !any(grepl(".", values, fixed = TRUE)) &&
    (separator == ";" || !all(grepl(",[0-9]{3}$", values[commas])))
  numbers <- suppressWarnings(
    as.double(if (decimal) sub(",", ".", values, fixed = TRUE) else values)
  )
  plain <- any(known) && !anyNA(numbers[known]) && !anyDuplicated(numbers[known]) &&
    !any(grepl("^0[0-9]|[xX]", values[known]))
  if (plain || decimal && !anyNA(numbers[known])) numbers[match(text, values)] else text
}
