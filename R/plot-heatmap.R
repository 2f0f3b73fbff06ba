# Heat maps of types by types. A `heat` is a list of matrices `values` and `marked`, the `limit` of
# the colours, a `title`, and a `key` that says what the values are.
# The matrices need not be square.

# With `ratios`, the values are logs, and the key shows the ratios.
new_heat <- function(types, i, j, values, marked = NULL, title, key, ratios = TRUE) {
  shown <- i %in% types & j %in% types
  square <- function(entries, empty) {
    entries <- rep_len(entries, length(i))[shown]
    filled <- matrix(empty, length(types), length(types), dimnames = list(types, types))
    filled[cbind(j, i)[shown, , drop = FALSE]] <- entries
    filled[cbind(i, j)[shown, , drop = FALSE]] <- entries
    filled
  }
  values <- square(values, NA_real_)
  tested <- !is.null(marked)
  marked <- square(if (tested) marked %in% TRUE else FALSE, FALSE)
  if (anyNA(values[row(values) != col(values)])) {
    title[2] <- paste0(title[2], ". Grey: ", if (tested) "not tested" else "too few points")
  }
  # A few extreme cells, or the diagonal, would wash out the rest.
  between <- abs(values[row(values) != col(values) | length(types) == 1])
  limit <- max(stats::quantile(between, 0.97, na.rm = TRUE), 1e-9, na.rm = TRUE)
  if (ratios) {
    limit <- min(max(limit, log(2)), log(4))
  }
  if (tested) {
    # What may be noise is never drawn as dark as the darkest finding.
    palest <- min(limit, if (any(marked)) max(abs(values[marked]))) / 2
    values[!marked] <- pmin(pmax(values[!marked], -palest), palest)
  }
  # Among many types, the noise of all the other pairs would outweigh a type's few links.
  weights <- ifelse(marked | !tested, 1, min(1, 3 / length(types)))
  together <- like_together(weights * pmin(pmax(values, -limit), limit), limit)
  list(
    values = values[together, together, drop = FALSE],
    marked = marked[together, together, drop = FALSE],
    tested = tested, limit = limit, title = title, key = key, ratios = ratios
  )
}

like_together <- function(values, limit) {
  if (nrow(values) < 3) {
    return(seq_len(nrow(values)))
  }
  # A type is like itself, which brings types that attract each other side by side.
  diag(values) <- limit
  values[is.na(values)] <- 0
  directions <- standardise(values, sqrt(rowSums(values^2)))
  stats::hclust(stats::as.dist(1 - tcrossprod(directions)), "average")$order
}

heat_breaks <- function(heat) {
  if (!heat$ratios) {
    at <- pretty(c(-1, 1) * heat$limit)
    return(stats::setNames(at, vapply(at, format, ""))[abs(at) <= heat$limit])
  }
  doublings <- floor(heat$limit / log(2) + 1e-9)
  powers <- 2^seq(0, doublings, by = ceiling(doublings / 3))[-1]
  ratios <- c(1 / rev(powers), 1, powers)
  labels <- c(paste0("1/", rev(powers)), 1, powers)
  stats::setNames(log(ratios), labels)
}

# Where pairs were tested, those that may be mere noise must not catch the eye.
cell_sizes <- function(heat) {
  small <- if (nrow(heat$values) > 30) 0.3 else 0.5
  ifelse(heat$tested & !heat$marked & !is.na(heat$values), small, 1)
}

draw_heat <- function(heat, main = NULL) {
  counts <- rev(dim(heat$values))
  names <- rev(dimnames(heat$values))
  page <- graphics::par("fin")
  line <- graphics::par("csi")
  # The names of the rows take width, and those of the columns take height.
  longest <- vapply(rev(names), function(side) max(graphics::strwidth(side, "inches")), 0)
  # The largest text for which the names and a line for each fit the page, and leave half for cells.
  room <- page - line * c(5.5, 3.5)
  size <- min(0.9, room / (longest + 0.85 * counts * line), 0.45 * room / longest)
  margins <- size * longest + 0.8 * line
  side <- min((room - size * longest) / counts)
  spare <- (page - margins - side * counts - line * c(4.7, 2.7)) / 2
  before <- graphics::par(mai = pmax(c(rev(margins + spare), line * c(2.7, 4.7) + rev(spare)), 0))
  on.exit(graphics::par(before))

  x <- as.vector(col(heat$values))
  y <- counts[2] + 1 - as.vector(row(heat$values))
  graphics::plot.new()
  graphics::plot.window(c(0, counts[1]) + 0.5, c(0, counts[2]) + 0.5, xaxs = "i", yaxs = "i")
  half <- cell_sizes(heat) / 2
  graphics::abline(h = 0:counts[2] + 0.5, v = 0:counts[1] + 0.5, col = "grey92", lwd = 0.5)
  graphics::rect(
    x - half, y - half, x + half, y + half, border = ifelse(heat$marked, "black", NA),
    col = ifelse(is.na(heat$values), "grey85", heat_colours(heat$values, heat))
  )
  graphics::points(
    x[heat$marked], y[heat$marked], pch = 16,
    cex = min(1, 0.8 * side / line),
    col = ifelse(abs(heat$values[heat$marked]) > 0.6 * heat$limit, "white", "black")
  )
  size <- size * graphics::par("cex")
  graphics::mtext(names[[1]], 1, line = 0.3, at = 1:counts[1], las = 2, adj = 1, cex = size)
  graphics::mtext(names[[2]], 2, line = 0.3, at = counts[2]:1, las = 2, adj = 1, cex = size)
  draw_heat_key(heat)
  draw_fitted_title(c(main %||% heat$title[1], heat$title[-1]))
}

