# Drawing a figure with base graphics.

draw_figure <- function(figure) {
  count <- max(length(figure$panels), 1)
  heading <- 1.3 * length(figure$title) + subtitle_line * length(subtitle_lines(figure))
  legend <- sum(c(key_lines, bar_lines)[lengths(list(figure$key, figure$bar)) > 0])
  if (count > 1) {
    page <- graphics::par("din")
    across <- min(count, max(1, round(sqrt(count * page[1] / page[2]))))
    shape <- c(ceiling(count / across), across)
    local_panels(shape = shape, oma = c(0, 0, 0, 0))
    graphics::par(cex = text_scale(page[1]) * 0.9)
    graphics::par(oma = c(legend, 0, heading, 0))
    beyond <- c(0, 0, 1, 0)
  } else {
    local_panels(1)
    graphics::par(cex = graphics::par("cex") * text_scale(graphics::par("fin")[1]), mex = 1)
    beyond <- c(legend, 0, heading, 0)
  }
  graphics::par(lheight = 0.85)
  size <- label_size(figure, beyond)
  graphics::par(mar = fitted_margins(figure, figure_margins(figure, size) + beyond))
  for (panel in figure$panels %||% "") {
    draw_panel(figure, panel, size)
  }
  frame <- if (count > 1) "ndc" else "nfc"
  draw_heading(figure, frame)
  draw_key(figure$key, frame)
  draw_bar(figure$bar, frame, if (is.null(figure$key)) 0 else key_lines)
}

# The lines of the margin that a key and a bar of colours take.
key_lines <- 1.3
bar_lines <- 2.9
subtitle_line <- 0.9

# Text is 10 points high on a page 7 inches wide, and 8 points at a journal's column width.
text_scale <- function(width) min(1, (6 + 0.57 * width) / graphics::par("ps"))

line_height <- function() graphics::par("cin")[2] * graphics::par("cex")

# The width of the widest label, in lines of the margin.
widest_label <- function(labels, size = 1) {
  max(graphics::strwidth(c("", labels), "inches", cex = size)) / line_height()
}

# The size at which the labels beside the plot leave it about half the page, and do not overlap.
label_size <- function(figure, beyond) {
  room <- graphics::par("fin") / line_height() - c(1.6, sum(beyond) + 1.2)
  beside <- widest_label(names(figure$y$breaks)) + widest_label(names(figure$notes$breaks))
  below <- if (figure$x$ticks) 2 else widest_label(names(figure$x$breaks))
  lines <- function(axis) {
    has_two_lines <- any(grepl("\n", names(axis$breaks), fixed = TRUE))
    is_names <- !axis$ticks && length(axis$breaks) > 0
    if (is_names) 0.8 * abs(diff(axis$limits)) * (1 + 1.2 * has_two_lines) else 0
  }
  cells <- c(lines(figure$x), lines(figure$y))
  max(min(0.85, 0.58 * room / c(beside, below), room / (c(beside, below) + cells)), 0.05)
}

figure_margins <- function(figure, size) {
  has_label <- function(axis) 1.2 * !is.null(axis$label)
  c(
    0.4 + depth_below(figure$x, size) + has_label(figure$x),
    0.9 + widest_label(names(figure$y$breaks), size) + has_label(figure$y), 0.4,
    0.7 + widest_label(names(figure$notes$breaks), size)
  )
}

# The lines that the labels of the lower axis take. Names stand upright.
depth_below <- function(axis, size) {
  if (axis$ticks) 1.1 else widest_label(names(axis$breaks), size)
}

# Equal scales leave some room, which the margins share. They never take the whole page.
fitted_margins <- function(figure, margins) {
  page <- graphics::par("fin") / line_height()
  taken <- function() c(sum(margins[c(2, 4)]), sum(margins[c(1, 3)]))
  margins <- margins * rep(rev(pmin(0.9 * page / taken(), 1)), 2)
  room <- page - taken()
  spans <- abs(c(diff(figure$x$limits), diff(figure$y$limits)))
  spare <- if (figure$equal) room - spans * min(room / spans) else c(0, 0)
  margins + rep(rev(spare), 2) / 2
}

draw_panel <- function(figure, panel, size) {
  graphics::plot.new()
  graphics::plot.window(figure$x$limits, figure$y$limits, xaxs = "i", yaxs = "i")
  for (layer in figure$layers) {
    own <- layer$data[(layer$data[["panel"]] %||% panel) == panel, ]
    if (nrow(own) > 0) {
      draw_layer(layer$kind, own, size)
    }
  }
  draw_axis(figure$x, 1, if (figure$x$ticks) 0.85 else size)
  draw_axis(figure$y, 2, size)
  draw_axis(figure$notes, 4, size)
  fitting <- 0.95 * graphics::par("fin")[1] / graphics::strwidth(panel, "inches", font = 2)
  graphics::mtext(
    panel, 3, 0.2, at = if (fitting < 1.3) graphics::grconvertX(0.5, "nfc") else NA, font = 2,
    cex = min(0.9, fitting) * graphics::par("cex")
  )
}

