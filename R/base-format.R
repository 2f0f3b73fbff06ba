# The version of the layout of results and tapers, which users keep with saveRDS().
# A release that changes a layout raises it, and migrates older objects in `check_format()`.
format_version <- 2L

check_format <- function(x) {
  version <- (if (is.data.frame(x)) attr(x, "settings") else x[["settings"]] %||% x)[["format"]]
  if (isTRUE(version > format_version)) {
    fail(
      "This object has format {version}, and this release reads up to {format_version}.",
      i = "Update partialK."
    )
  }
  migrate <- if (isTRUE(version == 1)) from_format_1[[class(x)[1]]]
  invisible(if (is.null(migrate)) x else migrate(x))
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
    prod(pmax(1, floor(rep_len(settings$tapers, length(settings$dk)) / 3 + 1e-6)) / settings$dk)
  }
  x$settings[c("format", "baseline", "volume", "spacing")] <-
    list(2L, "space", volume, (volume / sum(settings$counts))^(1 / settings$dimension))
  x
}

from_format_1 <- list(partialPairs = pairs_from_format_1, partialStudy = study_from_format_1)
