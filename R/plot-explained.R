# The figure of a graph's three answers, with a row for each of its clearest pairs.

answer_looks <- data.frame(
  label = c("ordinary", "partial", "direct"), shape = c(21, 23, 21), width = 1.4,
  colour = unname(answer_colours), fill = c("white", unname(answer_colours[-1]))
)

# Of more than 20 pairs, a figure shows at most this many of each kind.
most_explained <- c(direct = 6, explained = 6, other = 3)
kind_headings <- c(
  direct = "Direct edges", explained = "Explained by others",
  other = "No edge, and not explained"
)

explained_figure <- function(x, types = NULL) {
  rows <- ranked_explained(check_format(x))
  types <- shown_types(x$types, types)
  rows <- rows[rows$i %in% types & rows$j %in% types, ]
  if (nrow(rows) == 0) {
    fail(
      "No pair here is an edge in either table, so there is nothing to explain.",
      i = "To see the three answers for any pair, name it in the graph's {.arg pairs}."
    )
  }
  total <- nrow(rows)
  rank <- stats::ave(seq_len(total), rows$kind, FUN = seq_along)
  rows <- rows[rank <= most_explained[rows$kind] | total <= 20, ]
  # Each kind has a row for its heading.
  kinds <- unique(rows$kind)
  height <- -seq_len(nrow(rows)) - match(rows$kind, kinds)
  headings <- height[!duplicated(rows$kind)] + 1

  # The axis holds every estimate, and the intervals unless they reach far beyond those.
  span <- range(rows[answer_looks$label], 0)
  ends <- unlist(rows[grepl("[.](lower|upper)$", names(rows))])
  held <- pmin(pmax(ends, span[1] - 0.25), 1.5 * span[2] + 0.5)
  across <- effect_axis(c(span, held), "Close pairs, as a multiple of those expected")
  down <- c(min(height) - 0.5, -0.5)
  names <- paste0(rows$i, "\n", rows$j)
  via <- paste0("; ", format_percent(pmin(rows$via.share, 1)), " via\n", rows$via)
  distances <- vapply(signif(rows$r, 2), format_distance, "", x$settings$units)
  notes <- paste0("r = ", distances, ifelse(is.na(rows$via), "", via))
  new_figure(
    c(
      row_backdrops(height, across$limits), answer_layers(rows, height),
      list(new_layer(
        "text", across$limits[1], headings - 0.1, label = unname(kind_headings[kinds]), hjust = 0,
        face = 2
      ))
    ),
    across, new_axis(NULL, down, stats::setNames(height, names), ticks = FALSE),
    title = "Why pairs of types lie together or apart",
    subtitle = paste0(
      if (nrow(rows) < total) sprintf("The clearest %d of %d pairs. ", nrow(rows), total),
      "95% intervals, for each pair alone"
    ),
    key = answer_looks, notes = new_axis(NULL, down, stats::setNames(height, notes), ticks = FALSE)
  )
}

row_backdrops <- function(height, limits) {
  list(
    new_layer(
      "boxes", limits[1], height - 0.46, xend = limits[2], yend = height + 0.46, fill = "grey95"
    ),
    new_layer("segments", 0, height - 0.5, xend = 0, yend = height + 0.5, colour = "grey45")
  )
}

# The three answers lie one below another, and a thin line follows the effect through them.
answer_layers <- function(rows, height) {
  answer <- rep(1:3, each = nrow(rows))
  at <- function(suffix) {
    compressed(unlist(rows[paste0(answer_looks$label, suffix)], use.names = FALSE))
  }
  y <- height + 0.28 * (2 - answer)
  looks <- answer_looks[answer, c("colour", "fill", "shape")]
  list(
    new_layer("lines", at(""), y, group = seq_len(nrow(rows)), colour = "grey65", width = 0.6),
    new_layer(
      "segments", at(".lower"), y, xend = at(".upper"), yend = y, colour = looks$colour, width = 1.4
    ),
    new_layer("points", at(""), y, looks, size = 0.75)
  )
}
