# The calls into the core.

# The `plan` is the core's own object, so it lasts only in this process. `settled` are its defaults.
with_plan <- function(analysis) {
  job <- c(
    analysis[c("coords", "type", "weights", "pairs")],
    analysis$options[intersect(planned_options, names(analysis$options))],
    list(adjusters = as.integer(names(analysis$counts) %in% analysis$given)), own_job(analysis)
  )
  doing <- if (on_labels(analysis)) "Reading the points" else "Making tapers (see makeTapers)"
  analysis$plan <- run_engine(rust_plan, job, doing = doing)
  analysis$settled <- ask(analysis, "Settings")
  analysis
}

planned_options <- c("fun", "r", "rmax", "nrval", "bw", "sector", "blocks")

# The answer to one `kind` of the core's `Request`, whose fields are `...`.
core <- function(kind, ..., doing = "Estimating") {
  run_engine(rust_request, list(kind = kind, ...), doing = doing)
}

# The same for a `PlanRequest`, and for the requests that only one baseline can answer.
ask <- function(analysis, kind, ...) run_engine(rust_ask, analysis$plan, list(kind = kind, ...))
ask_space <- function(analysis, kind, ...) ask(analysis, "Space", request = list(kind = kind, ...))
ask_labels <- function(analysis, kind, ...) {
  ask(analysis, "Labels", request = list(kind = kind, ...))
}

# The same for an `InputRequest` and a `StudyRequest`.
ask_input <- function(kind, ...) core("Input", request = list(kind = kind, ...))
ask_study <- function(kind, ...) core("Study", request = list(kind = kind, ...))

# The analysis with no plan, and with options that repeat its defaults for other points.
frozen <- function(analysis) {
  fixed <- settled_options(analysis)
  analysis$options[names(fixed)] <- fixed
  analysis["plan"] <- list(NULL)
  analysis
}

# Runs an entry point on worker threads, with a progress bar that says what it is `doing`.
run_engine <- function(entry, ..., doing = "Estimating") {
  bar <- NULL
  frame <- environment()
  show_progress <- function(share) {
    bar <<- bar %||% cli::cli_progress_bar(
      format = "{doing} {cli::pb_bar} {cli::pb_percent}", total = 101, .envir = frame
    )
    cli::cli_progress_update(set = floor(100 * share), id = bar, .envir = frame)
  }
  control <- list(
    threads = thread_count(), memory = memory_budget(), progress = show_progress,
    portable = isTRUE(getOption("partialK.portable"))
  )
  outcome <- entry(..., control)
  # Each thread has tables of its own. Fewer threads take longer, and give the same result.
  while (identical(outcome$failure$kind, "Memory") && control$threads > 1) {
    control$threads <- control$threads %/% 2L
    outcome <- entry(..., control)
  }
  if (!is.null(outcome$failure)) {
    raise_failure(outcome$failure)
  }
  lapply(outcome$cautions, raise_caution)
  outcome$value
}
