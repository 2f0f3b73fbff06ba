#' @rdname pool.partialStudy
#' @importFrom stats anova
#' @export
anova.partialStudy <- function(object, i = NULL, j = i, ..., nsim = 999, group = NULL,
                               which = "partial", rmax = NULL) {
  refuse_dots(...)
  object <- check_format(object)
  which <- which_curve(which)
  subjects <- study_subjects(object)
  groups <- subject_groups(object, group, subjects)
  if (length(unique(groups)) < 2 || !anyDuplicated(groups)) {
    fail(
      "Comparing groups needs at least two of them, and more subjects than groups.",
      i = "Give {.fn partialStudy} a {.arg group} for each pattern."
    )
  }
  per_permutation <- 24 * max(length(groups), length(object$r))
  check_memory(per_permutation * check_nsim(nsim), "Lower {.arg nsim}.")
  codes <- as.integer(groups)
  # The first is the data. Every pair shares the permutations, which keeps their dependence.
  assignments <- c(list(codes), replicate(nsim, sample(codes), simplify = FALSE))

  every <- is.null(i) && is.null(j)
  pairs <- if (every) study_pairs(object) else matrix(match_reported_pair(i, j, object$types))
  shown <- usable_rows(object$r, study_range(object)) &
    object$r <= (check_optional(rmax, check_number, "rmax", min = min(object$r)) %||% Inf)
  of_pair <- function(at) pattern_curves(object, pairs[, at], which)[shown, , drop = FALSE]
  tests <- ask_study(
    "CurveAnova", curves = lapply(seq_len(ncol(pairs)), of_pair),
    subjects = match(subjects, unique(subjects)), assignments = assignments
  )
  data.frame(i = pairs[1, ], j = pairs[2, ], stats::setNames(tests, chartr("_", ".", names(tests))))
}

subject_groups <- function(study, group, subjects) {
  groups <- study$labels$group
  if (!is.null(group)) {
    # Labels may be given for all the patterns, or for those that did not fail.
    kept <- names(study$results)
    table <- if (length(group) == length(kept)) {
      study$columns[kept, , drop = FALSE]
    } else {
      study$columns
    }
    groups <- read_labels(group, "group", table, row.names(table))[match(kept, row.names(table))]
  }
  split <- unique(subjects[groups != groups[match(subjects, subjects)]])
  if (length(split) > 0) {
    fail(
      "Each {.arg subject} must be in one {.arg group}, and {.val {split}} {?is/are} in several.",
      i = "For paired and repeated designs, use {.fn partialCompare}."
    )
  }
  groups[!duplicated(subjects)]
}
