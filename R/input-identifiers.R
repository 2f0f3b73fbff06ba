# Identifiers that are too long for R's numbers.

# Beyond this, whole numbers are rounded.
largest_exact <- 2^53

# The same labels, as text if they have more digits than R shows. `name` is for a message.
exact_labels <- function(x, name) {
  if (inherits(x, "integer64")) {
    need_package("bit64", "to read 64-bit identifiers")
    return(as.character(x))
  }
  largest <- if (rlang::is_bare_double(x)) max(-min(x, 0, na.rm = TRUE), x, na.rm = TRUE) else 0
  if (largest < 1e15 || is.infinite(largest)) {
    return(x)
  }
  if (largest >= largest_exact) {
    caution(
      "{.val {name}} has over 15 digits, so it was rounded as a number, and different identifiers
       may have merged.",
      i = "Read it as text, or give {.fn typedPattern} the file's path."
    )
  }
  replace(sprintf("%.0f", x), is.na(x), NA)
}

# The digits of unsigned 64-bit numbers, from their bytes with the least significant first.
unsigned_digits <- function(bytes) {
  halves <- colSums(matrix(as.integer(bytes), 4) * 256^(0:3))
  low <- halves[c(TRUE, FALSE)]
  high <- halves[c(FALSE, TRUE)]
  # 2^32 is 42949 * 1e5 + 67296, and each product here is exact.
  last <- high * 67296 + low
  sub("^0+(?=.)", "", sprintf("%.0f%05.0f", high * 42949 + last %/% 1e5, last %% 1e5), perl = TRUE)
}
