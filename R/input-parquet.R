# Reading a Parquet file, or a folder of its parts. arrow reads any, and nanoparquet the plain ones.

# A list of the columns that `choose()` gives.
read_parquet <- function(path, choose) {
  files <- if (dir.exists(path)) parquet_parts(path) else path
  read <- switch(parquet_reader(), arrow = read_with_arrow, nanoparquet = read_with_nanoparquet)
  # Each file may hold an image of its own, unless a program has only numbered the parts of one
  # table.
  is_numbered <- grepl("^(part|data|chunk|p|[0-9a-f]{8,})?([^a-z]|$)", tolower(basename(files)))
  may_be_images <- length(files) > 1 && !all(is_numbered)
  of_file <- function(file) {
    check_parquet_end(file)
    keys <- partition_keys(substring(file, nchar(path) + 1))
    keys$file <- keys$file %||% if (may_be_images) basename(file)
    choose_own <- function(names, few, plain = TRUE) {
      with_keys <- function(flags) c(rep_len(flags, length(names)), rep(TRUE, length(keys)))
      chosen <- choose(
        c(names, setdiff(names(keys), names)), with_keys(few), plain = with_keys(plain)
      )
      intersect(chosen, seq_along(names))
    }
    columns <- lapply(reading(file, "a Parquet", read(file, choose_own)), bytes_as_text)
    c(columns, lapply(keys[!names(keys) %in% names(columns)], rep, length(columns[[1]])))
  }
  parts <- lapply(files, of_file)
  join <- function(name) {
    each <- lapply(parts, `[[`, name)
    if (length(each) == 1) each[[1]] else do.call(c, like_each_other(each))
  }
  sapply(Reduce(intersect, lapply(parts, names)), join, simplify = FALSE)
}

parquet_reader <- function() {
  reader <- Find(is_installed, c("arrow", "nanoparquet"))
  if (is.null(reader)) {
    fail(
      "The {.pkg arrow} or the {.pkg nanoparquet} package is needed to read a Parquet file.",
      i = "Use {.code install.packages(\"arrow\")}, or with conda {.code conda install r-arrow}.
           Debian and Ubuntu package neither.",
      i = "Or give the same table as CSV, which most instruments export too."
    )
  }
  reader
}

# In the order of their numbers, as in part.2 and part.10. As in arrow, a file or folder whose name
# starts with an underscore or a full stop is no part.
parquet_parts <- function(folder) {
  files <- list.files(folder, recursive = TRUE)
  files <- file.path(folder, files[!grepl("(^|/)[_.]", files)])
  is_part <- function(file) {
    endsWith(file, ".parquet") || identical(readBin(file, "raw", 4), charToRaw("PAR1"))
  }
  files <- Filter(is_part, files)
  files[order(nchar(files), files, method = "radix")]
}

# A part's folders may stand for columns, as in sample=3/part.0.parquet.
partition_keys <- function(path) {
  folders <- grep("=", strsplit(dirname(path), "/", fixed = TRUE)[[1]], fixed = TRUE, value = TRUE)
  values <- lapply(sub("^[^=]*=", "", folders), utils::URLdecode)
  values[values == "__HIVE_DEFAULT_PARTITION__"] <- NA_character_
  stats::setNames(values, sub("=.*", "", folders))
}

# One part may have numbers or nothing where another has text or a factor.
like_each_other <- function(columns) {
  as_text <- function(x) {
    if (!is.double(x)) {
      return(as.character(x))
    }
    ifelse(x == round(x), sprintf("%.0f", x), sprintf("%.17g", x))
  }
  factors <- vapply(columns, is.factor, NA)
  is_mixed <- any(vapply(columns, is.character, NA)) || any(factors) && !all(factors)
  if (is_mixed) lapply(columns, as_text) else columns
}

# A whole file ends as it begins.
check_parquet_end <- function(path) {
  file <- file(path, "rb")
  on.exit(close(file))
  seek(file, max(file.size(path) - 4, 4))
  if (!identical(readBin(file, "raw", 4), charToRaw("PAR1"))) {
    refuse_cut_short(path)
  }
}

