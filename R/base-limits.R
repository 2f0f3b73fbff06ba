# The most of each thing that is accepted. `?partialK-package` states these.
limits <- c(
  "strata" = 1e6,
  "tapers" = 4096,
  "boundary edges" = 1e6,
  "covariate pixels" = 5e7,
  "distances" = 1e5,
  "bytes in a file" = 5e9
)

check_limit <- function(count, what, remedy, .envir = parent.frame()) {
  if (count > limits[[what]]) {
    refuse_size(count, what, limits[[what]], remedy, .envir)
  }
}

# Only the curves and graphs of `labels` take thousands of types.
check_size <- function(types, pairs = 0, labels = FALSE) {
  ask_input("CheckSize", types = types, pairs = pairs, labels = labels)
}

refuse_size <- function(count, what, limit, remedy, .envir = parent.frame()) {
  excess <- paste0(
    "This needs ", format_number(count, 7), " ", what, ", and the limit is ",
    format_count(limit), "."
  )
  fail(excess, i = remedy, class = "partialK_size_error", .envir = .envir)
}

memory_budget <- function() {
  bytes <- getOption("partialK.memory") %||% rust_constants()$memory
  check_number(bytes, "options(partialK.memory)", open = TRUE)
}

check_memory <- function(bytes, remedy, .envir = parent.frame()) {
  if (bytes > memory_budget()) {
    refuse_memory(bytes, remedy, .envir)
  }
}

refuse_memory <- function(bytes, remedy, .envir = parent.frame()) {
  sizes <- c(bytes, memory_budget())
  shown <- vapply(sizes, format_bytes, "")
  if (shown[1] == shown[2]) {
    shown <- paste(format_count(ceiling(sizes)), "bytes")
  }
  excess <- sprintf("This needs at least %s of memory, and the budget is %s.", shown[1], shown[2])
  fail(
    excess,
    i = remedy, i = "Or raise the budget with {.code options(partialK.memory = bytes)}.",
    class = "partialK_size_error", .envir = .envir
  )
}

thread_count <- function() {
  under_check <- !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  threads <- getOption("partialK.threads") %||% min(rust_cores(), if (under_check) 2 else 16)
  as.integer(check_number(threads, "options(partialK.threads)", 1, 256, whole = TRUE))
}
