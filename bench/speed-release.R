# This version against the last release. The two take turns, each in a process of its own, so that a
# slow spell of the machine falls on both. Usage: make bench. Set PARTIALK_DATA for the real data.

source("bench/common.R")
source("bench/tissues.R")
source("bench/workloads.R")
libraries <- c(now = Sys.getenv("R_LIBS"), before = ".build/library-0.4.0")

# `call` is of the data `X`.
compare <- function(name, X, call, turns) {
  saveRDS(X, path <- tempfile(), compress = FALSE)
  run_on <- function(worker, code) parallel::clusterCall(worker, eval, code, globalenv())[[1]]
  start <- function(library) {
    Sys.setenv(R_LIBS = library)
    worker <- parallel::makeCluster(1)
    run_on(worker, bquote({
      source("bench/common.R")
      X <- readRDS(.(path))
      NULL
    }))
    worker
  }
  workers <- lapply(libraries, start)
  on.exit(lapply(workers, parallel::stopCluster))
  times <- replicate(turns, vapply(workers, run_on, 0, bquote(seconds(.(call)))))
  ratio <- median(times["now", ] / times["before", ])
  print_row(name, vapply(c(apply(times, 1, min), ratio), show, ""))
}

print_header("Against 0.4.0", "Workload", "This, s", "0.4.0, s", "Ratio, median of the turns")
set.seed(1)
graph <- quote(partialGraph(X, baseline = "labels"))
curves <- quote(partialPairs(X, baseline = "labels"))
sections <- list("150,000 cells of 12 types" = spleen_like_cells())
if (has_real_data()) {
  sections <- c(list("the embryo" = real_embryo(), "the colon section" = real_colon()), sections)
}
for (name in names(sections)) {
  compare(paste("The graph of", name), sections[[name]], graph, 7)
  compare(paste("All the curves of", name), sections[[name]], curves, 3)
}
compare("The graph of a million cells of 20 types", sibling_cells(1e6), graph, 5)
if (has_real_data()) {
  # The last release has no such argument, and always fits the neighbour model.
  study <- quote(do.call(partialStudy, c(
    list(X, baseline = "labels"), list(direct = FALSE)["direct" %in% names(formals(partialStudy))]
  )))
  compare("A study of the breast tumours, with `direct = FALSE`", real_patients(), study, 3)
  compare("The graph of the census, against space", real_forest(), quote(partialGraph(X)), 5)
}
for (name in c("tissue", "species")) {
  call <- as.call(c(quote(partialPairs), quote(X), workloads[[name]]$arguments))
  compare(paste0("`", name, "`, against space"), workload_pattern(name), call, 5)
}

# Text, as most tables come.
transcripts <- function(count) {
  at <- data.frame(x = round(runif(count, 0, 8000), 3), y = round(runif(count, 0, 8000), 3))
  data.frame(
    at, gene = paste0("gene", 1:500)[sample(500, count, TRUE)], qv = round(runif(count, 0, 40), 2),
    fov_name = paste0("F", 0:399)[1 + at$x %/% 401 + 20 * at$y %/% 401],
    nucleus = rbinom(count, 1, 0.3)
  )
}
data.table::fwrite(transcripts(1e7), file <- tempfile())
compare("Reading ten million rows of text", file, quote(typedPattern(X, "gene")), 3)
