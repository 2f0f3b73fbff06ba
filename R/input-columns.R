# Finding a table's columns, and cleaning their values.

trim_space <- function(text) {
  odd <- which(grepl("^[^!-~]|[^!-~]$", text, useBytes = TRUE) & validEnc(text))
  text[odd] <- trimws(enc2utf8(text[odd]), whitespace = "[\\h\\v\ufeff]")
  text
}

# A no-break space looks like any other.
plain_spaces <- function(text) {
  odd <- which(grepl("[^ -~]", text, useBytes = TRUE) & validEnc(text))
  text[odd] <- gsub("\\h", " ", enc2utf8(text[odd]), perl = TRUE)
  text
}

# A name without what saving and reading may change: case, spaces, punctuation, a byte-order mark
# and the spelling of a micrometre.
plain_name <- function(names) {
  names <- sub("^X\\.U\\.FEFF\\.", "", valid_text(names))
  tolower(gsub("[\\h\\v\ufeff._-]", "", gsub("[\u00b5\u03bc]", "u", names), perl = TRUE))
}

find_column <- function(name, names, arg) {
  found <- which(names == name)
  if (length(found) == 0) {
    found <- which(plain_name(names) == plain_name(name))
  }
  if (length(found) == 0) {
    refuse_one_column(names)
    check_column(name, arg, names)
  }
  if (length(found) > 1) {
    fail("{.arg data} has {length(found)} columns that could be {.val {name}}.", i = "Rename them.")
  }
  found
}

refuse_one_column <- function(names) {
  if (length(names) == 1) {
    fail(
      "{.arg data} has only the column {.val {names}}.",
      i = "It may have been read with the wrong separator. Give the file's path as {.arg data}."
    )
  }
}

# A long column's distinct `values`, and each row's `codes` among them. Matching against the few
# values of a sample is several times faster than hashing every row.
distinct_values <- function(x) {
  values <- unique(x[even_sample(length(x), 5e4)])
  fast <- is.character(x) && length(x) > 1e5 && isNamespaceLoaded("data.table")
  codes <- if (fast) data.table::chmatch(x, values) else match(x, values)
  if (anyNA(codes)) {
    unseen <- which(is.na(codes))
    more <- unique(x[unseen])
    codes[unseen] <- length(values) + match(x[unseen], more)
    values <- c(values, more)
  }
  list(values = values, codes = codes)
}

pick_column <- function(columns, name, arg) {
  values <- columns[[find_column(name, names(columns), arg)]]
  if (!is.atomic(values) || NCOL(values) != 1) {
    fail("Column {.val {name}} must hold one plain value in each row.")
  }
  if (is.matrix(values)) values[, 1] else values
}

missing_words <- c("", "NA", "N/A", "n/a", "#N/A", "NULL", "NaN", "nan", "<NA>")

# Text without outer spaces, and NA where it is a word for a missing value. A factor's level "NA"
# was made on purpose, and stays.
mark_missing <- function(x, words = missing_words) {
  if (is.factor(x)) {
    clean <- mark_missing(levels(x), setdiff(words, "NA"))
    if (!identical(clean, levels(x))) levels(x) <- clean
  } else if (is.character(x)) {
    labels <- unique(x)
    trimmed <- plain_spaces(trim_space(labels))
    clean <- replace(trimmed, trimmed %in% words, NA)
    if (!identical(clean, labels)) x <- clean[match(x, labels)]
  }
  x
}

as_coordinate <- function(values, name) {
  if (is.numeric(values)) {
    numbers <- as.double(values)
  } else {
    text <- mark_missing(as.character(values))
    numbers <- suppressWarnings(as.double(text))
    if (all(is.na(text))) {
      # A column of nothing but words for "missing" is the wrong column.
      text <- as.character(values)
    }
    unread <- which(is.na(numbers) & !is.na(text))
    if (length(unread) > 0) {
      fail(
        "Column {.val {name}} must hold numbers, but has text such as {.val {text[unread[1]]}}, in
         row {unread[1]}.",
        i = if (any(grepl("^[-+]?[0-9.]*,[0-9]", text[unread], useBytes = TRUE))) {
          "If those are decimal commas, read the file with {.code dec = \",\"} or {.fn read.csv2}.
           If they mark thousands, export the numbers without them."
        } else {
          "Correct or remove the {length(unread)} such row{?s}."
        }
      )
    }
  }
  if (!is.finite(sum(numbers, na.rm = TRUE))) {
    fail("Column {.val {name}} has infinite values.", i = "Correct or remove those rows.")
  }
  numbers
}
