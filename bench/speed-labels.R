# The speed of a whole graph under baseline = "labels", against two baselines in this one run.
# Usage: make bench, or Rscript bench/speed-labels.R 0 to skip squidpy

source("bench/common.R")

# The pattern comes from a file, so that making it does not count in the peak memory.
time_graph <- function(X, runs = 3) {
  path <- tempfile()
  saveRDS(X, path, compress = FALSE)
  in_own_process(function(path, runs) {
    X <- readRDS(path)
    c(min(replicate(runs, seconds(partialGraph(X, baseline = "labels")))), peak_memory())
  }, path, runs)
}

set.seed(1)
X <- packed_cells(1e6, 20)
ours <- time_graph(X)
print_header("Graphs of labels", "Workload", "Time, s", "Over the first", "Peak, GB")
report <- function(name, taken) {
  print_row(name, show(taken[1]), show(taken[1] / ours[1]), show(taken[2]))
}
report("1,000,000 packed cells of 20 types", ours)
report("100,000 such cells", time_graph(packed_cells(1e5, 20)))
report("10,000,000 such cells", time_graph(packed_cells(1e7, 20), 1))
report("1,000,000 cells, nine in ten in ten tight clumps", time_graph(clumped(X, 0.001)))

reach <- 4 * median(nndist(X, k = 18)) * sqrt(pi / 18)
report(
  "`closepairs` of the first, within 4 spacings",
  c(seconds(closepairs(X, reach, twice = FALSE, what = "indices")), NA)
)
if (argument(1, 1) == 1) {
  utils::write.csv(as.data.frame(X), path <- tempfile(), row.names = FALSE)
  taken <- numbers_from(".build/python/bin/python", "bench/squidpy_baseline.py", path)
  report("squidpy on the first", c(taken, NA))
}
