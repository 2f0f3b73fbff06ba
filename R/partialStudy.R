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
#' @inheritParams partialPairs
#' @param patterns A list of patterns, each as for [partialK()], or a hyperframe with one column of
#'   them.
#' @param ... For `partialStudy`, further arguments of [partialK()], applied to every pattern. The
#'   default `r` has 129 values, up to the median of the patterns' default `rmax`. For `plot`,
#'   graphical arguments such as `ylim`.
#' @param group,subject A label for each pattern, or the name of a column of the hyperframe.
#'   Patterns from one subject, such as a patient, are averaged first and count as one.
#' @param covariates Covariates as for [partialK()], the same for every pattern; or a list with one
#'   such list for each pattern; or one covariate for each, named by pattern; or the names of
#'   columns of the hyperframe.
#' @param x A result of `partialStudy`.
#' @return An object of class `partialStudy`. Its `results` are a named list of [partialPairs()]
#'   results, its `failures` a data frame of `pattern` and `reason`, and its `warnings` a data
#'   frame of `pattern` and `message`. `as.data.frame` has the columns of [partialPairs()], after
#'   `pattern` and any `group` and `subject`.
#' @seealso [pool.partialStudy()] to pool, plot and compare groups.
#' @examples
#' models <- rep(c("independent", "antagonistic"), each = 4)
#' study <- partialStudy(lapply(models, rPartialModel), group = models)
#' study
#' head(as.data.frame(study))
#' @export
partialStudy <- function(patterns, fun = "L", ..., group = NULL, subject = NULL, types = NULL,
                         given = NULL, covariates = NULL) {
  check_present(missing(patterns), "patterns")
  arguments <- list(...)
  options <- read_curve_options(fun, arguments)
  design <- read_design(patterns, group, subject, covariates)
  survey <- lapply(design$items, survey_pattern, options)
  remark_on_units(survey)
  known <- unique(unlist(lapply(survey, `[[`, "names")))
  if (length(known) > 0) {
    types <- check_optional(types, match_names, "types", known)
    given <- if (length(given) > 0) match_names(given, "given", known) else given
  }
  rmax <- options$rmax %||% stats::median(unlist(lapply(survey, `[[`, "rmax"))) %||% 1
  options$r <- options[["r"]] %||% seq(0, rmax, length.out = 129)

  shared <- list(fun = fun, types = types, given = given, options = options)
  outcomes <- spread(design$items, study_pattern, shared, "Patterns")
  new_study(stats::setNames(outcomes, design$labels$pattern), design$labels, options$r, fun)
}

# What is needed of every pattern before any is analysed. Faults are left for the analysis.
survey_pattern <- function(item, options) {
  survey <- function() {
    pattern <- read_pattern(item$X, options)
    list(
      names = c(levels(pattern$type), names(item$covariates)),
      units = spatstat.geom::unitname(pattern$region$window),
      rmax = if (on_labels(options)) {
        label_defaults[["rmax"]] * point_spacing(pattern$coords)
      } else {
        default_rmax(pattern$region, type_counts(pattern$type))
      }
    )
  }
  tryCatch(quietly(survey()), error = function(error) NULL)
}

remark_on_units <- function(survey) {
  units <- unique(lapply(Filter(length, survey), `[[`, "units"))
  if (length(units) > 1 && !do.call(spatstat.geom::compatible, units)) {
    caution(
      "The patterns name different units of length.",
      i = "Their distances are compared as they stand. If they differ, use {.fn rescale}."
    )
  }
}

study_pattern <- function(item, shared) {
  options <- shared$options
  options["covariates"] <- list(item$covariates)
  warnings <- character(0)
  analyse <- function() {
    counts <- type_counts(quietly(read_pattern(item$X, options))$type)
    present <- function(names) {
      if (!is.null(names)) intersect(names, c(names(counts)[counts > 0], names(item$covariates)))
    }
    new_pairs(
      all_pairs_analysis(item$X, present(shared$types), present(shared$given), options), shared$fun
    )
  }
  result <- withCallingHandlers(
    analyse(),
    warning = function(warning) {
      warnings <<- c(warnings, cli::ansi_strip(conditionMessage(warning)))
      invokeRestart("muffleWarning")
    },
    partialK_message = function(message) invokeRestart("muffleMessage")
  )
  # Tapers for an outline take megabytes, which hundreds of images cannot each keep.
  tapers <- result$settings$tapers
  result$settings$tapers <- tapers$per_side %||% tapers$count
  list(result = result, warnings = warnings)
}

new_study <- function(outcomes, labels, r, fun) {
  failed <- vapply(outcomes, is_failure, NA)
  failures <- data.frame(
    pattern = names(outcomes)[failed], reason = vapply(unname(outcomes[failed]), `[[`, "", "reason")
  )
  if (all(failed)) {
    fail("Every pattern failed.", x = "{.val {failures$pattern[1]}}: {failures$reason[1]}")
  }
  if (any(failed)) {
    caution(
      "{sum(failed)} pattern{?s} failed, and the rest were kept: {.val {failures$pattern}}.",
      x = "{.val {failures$pattern[1]}}: {failures$reason[1]}",
      i = "The result's {.field failures} has every reason."
    )
  }
  messages <- lapply(outcomes[!failed], `[[`, "warnings")
  warnings <- data.frame(
    pattern = rep(names(messages), lengths(messages)), message = unlist(messages, use.names = FALSE)
  )
  if (nrow(warnings) > 0) {
    caution(
      "{sum(lengths(messages) > 0)} pattern{?s} gave warnings: see the result's {.field warnings}.",
      `!` = "{.val {warnings$pattern[1]}}: {warnings$message[1]}"
    )
  }
  results <- lapply(outcomes[!failed], `[[`, "result")
  structure(
    list(
      results = results, labels = data.frame(labels[!failed, , drop = FALSE], row.names = NULL),
      types = unique(unlist(lapply(results, `[[`, "types"), use.names = FALSE)), r = r,
      failures = failures, warnings = warnings, settings = list(format = format_version, fun = fun)
    ),
    class = "partialStudy"
  )
}

#' @rdname partialStudy
#' @export
print.partialStudy <- function(x, ...) {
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
    if (length(warned) > 0) paste0("With warnings: ", list_names(warned), "."),
    utils::head(sprintf("Failed: \"%s\". %s", x$failures$pattern, x$failures$reason), 5),
    if (nrow(x$failures) > 5) paste("And", nrow(x$failures) - 5, "more failed.")
  )
  invisible(x)
}

#' @rdname partialStudy
#' @export
as.data.frame.partialStudy <- function(x, row.names = NULL, optional = FALSE, ...) {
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
