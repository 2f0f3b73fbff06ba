# Figures of curves. They are drawn as ratios to the value with no association, since otherwise the
# longest distances would hide the short ones.

# The effect that some `values` of a function stand for. The function C has no such ratio.
curve_effects <- function(values, theo, settings) {
  ratio <- values / theo
  switch(settings$fun,
    C = values - theo,
    L = sign(ratio) * abs(ratio)^(settings$dimension %||% 2) - 1,
    ratio - 1
  )
}

# The axis that holds these `effects`, and the places of effects on it.
curve_axis <- function(effects, settings) {
  if (settings$fun == "C") {
    return(c(new_axis("C(r)", padded(effects, 0)), of_effects = identity))
  }
  label <- paste(
    "Pairs", if (settings$fun == "pcf") "at r," else "within r,", "observed / expected"
  )
  c(effect_axis(effects[is.finite(effects)], label, 0.05), of_effects = compressed)
}

# `table` has `r`, `theo`, the curves that the `looks` name as their `column`, and any `lo` and
# `hi`. Rows that are `marked` have a dot on the first curve.
curves_figure <- function(table, looks, settings, band = NULL, marked = FALSE) {
  table$marked <- marked
  table <- table[!names(table) %in% if (is.null(band)) c("lo", "hi")]
  table <- table[table$r > 0 | nrow(table) == 1, ]
  columns <- intersect(c(looks$column, "lo", "hi"), names(table))
  table[columns] <- lapply(table[columns], curve_effects, table$theo, settings)
  # At the very shortest distances a ratio rests on a pair or two, and may leave the figure.
  steady <- table$r >= max(table$r) / 25 | table$marked | nrow(table) < 20
  x <- distance_axis(c(table$r, if (nrow(table) > 20) 0), settings$units)
  y <- curve_axis(unlist(table[steady, columns]), settings)
  table[columns] <- lapply(table[columns], y$of_effects)
  line <- function(at) {
    own <- looks[at, c("colour", "dash", "width")]
    new_layer(
      if (nrow(table) > 1) "lines" else "points", table$r, table[[looks$column[at]]], own, shape = 1
    )
  }
  marked <- table[which(table$marked), ]
  ribbon <- new_layer("ribbons", table$r, table$lo, yend = table$hi, fill = band_colour)
  dots <- new_layer(
    "points", marked$r, marked[[looks$column[1]]], colour = looks$colour[1], shape = 16, size = 0.7
  )
  new_figure(
    c(list(ribbon, zero_line(x$limits)), lapply(rev(seq_len(nrow(looks))), line), list(dots)),
    x, y, pair_title(c(settings[["i"]], settings[["j"]])),
    key = rbind(looks, if (!is.null(band)) curve_looks("", band, band_colour, width = 7))
  )
}

curve_looks <- function(column, label = column, colour = answer_colours[label],
                        dash = 1 + (label == "ordinary"), width = 1.8) {
  data.frame(column, label, colour = unname(colour), dash, width)
}

#' Curves with ggplot2
#'
#' These are methods for [ggplot2::autoplot()]. A curve is drawn over the usable range as a ratio to
#' its value with no association, so that attraction is above 1 and repulsion below. A spectrum is
#' drawn less that value. Other results have methods too, which [figures] describes.
#'
#' @param object This is a result of [partialK()] or its relatives, [partialBand()] or
#'   [partialSpectrum()].
#' @param ... `main`, `sub`, `xlab`, `ylab`, `xlim` and `ylim` replace the figure's own.
#' @return A ggplot.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' X <- rPartialModel("cooperative", spatstat.geom::square(200))
#' ggplot2::autoplot(partialL(X, "X", "Z"))
#' @name autoplot.partialK
#' @importFrom rlang .data
NULL

#' @rdname autoplot.partialK
#' @exportS3Method ggplot2::autoplot
autoplot.partialfv <- function(object, ...) { # nolint: object_name_linter.
  settings <- attr(check_format(object), "settings")
  table <- as.data.frame(object)
  looks <- curve_looks(intersect(c("partial", "ordinary"), names(table)))
  if (names(table)[1] == "k") {
    names(table)[1] <- "r"
    figure <- curves_figure(table, looks, replace(settings, "fun", "C"))
    figure <- reworded(figure, xlab = "Wavenumber k", ylab = "Shell mean, less its null value")
  } else {
    band <- if (any(is.finite(table$lo))) "confidence band"
    figure <- curves_figure(table[usable_rows(table$r, settings$range), ], looks, settings, band)
  }
  figure_ggplot(reworded(figure, ...))
}

#' @rdname autoplot.partialK
#' @exportS3Method ggplot2::autoplot
autoplot.partialSpectrum <- function(object, ...) { # nolint: object_name_linter.
  autoplot.partialfv(as.fv(object), ...)
}
