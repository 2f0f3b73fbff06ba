#' @rdname partialEnvelope
#' @export
plot.partialEnvelope <- function(x, fmla = NULL, ..., main = data_name(substitute(x))) {
  check_format(x)
  force(main)
  defaults <- list(main = main)
  if (is.null(fmla)) {
    # The band is narrow beside the curve's own rise, so the centre is taken from both.
    centre <- intersect(c("mmean", "theo"), names(x))[1]
    fmla <- if (is.na(centre)) ". ~ r" else paste(". -", centre, "~ r")
    defaults <- c(defaults, if (!is.na(centre)) departure_labels(x))
  }
  fmla <- stats::as.formula(fmla)
  key <- draw_with(spatstat.explore::plot.fv, c(list(x = x, fmla = fmla), defaults), list(...))
  # A formula that does not use the dot may not show the observed curve at all.
  if ("." %in% all.vars(fmla[[2]]) && !isTRUE(list(...)$limitsonly)) {
    mark_exits(x, fmla)
  }
  invisible(key)
}

departure_labels <- function(x) {
  words <- c(
    obs = "observed", mmean = "predicted", theo = "predicted",
    hi = "upper limit", lo = "lower limit"
  )
  shown <- spatstat.explore::fvnames(x, ".")
  list(
    ylab = as.expression(bquote(.(attr(x, "ylab")) - plain("prediction"))),
    legendpos = if (isTRUE(mean(x$obs - (x$lo + x$hi) / 2) > 0)) "bottomleft" else "topleft",
    legendargs = list(legend = unname(words[shown]))
  )
}

mark_exits <- function(x, fmla) {
  exits <- as.data.frame(x)[which(outside_band(x)), ]
  exits[c(".", ".x", ".y")] <- exits[c("obs", "r", "obs")]
  at <- lapply(as.list(fmla)[3:2], eval, exits, environment(fmla))
  graphics::points(at[[1]], at[[2]], pch = 16, cex = 0.8, col = curve_colours["partial"])
}
