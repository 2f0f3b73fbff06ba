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
  # The first column is the data. Every pair shares the permutations, which keeps their dependence.
  assignments <- cbind(codes, replicate(nsim, sample(codes)), deparse.level = 0)

  every <- is.null(i) && is.null(j)
  pairs <- if (every) study_pairs(object) else matrix(match_reported_pair(i, j, object$types))
  shown <- usable_rows(object$r, study_range(object)) &
    object$r <= (check_optional(rmax, check_number, "rmax", min = min(object$r)) %||% Inf)
  of_pair <- function(pair) {
    curves <- subject_curves(object, pair, which)[shown, , drop = FALSE]
    rows <- match(colnames(curves), unique(subjects))
    c(ncol(curves), f_ratios(curves, assignments[rows, , drop = FALSE]))
  }
  outcomes <- apply(pairs, 2, of_pair)
  ratios <- outcomes[-1, , drop = FALSE]
  # Permutations that give the same groups must count as ties, despite rounding.
  reached <- ratios[1, ] * (1 - 1e-9)
  largest <- apply(ratios, 1, max, 0, na.rm = TRUE)
  data.frame(
    i = pairs[1, ], j = pairs[2, ], n = as.integer(outcomes[1, ]), statistic = ratios[1, ],
    p = ifelse(is.na(reached), NA, rowMeans(t(ratios) >= reached, na.rm = TRUE)),
    p.adjusted = rowMeans(outer(reached, largest, "<="))
  )
}

study_pairs <- function(x) list_pairs(x$types, "all", x$results[[1]]$settings$sector)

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

# For each column of `assignments`, or NA where it leaves nothing to compare.
f_ratios <- function(curves, assignments) {
  centred <- curves - rowMeans(curves)
  variation <- sqrt(rowSums(centred^2))
  varying <- which(variation > 1e-9 * max(variation, 0))
  scaled <- centred[varying, , drop = FALSE] / variation[varying]
  between <- groups <- numeric(ncol(assignments))
  for (group in unique(as.vector(assignments))) {
    members <- assignments == group
    sizes <- colSums(members)
    between <- between + colSums((scaled %*% members)^2) / pmax(sizes, 1) / length(varying)
    groups <- groups + (sizes > 0)
  }
  ratios <- between / (groups - 1) / (pmax(1 - between, 0) / (ncol(curves) - groups))
  replace(ratios, groups < 2 | groups >= ncol(curves) | is.nan(ratios), NA)
}
