# Speed and memory under baseline = "space". Each ratio is of two times from this one run.
# Usage: make bench, or Rscript bench/speed.R [part: 1 to 4]. Set PARTIALK_DATA for the real data.

source("bench/common.R")
source("bench/workloads.R")
parts <- if (is.na(argument(1, NA))) 1:4 else argument(1, NA)

# The best of the calls that fit in a few seconds, with the engine's stages and the peak memory.
measure <- function(X, f = "partialPairs", arguments = list(), threads = 2) {
  saveRDS(X, path <- tempfile(), compress = FALSE)
  work <- function(path, f, arguments, threads) {
    options(partialK.threads = threads)
    X <- readRDS(path)
    call <- function(...) get(f)(X, ...)
    stages <- NULL
    record <- function(outcome) stages <<- c(stages, unlist(outcome$seconds))
    suppressMessages(
      trace(
        "run_engine", exit = bquote(.(record)(outcome)), print = FALSE,
        where = asNamespace("partialK")
      )
    )
    runs <- list()
    while (length(runs) < 30 && sum(vapply(runs, `[[`, 0, "total")) < 4) {
      stages <- NULL
      total <- seconds(do.call(call, arguments))
      runs <- c(runs, list(c(total = total, stages)))
    }
    as.list(c(runs[[which.min(vapply(runs, `[[`, 0, "total"))]], memory = peak_memory()))
  }
  in_own_process(work, path, f, arguments, threads)
}

measure_workload <- function(name, twin = FALSE, ...) {
  measure(workload_pattern(name, twin), arguments = workloads[[name]]$arguments, ...)
}

print_numbers <- function(label, ...) print_row(label, vapply(c(...), show, ""))

compare <- function(label, ours, theirs) {
  print_numbers(label, ours$total, theirs$total, ours$total / theirs$total, ours$memory)
}

if (1 %in% parts) {
  print_header(
    "Realistic points against uniform ones", "Workload", "Time, s", "Uniform, s", "Ratio",
    "Peak, GB"
  )
  for (name in names(workloads)) {
    label <- paste0(name, ", ", workloads[[name]]$twin)
    compare(label, measure_workload(name, twin = TRUE), measure_workload(name))
  }
  real <- if (has_real_data()) {
    list(Census = real_forest(), Embryo = real_embryo(), `Patient 4` = real_patients()[["4"]])
  }
  for (name in names(real)) {
    X <- real[[name]]
    compare(name, measure(X), measure(setmarks(runifpoint(npoints(X), Window(X)), marks(X))))
  }
}

if (2 %in% parts) {
  floors <- list()
  print_header(
    "Against FINUFFT", "Workload", "partialK, s", "FINUFFT, s", "Times faster",
    "With BLAS and LAPACK, s", "Times faster"
  )
  for (name in c("lansing", "forest", "tissue")) {
    work <- workloads[[name]]
    size <- c(work$types, prod(work$arguments$tapers), work$arguments$kmax)
    ours <- measure_workload(name)
    theirs <- numbers_from(
      ".build/python/bin/python", "bench/finufft_baseline.py", as.integer(work$count), size
    )
    print_numbers(
      name, ours$total, theirs[1], theirs[1] / ours$total, sum(theirs), sum(theirs) / ours$total
    )
    floor <- numbers_from(
      "cargo",
      "run -q --release --manifest-path src/rust/Cargo.toml -p partialk-core --example floor", size
    )
    floors[[name]] <- c(ours$transforms, floor[1], ours$matrices, floor[2], ours$total / sum(floor))
  }
  print_header(
    "Against the floor", "Workload", "Transforms, s", "FFT floor, s", "Matrices, s",
    "FMA floor, s", "Call over floor"
  )
  for (name in names(floors)) {
    print_numbers(name, floors[[name]])
  }
}

if (3 %in% parts) {
  print_header("Other comparisons", "This against that", "This, s", "That, s", "Ratio", "Peak, GB")
  set.seed(1)
  strip <- uniform_types(5000, 5, owin(c(0, 1000), c(0, 25)))
  compare(
    "A strip of 1000 by 25, slanted against level", measure(rotate(strip, 0.6)), measure(strip)
  )
  compare(
    "tissue, on one thread against two", measure_workload("tissue", threads = 1),
    measure_workload("tissue")
  )
  species <- measure_workload("species")
  compare("species against plot: 300 types against 10", species, measure_workload("plot"))
  compare(
    "species, a graph against all pairs", measure(workload_pattern("species"), "partialGraph"),
    species
  )
  graphs <- list(`200,000 patchy points of 20 types` = patchy_species(2e5, 20))
  graphs$`The census` <- if (has_real_data()) real_forest()
  for (name in names(graphs)) {
    X <- graphs[[name]]
    compare(paste0(name, ", a graph against all pairs"), measure(X, "partialGraph"), measure(X))
  }
  X <- pp3(runif(1000), runif(1000), runif(1000), box3(), marks = gl(3, 1, 1000))
  compare(
    "1,000 points in a cube, a test against its curve", measure(X, "partialTest", list(1, 2)),
    measure(X, "partialL", list(1, 2))
  )
  X <- spatstat.data::lansing
  pair <- list("hickory", "maple")
  compare(
    "Lansing Woods, an envelope against its curve", measure(X, "partialEnvelope", pair),
    measure(X, "partialL", pair)
  )

  # How long a call runs on after an interrupt, at several points in it.
  X <- workload_pattern("section", twin = TRUE)
  delay <- function(after) {
    system(sprintf("(sleep %f; kill -INT %d)", after, Sys.getpid()), wait = FALSE)
    seconds(tryCatch(repeat partialPairs(X), interrupt = identity)) - after
  }
  cat("\nLongest wait after an interrupt of section:", show(max(vapply(1:5 / 2, delay, 0))), "s\n")
}

if (4 %in% parts) {
  print_header("Against alltypes", "Workload", "partialK, s", "alltypes, s", "Ratio", "Peak, GB")
  patterns <- list(
    `Lansing Woods` = spatstat.data::lansing, Census = if (has_real_data()) real_forest()
  )
  for (name in names(Filter(length, patterns))) {
    X <- patterns[[name]]
    X <- X[marks(X) %in% utils::head(names(sort(-table(marks(X)))), 10)]
    marks(X) <- droplevels(marks(X))
    r <- suppressWarnings(partialK(X))$r
    theirs <- seconds(alltypes(X, "K", correction = "trans", r = r))
    compare(name, measure(X), list(total = theirs))
  }
}
