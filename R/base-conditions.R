# Messages are cli templates. Users' names enter only as values, so they are never evaluated.

fail <- function(..., class = NULL, .envir = parent.frame()) {
  rlang::abort(fill_in(c(...), .envir), c(class, "partialK_error"), call = user_call())
}

caution <- function(..., class = NULL, .envir = parent.frame()) {
  rlang::warn(fill_in(c(...), .envir), c(class, "partialK_warning"))
}

mention <- function(..., .envir = parent.frame()) {
  rlang::inform(fill_in(c(...), .envir), "partialK_message")
}

fill_in <- function(templates, values) {
  # cli takes milliseconds, as long as a small estimate, so plain lines go around it.
  fill <- function(line) {
    if (grepl("{", line, fixed = TRUE)) cli::format_inline(line, .envir = values) else line
  }
  lines <- vapply(gsub("\n *", " ", templates), fill, "")
  stats::setNames(lines, names(templates))
}

# The outermost call into this package is the one the user wrote.
entry_frame <- function() {
  ours <- function(frame) identical(topenv(environment(sys.function(frame))), topenv())
  Position(ours, seq_len(sys.nframe()))
}

user_call <- function() sys.call(entry_frame())[1]

user_frame <- function() sys.frame(sys.parents()[entry_frame()])

# For work on simulated patterns, which would repeat what was said of the real one.
quietly <- function(code) {
  withCallingHandlers(
    code,
    partialK_warning = function(condition) invokeRestart("muffleWarning"),
    partialK_message = function(condition) invokeRestart("muffleMessage")
  )
}

is_installed <- function(name) requireNamespace(name, quietly = TRUE)

need_package <- function(name, purpose) {
  if (!is_installed(name)) {
    fail("The {.pkg {name}} package is needed {purpose}.", i = "Install it and try again.")
  }
}

format_number <- function(x, digits = 3) {
  vapply(signif(x, digits), format, "", big.mark = ",", scientific = 3)
}

# A distance with the name of its unit, if the pattern has one.
format_distance <- function(r, units) {
  unit <- unclass(spatstat.geom::as.unitname(units))
  name <- if (unit$multiplier != 1) {
    paste("units of", unit$multiplier, unit$plural)
  } else if (unit$plural != "units") {
    unit$plural
  }
  paste(c(format_number(r), name), collapse = " ")
}

format_count <- function(x) format_number(x, 15)

format_percent <- function(share) paste0(format_number(100 * share, 2), "%")

format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), units = "auto", standard = "SI")
}

# Prints each string as its own wrapped paragraph.
say <- function(...) writeLines(strwrap(c(character(0), ...), exdent = 2))
