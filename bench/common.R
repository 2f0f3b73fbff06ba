# What the studies share. Each is run from the repository's root.

suppressPackageStartupMessages({
  library(spatstat.geom)
  library(spatstat.random)
  library(spatstat.explore)
  library(partialK)
})
options(cli.progress_show_after = Inf, partialK.threads = 2)

# A number from the command line, to try a study quickly with fewer patterns.
argument <- function(position, default) {
  value <- as.numeric(commandArgs(trailingOnly = TRUE)[position])
  if (is.na(value)) default else value
}

# The reported figures use the seeds from this one on. Constants were chosen on other seeds, which
# PARTIALK_SEED selects.
first_seed <- as.numeric(Sys.getenv("PARTIALK_SEED", 30001))

# `one()` for `count` seeded patterns, on two cores, with the results side by side.
simulate_patterns <- function(count, one) {
  run <- function(seed) {
    options(partialK.threads = 1)
    set.seed(seed)
    suppressWarnings(suppressMessages(one()))
  }
  seeds <- first_seed - 1 + seq_len(count)
  results <- parallel::mclapply(seeds, run, mc.cores = getOption("mc.cores", 2))
  failed <- Filter(function(result) inherits(result, "try-error"), results)
  if (length(failed) > 0) stop(failed[[1]])
  simplify2array(results, higher = TRUE)
}

print_row <- function(...) cat("|", paste(c(...), collapse = " | "), "|\n")

print_header <- function(title, ...) {
  cat("\n", title, "\n\n", sep = "")
  print_row(...)
  cat(strrep("|---", length(c(...))), "|\n", sep = "")
}

# A percentage with its Monte Carlo standard error, from an event or a share for each pattern.
rate <- function(events) {
  share <- mean(events)
  sprintf("%.1f (%.1f)", 100 * share, 100 * sqrt(mean((events - share)^2) / length(events)))
}

uniform_types <- function(count, types, window = square(1)) {
  X <- runifpoint(count, window, warn = FALSE)
  marks(X) <- factor(sample(types, count, replace = TRUE))
  X
}

seconds <- function(code) {
  start <- Sys.time()
  suppressMessages(suppressWarnings(code))
  as.numeric(Sys.time() - start, units = "secs")
}

show <- function(x) format(signif(x, 3))

# R's own library path can hand another program the wrong libraries.
numbers_from <- function(command, ...) {
  scan(text = system2(command, c(...), stdout = TRUE, env = "LD_LIBRARY_PATH="), quiet = TRUE)
}

# `work(...)` in a process of its own, which gives it its own peak memory.
in_own_process <- function(work, ...) {
  worker <- parallel::makeCluster(1)
  on.exit(parallel::stopCluster(worker))
  parallel::clusterEvalQ(
    worker, for (file in c("common", "workloads")) source(sprintf("bench/%s.R", file))
  )
  parallel::clusterCall(worker, work, ...)[[1]]
}

# The process's peak resident memory in GB, on Linux.
peak_memory <- function() {
  line <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("\\D", "", line)) * 1024 / 1e9
}

# The published data sets that bench/README.md lists, from the folder that PARTIALK_DATA names.
has_real_data <- function() nzchar(Sys.getenv("PARTIALK_DATA"))

real_table <- function(name) {
  if (!has_real_data()) stop("Set PARTIALK_DATA to the folder that bench/README.md describes.")
  utils::read.csv(file.path(Sys.getenv("PARTIALK_DATA"), name))
}

real_patients <- function() typedPattern(real_table("breast.csv.xz"), "type", by = "patient")

real_embryo <- function() typedPattern(real_table("embryo.csv.xz"), "type")

real_colon <- function() typedPattern(real_table("expression.csv.xz"), "type")

real_forest <- function() {
  stems <- real_table("forest.csv.xz")
  plot <- owin(c(0, 400), c(0, 640))
  suppressWarnings(typedPattern(stems[!duplicated(stems$treeID), ], "sp", c("gx", "gy"), plot))
}

# A shaken hexagonal packing of about `count` cells, warped so that it crowds in places.
packed_cells <- function(count, types) {
  side <- round(sqrt(count))
  rows <- rep(seq_len(side), each = side)
  shake <- function() runif(side^2, -0.25, 0.25)
  x <- (rep(seq_len(side), side) + rows %% 2 / 2 + shake()) / (side + 1)
  y <- (rows + shake()) / (side + 1)
  warp <- function(at) at + 0.25 * sin(6 * pi * at) / (6 * pi)
  labels <- factor(sample(types, side^2, TRUE, 1 / seq_len(types)))
  ppp(warp(x), warp(y), marks = labels, check = FALSE)[sample(side^2)]
}

# Nine in ten points of a pattern on the unit square, moved into ten clumps that all types share.
clumped <- function(X, deviation) {
  moved <- seq_len(0.9 * npoints(X))
  clump <- sample(10, length(moved), replace = TRUE)
  X$x[moved] <- runif(10, 0.1, 0.9)[clump] + rnorm(length(moved), sd = deviation)
  X$y[moved] <- runif(10, 0.1, 0.9)[clump] + rnorm(length(moved), sd = deviation)
  X
}
