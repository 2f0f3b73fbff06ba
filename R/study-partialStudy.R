#' Studies of many patterns
#'
#' Estimates every pair of types in each of many patterns, at common distances, so that they can
#' be pooled and groups of them compared.
#'
#' The patterns run under the current [future::plan()], so `plan(multisession)`, `plan(cluster)` or
#' a batch scheduler spreads them with no other change, and with identical results. Each worker
#' gets only its own patterns, and uses one thread. Progress is reported through the progressr
#' package, if that is loaded.
#'
#' A pattern that fails, or whose worker is lost, is reported with the reason, and the rest are
#' kept. Types are matched by name. A pattern that lacks a type has no curves for it and is not
#' adjusted for it, so its other curves may mean something a little different: each pattern's
#' `settings$given` records what it was adjusted for.
#'
#' With `baseline = "labels"`, a study prepares all three answers. The ordinary and partial ones
#' take one pass over each image. The direct one needs the neighbour model, whose links are chosen
#' once, from all the images together and without regard to any groups. Every image is then adjusted
#' for the same links. That takes most of the time, and `direct = FALSE` leaves it out.
#'
#' @inheritParams partialPairs
#' @param patterns This is a list of patterns, each as for [partialK()], or a hyperframe with one
#'   column of them.
#' @param ... For `partialStudy`, further arguments of [partialK()], applied to every pattern. The
#'   default `r` has 129 values, up to the median of the patterns' default `rmax`. For `c`,
#'   studies.
#' @param group,subject This is a label for each pattern, or the name of a column that
#'   [typedPattern()] kept or that the hyperframe has. Patterns from one subject, such as a patient,
#'   count as one. A subject may be in several groups.
#' @param covariates These are covariates as for [partialK()], the same for every pattern; or a list
#'   with one such list for each pattern; or one covariate for each, named by pattern; or the names
#'   of columns of the hyperframe, or with labels of the marks.
#' @param links With labels, a table of the pairs of types to link, such as another study's `links`.
#'   By default the study chooses them.
#' @param direct With labels, whether to fit the neighbour model, so that the study can give the
#'   direct answer too.
#' @param x This is a result of `partialStudy`.
#' @param i These are patterns, by name, position or logical values.
#' @param row.names,optional These are ignored.
#' @return An object of class `partialStudy`. Its `results` are a named list of [partialPairs()]
#'   results, its `failures` a data frame of `pattern` and `reason`, and its `warnings` a data
#'   frame of `pattern` and `message`. `as.data.frame` has the columns of [partialPairs()], after
#'   `pattern` and any `group` and `subject`.
#'
#'   `study[i]` is a smaller study. `c()` joins studies with the same settings, so that a large
#'   cohort can be run in batches. Give each batch the same `rmax`, and with labels the same
#'   `links`. Neither refits anything. So `study[i]` keeps the links of the whole study, and `c()`
#'   warns of batches that chose different links, as does every direct comparison of the joined
#'   study.
#'
#'   A study keeps its points, so that pairs can be counted at any distance later.
#' @seealso [partialCompare()] to find the pairs that differ, [partialScores()] for a table of them,
#'   and [pool.partialStudy()] for whole curves.
#' @examples
#' models <- rep(c("independent", "antagonistic"), each = 4)
#' study <- partialStudy(lapply(models, rPartialModel), group = models)
#' study
#' head(as.data.frame(study))
#' @order 1
#' @name partialStudy
#' @export
partialStudy <- function(patterns, fun = "L", ..., group = NULL, subject = NULL, types = NULL,
                         given = NULL, covariates = NULL, links = NULL, direct = TRUE) {
  check_present(missing(patterns), "patterns")
  check_flag(direct, "direct")
  options <- read_curve_options(fun, list(...))
  design <- read_design(patterns, group, subject, covariates)
  outcomes <- stats::setNames(lapply(design$items, read_item, options), design$labels$pattern)
  readable <- !vapply(outcomes, is_failure, NA)
  items <- outcomes[readable]
  remark_on_units(items)
  if (is.null(subject)) {
    remark_on_repeated(items)
  }
  in_any <- function(of_item) unique(unlist(lapply(items, of_item), use.names = FALSE))
  design$types <- in_any(function(item) levels(item$pattern$type))
  covariates <- in_any(function(item) names(item$covariates))
  if (length(items) > 0) {
    types <- check_optional(types, match_names, "types", design$types)
    given <- if (length(given) > 0) {
      match_names(given, "given", c(design$types, covariates))
    } else {
      given
    }
  }

  # The points have their own strata and weights by now.
  shared <- list(fun = fun, types = types, given = given, direct = direct, options = options)
  shared$options[c("strata", "weights")] <- list(NULL)
  if (length(items) > 0) {
    shared <- settle_study(items, shared, links, design$types)
    outcomes[readable] <- run_jobs(items, estimate_item, shared, "Patterns")
  }
  # What two studies must agree on to be joined.
  settings <- c(
    shared[c("fun", "types", "given", "direct")], list(covariates = covariates),
    Filter(is.atomic, options[setdiff(names(options), c("r", "rmax", "covariates"))])
  )
  study <- new_study(outcomes, design, shared$options$r, settings)
  study$links <- shared$links
  study$spacing <- shared$spacing
  keep <- function(item) c(item[c("pattern", "covariates")], list(shared = shared))
  study$inputs <- lapply(items[names(study$results)], keep)
  remark_on_study(study)
  study
}

#' @rdname partialStudy
#' @export
print.partialStudy <- function(x, ...) {
  warn_of_dots(...)
  check_format(x)
  groups <- table(x$labels$group)
  subjects <- length(unique(x$labels$subject))
  warned <- unique(x$warnings$pattern)
  lacking <- vapply(x$results, function(result) !all(x$types %in% result$types), NA)
  say(
    paste0(
      "Partial ", x$settings$fun, " functions for ", length(x$results), " patterns",
      if (!is.null(x$labels$subject)) paste(" from", subjects, "subjects"),
      ", with r up to ", format_number(max(x$r)), "."
    ),
    paste0("Types: ", list_names(x$types), "."),
    if (length(groups) > 0) {
      paste0("Groups: ", toString(paste0(names(groups), " (", groups, ")")), ".")
    },
    if (any(lacking)) paste0("Lacking some types: ", list_names(names(which(lacking))), "."),
    describe_links(x), describe_rare(x),
    if (any(vapply(x$results, is_superseded, NA))) superseded_study,
    if (length(warned) > 0) paste0("With warnings: ", list_names(warned), "."),
    utils::head(sprintf("Failed: \"%s\". %s", x$failures$pattern, x$failures$reason), 5),
    if (nrow(x$failures) > 5) paste("And", nrow(x$failures) - 5, "more failed.")
  )
  invisible(x)
}

#' @rdname partialStudy
#' @export
as.data.frame.partialStudy <- function(x, row.names = NULL, optional = FALSE, ...) {
  refuse_dots(...)
  check_format(x)
  # Each pair keeps one order, even if the patterns list their types differently.
  of_pattern <- function(result) {
    swap <- is.null(result$settings$sector) & match(result$i, x$types) > match(result$j, x$types)
    first <- ifelse(swap, result$j, result$i)
    result$j <- ifelse(swap, result$i, result$j)
    result$i <- first
    as.data.frame(result)
  }
  tables <- lapply(unname(x$results), of_pattern)
  stack <- function(column) unlist(lapply(tables, `[[`, column))
  list2DF(c(
    lapply(x$labels, rep, vapply(tables, nrow, 0L)),
    sapply(names(tables[[1]]), stack, simplify = FALSE)
  ))
}
