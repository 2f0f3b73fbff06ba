# The speed of a whole graph under baseline = "labels", against two baselines in this one run.
# Usage: make bench, or Rscript bench/speed-labels.R 0 to skip squidpy

source("bench/common.R")
source("bench/tissues.R")

# The pattern comes from a file, so that making it does not count in the peak memory.
time_graph <- function(X, runs = 3) {
  path <- tempfile()
  saveRDS(X, path, compress = FALSE)
  in_own_process(function(path, runs) {
    X <- readRDS(path)
    c(min(replicate(runs, seconds(partialGraph(X, baseline = "labels")))), peak_memory())
  }, path, runs)
}

# Twenty patchy types, with two links.
linked_cells <- function(count) {
  label_tissue(as_tissue(packed_cells(count, 2)), smooth_labels(1, siblings), 20)
}

set.seed(1)
X <- linked_cells(1e6)
ours <- time_graph(X)
print_header("Graphs of labels", "Workload", "Time, s", "Over the first", "Peak, GB")
report <- function(name, taken) {
  print_row(name, show(taken[1]), show(taken[1] / ours[1]), show(taken[2]))
}
report("1,000,000 packed cells of 20 patchy types, with links", ours)
report("100,000 such cells", time_graph(linked_cells(1e5)))

reach <- 4 * median(nndist(X, k = 18)) * sqrt(pi / 18)
report(
  "`closepairs` of the first, within 4 spacings",
  c(seconds(closepairs(X, reach, twice = FALSE, what = "indices")), NA)
)
if (argument(1, 1) == 1) {
  utils::write.csv(as.data.frame(X), path <- tempfile(), row.names = FALSE)
  taken <- numbers_from(".build/python/bin/python", "bench/speed_python.py", path)
  report("The first, from Python", c(taken[1], NA))
  report("squidpy on the same AnnData, in the same process", c(taken[2], NA))
}
