#' @rdname partialResponse
#' @export
plot.partialResponse <- function(x, response = NULL, of = NULL, near = NULL, ..., which = "partial",
                                 main = NULL) {
  refuse_dots(...)
  rows <- response_selection(x, response, of, near, which)
  if (nrow(rows) == 1) {
    draw_trend(response_trend(x, rows, which), main)
  } else {
    draw_heat(response_heat(x, rows, which), main)
  }
  invisible(x)
}

#' @rdname partialResponse
#' @exportS3Method ggplot2::autoplot
autoplot.partialResponse <- function(object, response = NULL, # nolint: object_name_linter.
                                     of = NULL, near = NULL, ..., which = "partial") {
  refuse_dots(...)
  rows <- response_selection(object, response, of, near, which)
  if (nrow(rows) > 1) {
    return(heat_ggplot(response_heat(object, rows, which)))
  }
  trend <- response_trend(object, rows, which)
  ggplot2::ggplot(trend$bins, ggplot2::aes(.data$neighbours, .data$value)) +
    ggplot2::geom_line(
      ggplot2::aes(y = .data$fitted), trend$curve, colour = curve_colours[["partial"]]
    ) +
    ggplot2::geom_pointrange(ggplot2::aes(ymin = .data$lo, ymax = .data$hi)) +
    ggplot2::labs(x = trend$xlab, y = trend$ylab, title = trend$title[1], subtitle = trend$title[2])
}

response_selection <- function(x, response, of, near, which) {
  table <- as.data.frame(x, which = which)
  chosen <- Filter(Negate(is.null), list(response = response, of = of, near = near))
  known <- function(choice, arg) match_names(choice, arg, unique(table[[arg]]))
  wanted <- Map(known, chosen, names(chosen))
  rows <- table[Reduce(`&`, Map(`%in%`, table[names(wanted)], wanted), TRUE), ]
  if (all(is.na(rows$p))) {
    fail("None of these rows could be tested, so there is nothing to draw.")
  }
  rows
}

# The most rows, and the most columns, that a heat map has room for.
most_heat_rows <- 40

# Responses have their own units, so the colours are deviations.
response_heat <- function(x, rows, which) {
  varying <- Filter(function(name) length(unique(rows[[name]])) > 1, c("response", "of"))
  rows$label <- do.call(paste, c(rows[if (length(varying) > 0) varying else "of"], sep = " in "))
  clearest <- function(labels) {
    intersect(labels, utils::head(unique(labels[order(rows$p, na.last = NA)]), most_heat_rows))
  }
  names <- list(clearest(rows$label), clearest(rows$near))
  fixed <- unique(unlist(rows[setdiff(c("response", "of"), varying)]))
  left_out <- length(unique(rows$label)) - length(names[[1]])
  rows <- rows[rows$label %in% names[[1]] & rows$near %in% names[[2]], ]
  filled <- function(entries, empty) {
    table <- matrix(empty, length(names[[1]]), length(names[[2]]), dimnames = names)
    replace(table, cbind(rows$label, rows$near), entries)
  }
  title <- c(
    paste0(
      capitalise(which), " responses to neighbours", if (length(fixed) > 0) ": ",
      paste(fixed, collapse = " in "), if (left_out > 0) sprintf(" (%d rows left out)", left_out)
    ),
    paste0(
      "Findings have a dot", if (any(rows$edge & rows$leaky)) ", or a cross if they may be leakage",
      if (anyNA(rows$p)) ". Grey: not tested"
    )
  )
  list(
    values = filled(rows$deviation, NA_real_), marked = filled(rows$edge, FALSE),
    crossed = filled(rows$edge & rows$leaky, FALSE), tested = TRUE, limit = 8, title = title,
    key = "deviation in standard errors", ratios = FALSE
  )
}

# The most groups of points that a trend shows.
trend_bins <- 10

# The mean adjusted value of points with like numbers of neighbours, and the fitted curve.
response_trend <- function(x, row, which) {
  job <- one_response(x$data, match(row$response, x$data$names))
  job[c("of", "near")] <- lapply(row[c("of", "near")], match, levels(job$type))
  radius <- match(row$r.peak, job$r)
  partial <- which == "partial"
  points <- list2DF(core("AdjustedValues", job = job, radius = radius, partial = partial))
  points <- points[order(points$neighbours), ]
  # Equal steps in the log, with the few highest points together.
  level <- log1p(round(points$neighbours, 3))
  level <- pmin(level, level[max(nrow(points) - 9, 1)])
  bin <- round(level / max(level, 1e-9) * (trend_bins - 1))
  of_bin <- function(members) {
    margin <- 2 * stats::sd(members$values) / sqrt(nrow(members))
    value <- mean(members$values)
    neighbours <- expm1(mean(log1p(members$neighbours)))
    data.frame(neighbours, value, lo = value - margin, hi = value + margin)
  }
  bins <- do.call(rbind, lapply(split(points, bin), of_bin))
  curve <- points[points$neighbours <= 1.2 * max(bins$neighbours), ]
  list(
    bins = bins[!is.na(bins$lo), ], curve = curve[!duplicated(round(curve$neighbours, 2)), ],
    xlab = paste0(
      row$near, " within ", format_number(row$r.peak), if (x$settings$weighted) ", weighted"
    ),
    ylab = paste("adjusted", if (is.na(row$event)) row$response else paste("chance of", row$event)),
    title = c(
      paste(row$response, "in", row$of),
      describe_estimate("For each doubling", row$effect, row$lower, row$upper, row$p.adjusted)
    )
  )
}

draw_trend <- function(trend, main) {
  bins <- trend$bins
  graphics::plot(
    range(trend$curve$neighbours, bins$neighbours),
    finite_range(bins$lo, bins$hi, trend$curve$fitted),
    type = "n", xlab = trend$xlab, ylab = trend$ylab
  )
  graphics::lines(
    trend$curve$neighbours, trend$curve$fitted, col = curve_colours["partial"], lwd = 2
  )
  graphics::segments(bins$neighbours, bins$lo, bins$neighbours, bins$hi)
  graphics::points(bins$neighbours, bins$value, pch = 16)
  draw_fitted_title(c(main %||% trend$title[1], trend$title[2]))
}