heat_colours <- function(values, heat) {
  colours <- diverging_colours()
  colours[round((pmin(pmax(values / heat$limit, -1), 1) + 1) / 2 * (length(colours) - 1)) + 1]
}

# In the right margin, which needs about five lines.
draw_heat_key <- function(heat) {
  height <- function(value) {
    tall <- max(graphics::par("pin")[2], graphics::par("fin")[2] / 3)
    graphics::grconvertY(0.5, "npc") + graphics::yinch(0.3 * tall * value / heat$limit)
  }
  across <- function(lines) graphics::par("usr")[2] + graphics::xinch(lines * graphics::par("csi"))
  levels <- seq(-1, 1, length.out = 102) * heat$limit
  graphics::rect(
    across(0.6), height(levels[-102]), across(1.3), height(heat$limit),
    col = heat_colours((levels[-1] + levels[-102]) / 2, heat), border = NA, xpd = NA
  )
  breaks <- heat_breaks(heat)
  graphics::text(across(1.6), height(breaks), names(breaks), adj = 0, cex = 0.75, xpd = NA)
  graphics::text(
    across(if (heat$ratios) 3.9 else 4.5), height(0), heat$key, srt = 90, cex = 0.8, xpd = NA
  )
}

# A title, and a smaller line under it, both centred on the figure and no wider than it.
draw_fitted_title <- function(lines) {
  width <- graphics::par("fin")[1]
  centre <- graphics::grconvertX(0.5, "nfc")
  # The user's own margin may be too low for both lines.
  heights <- pmin(c(1.4, 0.3), graphics::par("mar")[3] - c(1.15, 1.9))
  for (at in seq_along(lines)) {
    size <- min(c(1.1, 0.8)[at], 0.95 * width / graphics::strwidth(lines[at], "inches", font = 2))
    graphics::mtext(
      lines[at], line = heights[at], at = centre, font = 3 - at,
      cex = size * graphics::par("cex")
    )
  }
}

# Several heat maps are panels, in the first one's order and colours.
heat_ggplot <- function(heat, ...) {
  of_panel <- function(panel) {
    data.frame(
      i = factor(rownames(panel$values)[row(panel$values)], rev(rownames(heat$values))),
      j = factor(colnames(panel$values)[col(panel$values)], colnames(heat$values)),
      value = pmin(pmax(c(panel$values), -heat$limit), heat$limit), size = c(cell_sizes(panel)),
      marked = c(panel$marked), panel = panel$key
    )
  }
  cells <- do.call(rbind, lapply(list(heat, ...), of_panel))
  marked <- cells[cells$marked, ]
  if (...length() > 0) {
    heat$key <- "log ratio"
    heat$title[1] <- sub(": .*", "", heat$title[1])
  }
  ggplot2::ggplot(cells, ggplot2::aes(.data$j, .data$i)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$value, width = .data$size, height = .data$size)) +
    ggplot2::geom_point(data = marked, shape = 21, colour = "white", fill = "black") +
    (if (...length() > 0) ggplot2::facet_wrap(~panel)) +
    ggplot2::scale_fill_gradientn(
      name = gsub(" / ", " /\n", heat$key), colours = diverging_colours(),
      limits = c(-1, 1) * heat$limit, breaks = heat_breaks(heat), na.value = "grey85"
    ) +
    ggplot2::coord_equal(expand = FALSE) +
    ggplot2::labs(x = NULL, y = NULL, title = heat$title[1], subtitle = heat$title[2]) +
    ggplot2::theme(
      panel.background = ggplot2::element_blank(),
      axis.text.x = ggplot2::element_text(angle = 90, hjust = 1, vjust = 0.5),
      plot.title.position = "plot"
    )
}

# More types than this leave no room in panels or a network.
most_panel_types <- 12

wants_heatmap <- function(style, usual, types) {
  style <- style %||% if (length(types) > most_panel_types) "heatmap" else usual
  check_choice(style, "style", c(usual, "heatmap")) == "heatmap"
}

marked_subtitle <- function(what, settings) {
  paste0(
    what, " have a dot (", settings$adjust, ", alpha = ", settings$alpha, ").",
    " The rest are small and pale"
  )
}

which_curve <- function(which) check_choice(which, "which", c("partial", "ordinary"))

ratio_key <- function(which) {
  if (which == "ordinary") "pairs observed / chance" else "pairs observed / predicted"
}

capitalise <- function(text) paste0(toupper(substr(text, 1, 1)), substring(text, 2))
