# The calls into Rust that run on worker threads.

# A numeric raster stops at its Nyquist wavenumber, as in the paper, unless fields are `refined`.
engine_job <- function(analysis,
                       refined = analysis$options$interpolate || !is.null(analysis$reach),
                       lattice = analysis, fields = analysis$fields) {
  # A turned grid resolves less along the new axes.
  kmax <- lattice$kmax * if (is.null(analysis$turn)) 1 else sqrt(2)
  prepare <- function(field) {
    if (refined || field$stepped) refine_field(field, user_region(analysis), kmax) else field
  }
  fields <- lapply(fields, prepare)
  list(
    region = analysis$region, tapers = unclass(analysis$tapers),
    points = analysis[c("coords", "type", "counts", "weights")],
    fields = lapply(fields, field_points, analysis$turn),
    adjusters = as.integer(analysis$adjusters), pairs = analysis$pairs,
    kmax = lattice$kmax, stride = lattice$stride, refinement = lattice$refinement,
    direct = analysis$options$inversion == "direct",
    corrected = analysis$options$correction == "taper", debias = analysis$options$debias
  )
}

# With a bandwidth the engine gives the covariance density, and without one its integral.
engine_request <- function(analysis, r, bw) {
  sector <- analysis$options$sector
  angle <- analysis$turn$angle %||% 0
  list(r = r, bw = bw, sector = if (!is.null(sector)) sector * pi / 180 - angle)
}

run_engine <- function(entry, ...) {
  bar <- NULL
  frame <- environment()
  show_progress <- function(share) {
    bar <<- bar %||% cli::cli_progress_bar(
      format = "Estimating {cli::pb_bar} {cli::pb_percent}", total = 101, .envir = frame
    )
    cli::cli_progress_update(set = floor(100 * share), id = bar)
  }
  control <- list(
    threads = thread_count(), memory = memory_budget(), progress = show_progress,
    portable = isTRUE(getOption("partialK.portable"))
  )
  outcome <- entry(..., control)
  # Each thread has tables of its own. Fewer threads take longer, and give the same result.
  while (identical(outcome$failure, "memory") && control$threads > 1) {
    control$threads <- control$threads %/% 2L
    outcome <- entry(..., control)
  }
  if (!is.null(outcome$failure)) {
    raise_failure(outcome$failure, outcome$size)
  }
  structure(outcome$value, seconds = unlist(outcome$seconds))
}

raise_failure <- function(failure, size) {
  switch(failure,
    cancelled = rlang::interrupt(),
    `one type` = fail(
      "Labels can be compared only among two or more types, and there is one.",
      i = "Keep all the cells in the pattern, or use {.code baseline = \"space\"}."
    ),
    unmixed = fail(
      "Every stratum holds a single type, so there are no labels to compare.",
      i = "Use {.arg strata} for regions, such as tumour and stroma, that each hold several types."
    ),
    `no spacing` = fail(
      "Most points lie exactly on many others, so there are no distances to compare.",
      i = "Check the coordinates: they may be rounded, or be those of the image or quadrat."
    ),
    threads = fail(
      "The system would not start {size} threads.",
      i = "Use fewer, with {.code options(partialK.threads = n)}."
    ),
    memory = check_memory(
      size,
      "Use fewer distances, fewer types (see {.arg mincount}) or strata, or a lower {.arg kmax}."
    ),
    pairs = fail(
      "This would count about {format_number(size, 2)} pairs of points, and the limit is
       {format_number(rust_constants()$most_pairs)}.",
      i = "Use shorter distances {.arg r} or a smaller {.arg niche}.",
      i = "If many points lie at almost one place, thin them.",
      class = "partialK_size_error"
    ),
    thin = fail(
      "The window is too thin for the test's grid, which has no node well inside it.",
      i = "Raise {.arg kmax}, or analyse straight parts of the window with {.fn partialStudy}.",
      class = "partialK_size_error"
    ),
    basis = fail(
      "The tapers cannot resolve this window: they would need {format_number(size)} terms, and the
       limit is {format_count(rust_constants()$most_terms)}.",
      i = "That number grows with the tapers, and as the window fills less of its bounding box.",
      i = "Analyse distant parts with {.fn partialStudy}, or use fewer types (see {.arg mincount}).
           For a map or spectrum, rotate a slanted window.",
      class = "partialK_size_error"
    )
  )
  fail("The computation was stopped.")
}
