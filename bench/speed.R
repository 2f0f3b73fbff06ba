# Speed and memory against three baselines, all measured in this one run.
# Usage: make bench, or Rscript bench/speed.R 0 to skip the slow baselines

source("bench/common.R")
source("bench/workloads.R")

# The best of some whole calls, with its stages.
measure <- function(name, runs = 5, threads = 2) {
  work <- function(name, runs, threads) {
    options(partialK.threads = threads)
    X <- workload_pattern(name)
    stages <- NULL
    record <- function() stages <<- attr(returnValue(), "seconds")
    suppressMessages(
      trace(
        "run_engine", exit = bquote(.(record)()), print = FALSE, where = asNamespace("partialK")
      )
    )
    once <- function(X) {
      total <- seconds(do.call(function(...) partialPairs(X, ...), workloads[[name]]$arguments))
      c(total = total, stages[c("transforms", "matrices", "inversion")])
    }
    times <- replicate(runs, once(X))
    as.list(c(times[, which.min(times["total", ])], memory = peak_memory()))
  }
  in_own_process(work, name, runs, threads)
}

slow <- argument(1, 1) == 1
runs <- c(lansing = 20, forest = 5, tissue = 3)
times <- floors <- list()
print_header("Against FINUFFT", "Workload", "partialK, s", "FINUFFT, s", "Ratio", "Peak, GB")
for (name in names(runs)) {
  X <- workload_pattern(name)
  size <- with(workloads[[name]]$arguments, c(nlevels(marks(X)), prod(tapers), kmax))
  times[[name]] <- measure(name, runs[[name]])
  floors[[name]] <- numbers_from(
    "cargo",
    "run -q --release --manifest-path src/rust/Cargo.toml -p partialk-core --example floor", size
  )
  script <- "bench/finufft_baseline.py"
  baseline <- NA
  if (slow || name == "lansing") {
    baseline <- numbers_from(".build/python/bin/python", script, npoints(X), size)
  }
  with(times[[name]], print_row(name, sapply(c(total, baseline, baseline / total, memory), show)))
}

print_header(
  "Stages and their floors, s", "Workload", "Transforms", "FFT floor", "Matrices", "FMA floor",
  "Inversion", "The rest", "Whole call over floor"
)
for (name in names(runs)) {
  floor <- floors[[name]]
  with(times[[name]], print_row(name, sapply(c(
    transforms, floor[1], matrices, floor[2], inversion,
    total - transforms - matrices - inversion, total / sum(floor)
  ), show)))
}

print_header(
  "Other comparisons", "Workload", "Time, s", "Against", "Its time, s", "Ratio", "Peak, GB"
)
compare <- function(label, ours, against, theirs) {
  print_row(
    label, show(ours$total), against, show(theirs), show(ours$total / theirs), show(ours$memory)
  )
}
defaults <- measure("defaults")
for (name in c("lansing", if (slow) "defaults")) {
  X <- workload_pattern(name)
  r <- suppressWarnings(partialK(X))$r
  ours <- if (name == "lansing") times$lansing else defaults
  compare(name, ours, "alltypes", seconds(alltypes(X, "K", correction = "trans", r = r)))
}
compare("forest in letterR", measure("letter"), "forest", times$forest$total)
compare("clustered forest", measure("clustered"), "forest", times$forest$total)
compare("2,000,000 points", measure("tenfold", 2), "defaults", defaults$total)
compare("300 types", measure("species", 1), "defaults", defaults$total)
compare(
  "tissue on one thread", measure("tissue", 2, threads = 1), "two threads", times$tissue$total
)

best <- function(f) min(replicate(10, seconds(f(spatstat.data::lansing, "hickory", "maple"))))
compare(
  "999 null curves", list(total = best(partialEnvelope), memory = NA),
  "one estimate", best(partialL)
)

# How long a call runs on after an interrupt, at several points in it.
X <- workload_pattern("tissue")
delay <- function(after) {
  system(sprintf("(sleep %f; kill -INT %d)", after, Sys.getpid()), wait = FALSE)
  seconds(tryCatch(partialPairs(X, dk = 1), interrupt = identity)) - after
}
moments <- times$tissue$total * c(0.05, 0.15, 0.3, 0.5, 0.7)
cat("\nLongest wait after an interrupt of tissue:", show(max(vapply(moments, delay, 0))), "s\n")
