# A baseline is what the types are compared with: the window ("space"), or all the points
# ("labels"). Each is a class with a method for every generic here, in a file of its own.

# `x` is an analysis, its options, or a result's settings. Format 1 recorded no baseline.
baseline_of <- function(x) {
  is_labels <- identical((x[["options"]] %||% x)[["baseline"]], "labels")
  structure(list(), class = if (is_labels) "labels" else "space")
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

# What the core's plan needs of this baseline alone, and the options that repeat its defaults.
own_job <- function(analysis) UseMethod("own_job", baseline_of(analysis))
settled_options <- function(analysis) UseMethod("settled_options", baseline_of(analysis))

# What a result records beyond what both baselines do, and the same in words.
own_settings <- function(analysis) UseMethod("own_settings", baseline_of(analysis))
describe_baseline <- function(settings) UseMethod("describe_baseline", baseline_of(settings))

# Warns of distances `r` at which a test says little.
remark_on_tested <- function(analysis, r) UseMethod("remark_on_tested", baseline_of(analysis))

# The covariates' names, in the order in which the core numbers them.
covariate_names <- function(analysis) UseMethod("covariate_names", baseline_of(analysis))
