#' @rdname partialEnvelope
#' @export
plot.partialEnvelope <- function(x, fmla = NULL, ..., main = NULL) {
  settings <- attr(check_format(x), "settings")
  arguments <- list(...)
  rewordings <- setdiff(names(formals(reworded)), c("figure", "..."))
  is_whole <- !is.null(settings$p.value) && all(c("obs", "lo", "hi") %in% names(x))
  if (is_whole && is.null(fmla) && all(rlang::names2(arguments) %in% rewordings)) {
    draw_figure(reworded(envelope_figure(x), main, ...))
    return(invisible(x))
  }
  draw_as_table(x, fmla, main, arguments)
}

#' @rdname partialEnvelope
#' @exportS3Method ggplot2::autoplot
autoplot.partialEnvelope <- function(object, ...) { # nolint: object_name_linter.
  figure_ggplot(reworded(envelope_figure(object), ...))
}

envelope_figure <- function(x) {
  settings <- attr(check_format(x), "settings")
  table <- as.data.frame(x)
  table$theo <- table[["theo"]] %||% table$mmean
  band <- paste0(format_count(100 * (1 - settings$alpha)), "% envelope")
  figure <- curves_figure(
    table, curve_looks("obs", tested_curve(settings)), settings, band, outside_band(x)
  )
  reworded(figure, envelope_title(settings), sub = paste("Null:", describe_null(settings)))
}

# By spatstat's own method, which takes a formula and its own arguments.
draw_as_table <- function(x, fmla, main, arguments) {
  settings <- attr(x, "settings")
  defaults <- list(x = x, main = main %||% envelope_title(settings))
  # The band is narrow beside the curve's own rise, so by default the centre is taken from both.
  centre <- intersect(c("mmean", "theo"), names(x))[1]
  if (is.null(fmla) && !is.na(centre)) {
    fmla <- paste(". -", centre, "~ r")
    defaults$ylab <- as.expression(bquote(.(attr(x, "ylab")) - plain("null centre")))
  }
  defaults$fmla <- stats::as.formula(fmla %||% ". ~ r")
  draw <- function(...) draw_with(spatstat.explore::plot.fv, c(defaults, list(...)), arguments)
  # A formula that does not use the dot may not show the observed curve at all.
  if (!"." %in% all.vars(defaults$fmla[[2]]) || isTRUE(arguments$limitsonly)) {
    return(invisible(draw()))
  }
  if (any(grepl("^(legend|add$|log$|ylim$)", names(arguments)))) {
    key <- draw()
  } else {
    ylim <- draw(limitsonly = TRUE)$ylim
    key <- draw(legend = FALSE, ylim = ylim + c(0, headroom * diff(ylim)))
    draw_envelope_key(key, settings)
  }
  mark_exits(x, defaults$fmla)
  invisible(key)
}

# The key has this share of the plot's height to itself, above the curves.
headroom <- 0.2

envelope_title <- function(settings) {
  p <- if (!is.null(settings$p.value)) paste(", p =", format(signif(settings$p.value, 2)))
  paste0(pair_title(c(settings[["i"]], settings[["j"]])), p)
}

# `key` is spatstat's table of the lines that it drew.
draw_envelope_key <- function(key, settings) {
  band <- paste0(format_count(100 * (1 - settings$alpha)), "% envelope")
  words <- c(obs = "observed", mmean = "null centre", theo = "null centre", hi = band)
  key <- key[key$key %in% names(words), ]
  labels <- paste0(words[key$key], " ")
  shaded <- key$key == "hi"
  room <- diff(graphics::par("usr")[1:2]) / sum(graphics::strwidth(paste0("MMMM", labels)))
  graphics::legend(
    "top", labels, lty = key$lty, col = key$col, lwd = ifelse(shaded, 8, 1), horiz = TRUE,
    bty = "n", text.width = NA, seg.len = 1.5, cex = min(0.9, room)
  )
}

mark_exits <- function(x, fmla) {
  exits <- as.data.frame(x)[which(outside_band(x)), ]
  exits[c(".", ".x", ".y")] <- exits[c("obs", "r", "obs")]
  at <- lapply(as.list(fmla)[3:2], eval, exits, environment(fmla))
  graphics::points(at[[1]], at[[2]], pch = 16, cex = 0.8, col = answer_colours[["direct"]])
}
