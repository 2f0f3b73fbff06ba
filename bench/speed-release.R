# This version against the last release. The two take turns, each in a process of its own, so that a
# slow spell of the machine falls on both. Usage: make bench. Set PARTIALK_DATA for the real data.

source("bench/common.R")
source("bench/tissues.R")
source("bench/workloads.R")
libraries <- c(now = Sys.getenv("R_LIBS"), before = ".build/library-0.3.0")

# `call` is of the data `X`, and `setup` is run first.
compare <- function(name, X, call, turns, setup = NULL) {
  saveRDS(X, path <- tempfile(), compress = FALSE)
  run_on <- function(worker, code) parallel::clusterCall(worker, eval, code, globalenv())[[1]]
  start <- function(library) {
    Sys.setenv(R_LIBS = library)
    worker <- parallel::makeCluster(1)
    run_on(worker, bquote({
      source("bench/common.R")
      X <- readRDS(.(path))
      .(setup)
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

print_header("Against 0.3.0", "Workload", "This, s", "0.3.0, s", "Ratio, median of the turns")
set.seed(1)
graph <- quote(partialGraph(X, baseline = "labels"))
linked <- function(cells, types) label_tissue(cells, smooth_labels(1, siblings), types)
compare("A million cells of 20 types", linked(as_tissue(packed_cells(1e6, 2)), 20), graph, 5)
if (has_real_data()) {
  compare("Patient 4", real_patients()[["4"]], graph, 15)
  compare("The embryo", real_embryo(), graph, 9)
  compare("The census, against space", real_forest(), quote(partialGraph(X)), 5)
}
compare(
  "tissue, against space", workload_pattern("tissue"),
  as.call(c(quote(partialPairs), quote(X), workloads$tissue$arguments)), 5
)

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
compare("Reading ten million rows of text", file, quote(typedPattern(X, "gene")), 5)

tissues <- replicate(8, as_tissue(packed_cells(5000, 2)), simplify = FALSE)
image <- function(number) {
  cbind(as.data.frame(linked(tissues[[number %% 8 + 1]], 15)), number, arm = number %% 2)
}
cohort <- quote(
  partialCompare(partialStudy(typedPattern(X, "marks", by = "number"), baseline = "labels"), ~arm)
)
# The first job would otherwise pay for loading the packages on the workers.
workers <- quote({
  future::plan(future::multisession, workers = 2)
  partialStudy(replicate(4, uniform_types(500, 3), simplify = FALSE))
})
compare("A cohort of 400 images", do.call(rbind, lapply(1:400, image)), cohort, 1, workers)