# Only columns of plain types are looked at unasked, as converting some others crashes R.
read_with_arrow <- function(path, choose) {
  dataset <- arrow::open_dataset(path, format = "parquet")
  names <- names(dataset)
  kinds <- sub("^.*: ", "", vapply(dataset$schema$fields, function(field) field$ToString(), ""))
  plain <- grepl("^(u?int|float|double|bool|(large_)?string( |$)|date|timestamp|dictionary)", kinds)
  scanned <- function(columns) arrow::Scanner$create(dataset, projection = columns)
  first_rows <- arrow::as_arrow_table(utils::head(scanned(names[plain]), probe_rows))
  is_few <- function(name) has_few_values(from_arrow(first_rows[[name]]))
  few <- replace(plain, plain, vapply(names[plain], is_few, NA))
  chosen <- choose(names, few, plain)
  odd <- names[chosen][startsWith(kinds[chosen], "extension")]
  if (length(odd) > 0) {
    fail(
      "{.val {odd}} in {.file {path}} has a type of its own, which R cannot read.",
      i = "Save that column as text."
    )
  }
  table <- scanned(names[chosen])$ToTable()
  sapply(names(table), function(name) from_arrow(table[[name]]), simplify = FALSE)
}

# arrow gives an unsigned 64-bit number as a double, which would round an identifier.
from_arrow <- function(column) {
  if (column$type$ToString() == "string_view") {
    column <- column$cast(arrow::utf8())
  }
  if (!column$type$ToString() %in% c("int64", "uint64")) {
    return(as.vector(column))
  }
  numbers <- as.vector(column$cast(arrow::float64(), allow_float_truncate = TRUE))
  if (any(abs(numbers) >= 1e15, na.rm = TRUE)) as.vector(column$cast(arrow::utf8())) else numbers
}

read_with_nanoparquet <- function(path, choose) {
  needs_arrow <- function(cause, other_way) {
    fail(
      paste0("{.file {path}} ", cause, "."),
      i = paste0("Install the {.pkg arrow} package, or ", other_way, "."), .envir = parent.frame()
    )
  }
  metadata <- nanoparquet::read_parquet_metadata(path)
  chunks <- metadata$column_chunks
  columns <- vapply(chunks$path_in_schema, `[`, "", 1)
  nested <- unique(columns[lengths(chunks$path_in_schema) > 1])
  if (!all(chunks$codec %in% c("UNCOMPRESSED", "SNAPPY", "GZIP", "ZSTD"))) {
    needs_arrow(
      "is compressed with LZ4, Brotli or the like, which {.pkg nanoparquet} lacks",
      "save it with snappy, gzip or zstd"
    )
  }
  names <- setdiff(columns, nested)
  # This reader cannot look at the first rows alone. A column of few values takes little room.
  sizes <- tapply(chunks$total_compressed_size, factor(columns, names), sum)
  few <- sizes < 1e4 + 1.5 * metadata$file_meta_data$num_rows
  # Bytes of a fixed length, such as a UUID, are never a label or a number.
  wanted <- names[choose(names, few, !names %in% columns[chunks$type == "FIXED_LEN_BYTE_ARRAY"])]
  read <- function() as.list(nanoparquet::read_parquet(path, col_select = wanted))
  table <- if (length(nested) == 0) read() else tryCatch(read(), error = function(error) NULL)
  if (!identical(names(table), wanted)) {
    needs_arrow(
      "has the list column {.val {nested}}, beside which {.pkg nanoparquet} misreads the others",
      "save it without that"
    )
  }
  long <- intersect(wanted, columns[chunks$type == "INT64"])
  is_rounded <- function(x) any(abs(unclass(x)) >= largest_exact, na.rm = TRUE)
  rounded <- names(Filter(is_rounded, table[long]))
  if (any(rounded %in% names[choose(names, FALSE, FALSE)])) {
    needs_arrow(
      "has 64-bit identifiers in {.val {rounded}}, which {.pkg nanoparquet} rounds",
      "save them as text"
    )
  }
  table
}

# Xenium writes its genes' names as plain bytes, where outlines are bytes with zeros among them.
bytes_as_text <- function(column) {
  first <- if (is.list(column)) Find(Negate(is.null), unclass(column))
  if (!is.raw(first) || any(first == 0)) {
    return(column)
  }
  as_utf8(vapply(unclass(column), function(bytes) rawToChar(as.raw(bytes)), ""))
}