draw_layer <- function(kind, data, text_size) {
  each_group <- function(draw) lapply(split(data, data$group), draw)
  switch(kind,
    points = graphics::points(
      data$x, data$y, pch = data$shape, col = data$colour, bg = data$fill,
      cex = data$size * text_size / 0.85, lwd = data$width
    ),
    segments = graphics::segments(
      data$x, data$y, data$xend, data$yend, col = data$colour, lwd = data$width, lty = data$dash
    ),
    boxes = graphics::rect(data$x, data$y, data$xend, data$yend, col = data$fill, border = NA),
    lines = each_group(function(one) {
      graphics::lines(one$x, one$y, col = one$colour[1], lwd = one$width[1], lty = one$dash[1])
    }),
    ribbons = each_group(function(one) draw_band(one$x, one$y, one$yend, one$fill[1])),
    text = lapply(split(data, data$hjust), function(one) {
      graphics::text(
        one$x, one$y, one$label, adj = c(one$hjust[1], 0.5), col = one$colour,
        cex = text_size * one$size, font = one$face, xpd = NA
      )
    })
  )
}

draw_axis <- function(axis, side, size) {
  if (is.null(axis)) {
    return()
  }
  limits <- range(graphics::par("usr")[if (side == 1) 1:2 else 3:4])
  breaks <- axis$breaks[axis$breaks >= limits[1] & axis$breaks <= limits[2]]
  scale <- graphics::par("cex")
  if (length(breaks) > 0 && axis$ticks) {
    graphics::axis(side, limits, FALSE, lwd.ticks = 0, col = "grey30")
    graphics::axis(
      side, breaks, names(breaks), lwd = 0, lwd.ticks = 1, las = 1, cex.axis = size,
      col = "grey30", mgp = c(2, if (side == 1) 0.3 else 0.5, 0)
    )
  } else if (length(breaks) > 0 && side == 1) {
    edge <- graphics::par("usr")[3] - graphics::yinch(0.3 * line_height())
    graphics::text(breaks, edge, names(breaks), adj = c(1, 0.5), srt = 90, cex = size, xpd = NA)
  } else if (length(breaks) > 0) {
    edge <- graphics::par("usr")[side / 2] + (side - 3) * graphics::xinch(0.3 * line_height())
    graphics::text(edge, breaks, names(breaks), adj = c(2 - side / 2, 0.5), cex = size, xpd = NA)
  }
  if (!is.null(axis$label)) {
    line <- if (side == 1) 0.3 + depth_below(axis, size) else
      0.9 + widest_label(names(axis$breaks), size)
    # A long label is centred on the figure, and shrinks to fit it.
    room <- 0.96 * graphics::par("fin")[side] / graphics::strwidth(axis$label, "inches")
    is_long <- room * graphics::par("pin")[side] / graphics::par("fin")[side] < 0.9
    at <- if (is_long) list(graphics::grconvertX, graphics::grconvertY)[[side]](0.5, "nfc") else NA
    graphics::mtext(axis$label, side, line, at = at, cex = min(0.9, room) * scale)
  }
}

# The width of the `frame`, which is the device or one figure of its layout, in inches.
frame_width <- function(frame) diff(graphics::grconvertX(0:1, frame, "inches"))

draw_heading <- function(figure, frame) {
  top <- graphics::grconvertY(1, frame, "inches")
  lines <- c(figure$title, subtitle_lines(figure))
  for (at in seq_along(lines)) {
    is_title <- at <= length(figure$title)
    font <- 1 + is_title
    fitting <- 0.94 * frame_width(frame) / graphics::strwidth(lines[at], "inches", font = font)
    height <- line_height() * if (is_title) 1.3 else subtitle_line
    graphics::text(
      graphics::grconvertX(0.5, frame), graphics::grconvertY(top - 0.6 * height, "inches"),
      lines[at], font = font, cex = min(if (is_title) 1 else 0.8, fitting), xpd = NA
    )
    top <- top - height
  }
}

draw_key <- function(key, frame) {
  if (is.null(key)) {
    return()
  }
  needed <- sum(graphics::strwidth(paste0("MMMM", key$label), "inches"))
  size <- min(0.85, 0.96 * frame_width(frame) / needed)
  widths <- graphics::strwidth(paste0("M", key$label), cex = size)
  graphics::legend(
    graphics::grconvertX(0.5, frame), graphics::grconvertY(0, frame), key$label, col = key$colour,
    pt.bg = key$fill, pch = key$shape, lty = key$dash, lwd = key$width, pt.lwd = 1, horiz = TRUE,
    xjust = 0.5, yjust = 0, bty = "n", xpd = NA, text.width = widths, seg.len = 1.6,
    x.intersp = 0.6,
    y.intersp = 0.4, cex = size
  )
}

# Across the foot of the frame, `above` some lines. The words for its ends stand beside it.
draw_bar <- function(bar, frame, above) {
  if (is.null(bar)) {
    return()
  }
  foot <- graphics::grconvertY(0, frame, "inches")
  height <- function(lines) graphics::grconvertY(foot + (above + lines) * line_height(), "inches")
  across <- function(value) graphics::grconvertX(0.5 + 0.19 * value / bar$limit, frame)
  write <- function(value, lines, words, share, ...) {
    fitting <- share * frame_width(frame) / max(graphics::strwidth(words, "inches"))
    graphics::text(across(value), height(lines), words, cex = min(0.8, fitting), xpd = NA, ...)
  }
  levels <- seq(-1, 1, length.out = 102) * bar$limit
  graphics::rect(
    across(levels[-102]), height(1.1), across(bar$limit), height(1.7), border = NA, xpd = NA,
    col = bar_colours((levels[-1] + levels[-102]) / 2, bar$limit)
  )
  write(bar$breaks, 0.6, names(bar$breaks), 0.4 / length(bar$breaks))
  write(0, 2.3, bar$label, 0.95)
  for (end in 1:2) {
    write(c(-1.12, 1.12)[end] * bar$limit, 1.4, bar$ends[end], 0.27, adj = c(2 - end, 0.5))
  }
}
