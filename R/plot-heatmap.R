# Heat maps of types by types. A `heat` is a list of matrices `values` and `marked`, the `limit` of
# the colours, a `title`, a `key` that says what the values are, and the meaning of its two `ends`.
# The matrices need not be square.

# With `ratios`, the values are logs, and the key shows the ratios.
new_heat <- function(types, i, j, values, marked = NULL, title, key, ratios = TRUE,
                     ends = c("apart", "together")) {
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
  # A few extreme cells, the diagonal or the noise of rare types would wash out the findings.
  between <- abs(values[row(values) != col(values) | length(types) == 1])
  limit <- max(stats::quantile(between, 0.97, na.rm = TRUE), 1e-9, na.rm = TRUE)
  if (any(marked)) {
    limit <- min(limit, max(abs(values[marked]), 1e-9))
  }
  if (ratios) {
    limit <- min(max(limit, log(2)), log(4))
  }
  if (tested) {
    # What may be noise is never drawn as dark as the darkest finding.
    palest <- min(limit, if (any(marked)) max(abs(values[marked]))) / 3
    values[!marked] <- pmin(pmax(values[!marked], -palest), palest)
  }
  # Among many types, the noise of all the other pairs would outweigh a type's few links.
  weights <- ifelse(marked | !tested, 1, min(1, 3 / length(types)))
  together <- like_together(weights * pmin(pmax(values, -limit), limit), limit)
  list(
    values = values[together, together, drop = FALSE],
    marked = marked[together, together, drop = FALSE],
    tested = tested, limit = limit, title = title, key = key, ratios = ratios, ends = ends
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
    at <- pretty(c(-1, 1) * heat$limit, 4)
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

# Several heat maps are `panels`, with the first one's names and colours.
heat_figure <- function(heat, ..., panels = NULL) {
  cells <- do.call(rbind, Map(heat_cells, list(heat, ...), panels %||% ""))
  cells$fill <- ifelse(is.na(cells$value), "grey88", bar_colours(cells$value, heat$limit))
  marked <- cells[cells$marked, ]
  x <- names_axis(colnames(heat$values))
  y <- names_axis(rownames(heat$values), down = TRUE)
  rules <- function(...) new_layer("segments", ..., colour = "grey90", width = 0.4)
  across <- seq(x$limits[1], x$limits[2])
  down <- seq(y$limits[1], y$limits[2])
  new_figure(
    list(
      rules(across, y$limits[1], xend = across, yend = y$limits[2]),
      rules(x$limits[1], down, xend = x$limits[2], yend = down),
      new_layer(
        "boxes", cells$x - cells$half, cells$y - cells$half, xend = cells$x + cells$half,
        yend = cells$y + cells$half, cells[c("fill", "panel")]
      ),
      new_layer(
        "points", marked$x, marked$y, shape = ifelse(marked$crossed, 4, 16), size = 0.5,
        colour = ifelse(abs(marked$value) > 0.6 * heat$limit, "white", "black"), marked["panel"]
      )
    ),
    x, y, heat$title[1], if (length(heat$title) > 1) heat$title[2], panels = panels, equal = TRUE,
    bar = new_bar(heat$key, heat$limit, heat_breaks(heat), heat$ends)
  )
}

heat_cells <- function(heat, panel) {
  data.frame(
    x = c(col(heat$values)), y = -c(row(heat$values)), value = c(heat$values),
    half = c(cell_sizes(heat)) / 2, marked = c(heat$marked), crossed = c(heat$crossed %||% FALSE),
    panel = panel
  )
}

# More types than this leave no room in panels or a network.
most_panel_types <- 12

marked_subtitle <- function(what, settings) {
  sprintf("%s have a dot (%s, alpha = %s)", what, capitalise(settings$adjust), settings$alpha)
}

which_curve <- function(which) check_choice(which, "which", c("partial", "ordinary"))

ratio_key <- function(which) {
  paste("Close pairs, observed over", if (which == "ordinary") "chance" else "predicted")
}
