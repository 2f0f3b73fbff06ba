# A baseline is what the types are compared with: the window ("space"), or all the points
# ("labels"). Each is a class with a method for every generic here, in a file of its own.

# `x` is an analysis, its options, or a result's settings. Format 1 recorded no baseline.
baseline_of <- function(x) {
  structure(list(), class = (x[["options"]] %||% x)[["baseline"]] %||% "space")
}

on_labels <- function(x) inherits(baseline_of(x), "labels")

# Refuses the options that the baseline has no use for. `labels` says whether the calling function
# has a form for labels, and `shuffling` whether it shuffles them.
check_baseline <- function(options, labels, shuffling) {
  UseMethod("check_baseline", baseline_of(options))
}

# The analysis of a pattern, given the `roles` of its types and covariates.
settle_analysis <- function(options, pattern, roles) {
  UseMethod("settle_analysis", baseline_of(options))
}

# What a result records beyond what both baselines do, and the same in words.
own_settings <- function(analysis) UseMethod("own_settings", baseline_of(analysis))
describe_baseline <- function(settings) UseMethod("describe_baseline", baseline_of(settings))

# The default distances of a curve, those of a test, and the largest for a pattern in a study.
usual_distances <- function(analysis) UseMethod("usual_distances", baseline_of(analysis))
test_distances <- function(analysis) UseMethod("test_distances", baseline_of(analysis))
pattern_rmax <- function(options, pattern) UseMethod("pattern_rmax", baseline_of(options))

default_bandwidth <- function(analysis) UseMethod("default_bandwidth", baseline_of(analysis))

# The default number of spatial blocks, which against space is at least the `usual` one.
default_blocks <- function(analysis, usual) UseMethod("default_blocks", baseline_of(analysis))

# As `estimate_covariances()`, which checks the memory first.
covariances <- function(analysis, fun, r) UseMethod("covariances", baseline_of(analysis))

# The `r`, the `settings`, and the partial and ordinary `tests` of an analysis's pairs and of its
# types with the covariates named in `partners`. R/infer-edges.R describes a test.
test_pairs <- function(analysis, partners, fun, blocks) {
  UseMethod("test_pairs", baseline_of(analysis))
}

# One pair's curve, as from `curve_test()`, with how far its band lies `below` and `above` it.
confidence_band <- function(analysis, fun, nsim, alpha, blocks) {
  UseMethod("confidence_band", baseline_of(analysis))
}

# For each of the `focal` points, the `observed` and `predicted` numbers of the pair's second type
# within `r`.
neighbour_counts <- function(analysis, focal, r) {
  UseMethod("neighbour_counts", baseline_of(analysis))
}

# For each type, its share in the variance of a count of pairs over its mean, if it is not patchy.
counting_factors <- function(settings) UseMethod("counting_factors", baseline_of(settings))
