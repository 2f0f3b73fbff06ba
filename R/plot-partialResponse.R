#' @rdname partialResponse
#' @export
plot.partialResponse <- function(x, response = NULL, of = NULL, near = NULL, ..., which = "partial",
                                 main = NULL) {
  draw_figure(reworded(response_figure(x, response, of, near, which), main, ...))
  invisible(x)
}

#' @rdname partialResponse
#' @exportS3Method ggplot2::autoplot
autoplot.partialResponse <- function(object, response = NULL, # nolint: object_name_linter.
                                     of = NULL, near = NULL, ..., which = "partial") {
  figure_ggplot(reworded(response_figure(object, response, of, near, which), ...))
}

response_figure <- function(x, response, of, near, which) {
  conspecific <- isTRUE(check_format(x)$settings$conspecific)
  rows <- response_selection(x, response, of, near %||% if (conspecific) "own - other", which)
  if (nrow(rows) == 1 && !is.na(rows$of)) {
    return(trend_figure(x, rows, response_trend(x, rows, which)))
  }
  if (conspecific) kinds_figure(x, rows) else heat_figure(response_heat(x, rows, which))
}

# The means come last, below the types.
kinds_figure <- function(x, rows) {
  rows <- rows[!is.na(rows$p), ]
  is_mean <- is.na(rows$of)
  several <- function(name) length(unique(rows[[name]])) > 1
  rows$label <- paste0(
    if (several("response")) paste0(rows$response, " in "), ifelse(is_mean, "Mean", rows$of),
    if (several("near")) paste0(", ", rows$near)
  )
  rows[c("estimate", "summary")] <- list(rows$effect, is_mean)
  # The most precise are shown, since choosing by p would exaggerate the effects.
  shown <- rank(ifelse(is_mean, -1, rows$upper - rows$lower), ties.method = "first")
  kept <- rows[shown <= most_intervals, ]
  about <- if (several("near")) "Own kind and others" else kind_titles[[rows$near[1]]]
  intervals_figure(
    kept[order(kept$summary, -kept$estimate), ],
    paste("Change in", effect_scale(rows$event, x$settings), "per doubling"),
    paste0(about, if (!several("response")) paste0(": ", rows$response[1])),
    if (nrow(kept) < nrow(rows)) sprintf("The %d most precise of %d", nrow(kept), nrow(rows))
  )
}

kind_titles <- list(
  own = "Neighbours of own kind", other = "Neighbours of other kinds",
  "own - other" = "Own kind less others"
)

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
      if (which == "ordinary") "Unadjusted responses" else "Responses", " to neighbours",
      if (length(fixed) > 0) ": ",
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
    key = "Effect in standard errors", ratios = FALSE, ends = c("lower near it", "higher near it")
  )
}

# The most groups of points that a trend shows.
trend_bins <- 10

# The mean adjusted value of points with like numbers of neighbours, and the fitted curve.
response_trend <- function(x, row, which) {
  job <- one_response(x$data, match(row$response, x$data$names))
  job$of <- match(row$of, levels(job$type))
  job$near <- match(row$near, job$kinds %||% levels(job$type))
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
  list(bins = bins[!is.na(bins$lo), ], curve = curve[!duplicated(round(curve$neighbours, 2)), ])
}

trend_figure <- function(x, row, trend) {
  bins <- trend$bins
  counted <- if (!isTRUE(x$settings$conspecific)) row$near else
    if (row$near == "other") "All neighbours" else row$of
  distance <- format_distance(signif(row$r.peak, 2), x$settings$units)
  new_figure(
    list(
      new_layer(
        "lines", trend$curve$neighbours, trend$curve$fitted, colour = answer_colours[["partial"]],
        width = 2
      ),
      new_layer("segments", bins$neighbours, bins$lo, xend = bins$neighbours, yend = bins$hi),
      new_layer("points", bins$neighbours, bins$value, shape = 16)
    ),
    new_axis(
      paste0(counted, " within ", distance, if (x$settings$weighted) ", weighted"),
      padded(trend$curve$neighbours, bins$neighbours)
    ),
    new_axis(
      paste("Adjusted", if (is.na(row$event)) row$response else paste("chance of", row$event)),
      padded(bins$lo, bins$hi, trend$curve$fitted)
    ),
    title = paste(row$response, "in", row$of),
    subtitle = describe_estimate("Per doubling", row$effect, row$lower, row$upper, row$p.adjusted)
  )
}
