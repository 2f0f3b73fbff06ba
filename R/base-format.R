# The version of the layout of results and tapers, which users keep with saveRDS().
# A release that changes a layout raises it, and migrates older objects in `check_format()`.
format_version <- 5L

check_format <- function(x) {
  version <- (if (is.data.frame(x)) attr(x, "settings") else x[["settings"]] %||% x)[["format"]]
  if (isTRUE(version > format_version)) {
    fail(
      "This object has format {version}, and this release reads up to {format_version}.",
      i = "Update partialK."
    )
  }
  for (from in seq_len(format_version - 1)) {
    migrate <- if (isTRUE(version <= from)) migrations[[from]][[class(x)[1]]]
    x <- if (is.null(migrate)) x else migrate(x)
  }
  invisible(x)
}

study_from_format_1 <- function(x) {
  x$results <- lapply(x$results, pairs_from_format_1)
  x$columns <- data.frame(row.names = c(x$labels$pattern, x$failures$pattern))
  x$warnings <- data.frame(
    pattern = as.character(x$warnings$pattern), message = as.character(x$warnings$message)
  )
  x$settings$format <- 2L
  x
}

# Format 1 had no volume or spacing. A study dropped its tapers, so there `dk` must stand in.
pairs_from_format_1 <- function(x) {
  settings <- x$settings
  volume <- if (is.list(settings$tapers)) {
    settings$tapers$region$volume
  } else {
    per_side <- rep_len(settings$tapers, length(settings$dk))
    dk_multiples <- pmax(1, floor(per_side / 3 + 1e-6))
    prod(dk_multiples / settings$dk)
  }
  x$settings[c("format", "baseline", "volume", "spacing")] <-
    list(2L, "space", volume, (volume / sum(settings$counts))^(1 / settings$dimension))
  x
}

# A study's results have no counts, which `counts_at()` then takes from their curves.
study_from_format_2 <- function(x) {
  x$settings$format <- 3L
  x
}

# Format 2 kept log((O + 1) / (Q + 1)), and one over chance. Chance must stand in for Q.
comparison_from_format_2 <- function(x) {
  x$scores$chance <- x$scores$predicted <- 1 / x$scores$variances
  x$scores$observed <- pmax((x$scores$chance + 1) * exp(x$scores$values) - 1, 0)
  x$scores$dispersion <- 1 + 0 * x$scores$chance
  levels <- levels(x$variable) %||% NA_character_
  level <- levels[match(x$table$term, paste0(x$settings$term, levels))]
  x$table[c("level", "reference")] <- list(level, ifelse(is.na(level), NA_character_, levels[1]))
  x$settings$format <- 3L
  x
}

study_from_format_3 <- function(x) {
  x$settings[c("format", "niche")] <- list(4L, FALSE)
  x
}

comparison_from_format_3 <- function(x) {
  table <- x$table
  margin <- stats::qt(1 - x$settings$alpha / 2, ifelse(is.na(table$df), Inf, table$df)) * table$se
  x$table[c("lower", "upper", "detectable")] <-
    list(table$estimate - margin, table$estimate + margin, NA_real_)
  x$settings$format <- 4L
  x
}

study_from_format_4 <- function(x) {
  x$settings[c("format", "direct")] <- list(5L, TRUE)
  x
}

comparison_from_format_4 <- function(x) {
  x$table$r <- x$settings[["r"]]
  x$settings$format <- 5L
  x
}

# The table of edges was called "partial" alone. Its effects stay those that were saved.
graph_from_format_4 <- function(x) {
  x$direct <- x$partial
  x$levels$direct <- x$levels$partial
  x$deviations$direct <- x$deviations$partial
  x
}

# For each earlier format, by class, the step to the next.
migrations <- list(
  list(partialPairs = pairs_from_format_1, partialStudy = study_from_format_1),
  list(partialStudy = study_from_format_2, partialCompare = comparison_from_format_2),
  list(partialStudy = study_from_format_3, partialCompare = comparison_from_format_3),
  list(
    partialGraph = graph_from_format_4, partialStudy = study_from_format_4,
    partialCompare = comparison_from_format_4
  )
)
