# Networks as arc diagrams. The types lie in one column, so that every name can be read. Each graph
# has a column of nodes, with its attractions on the right and its repulsions on the left.

# `graphs` are named tables of edges, with `i`, `j`, `sign` and a `deviation` for their widths.
network_figure <- function(types, graphs, title, subtitle = NULL, caveat = FALSE) {
  graphs <- lapply(graphs, function(edges) edges[edges$i %in% types & edges$j %in% types, ])
  types <- types[linked_together(types, graphs)]
  edges <- do.call(rbind, unname(Map(edge_ends, graphs, seq_along(graphs), list(types))))
  # A side is as wide as its longest arc needs, and never so narrow that its heading would not fit.
  edges$bulge <- (abs(edges$from - edges$to) / length(types))^0.7
  widest <- function(graph, sign) max(edges$bulge[edges$graph == graph & edges$sign == sign], 0.3)
  sides <- 0.06 + outer(c(-1, 1), seq_along(graphs), Vectorize(function(sign, at) widest(at, sign)))
  centres <- cumsum(sides)[2 * seq_along(graphs) - 1]
  rows <- -seq_along(types)
  shaded <- rows[c(TRUE, FALSE)]
  looks <- data.frame(
    label = paste0(names(sign_colours), c("", if (caveat) " (or only competition)" else "")),
    colour = unname(sign_colours), dash = c(1, 2), width = 1.5
  )
  new_figure(
    list(
      new_layer("boxes", 0, shaded - 0.5, xend = sum(sides), yend = shaded + 0.5, fill = "grey95"),
      arc_layer(edges, centres, looks),
      new_layer("points", rep(centres, each = length(types)), rows, shape = 21, fill = "white"),
      new_layer("text", centres, -0.5 + heading_rows(types) / 2, label = names(graphs), face = 2)
    ),
    new_axis(NULL, c(0, sum(sides)), NULL, ticks = FALSE),
    names_axis(types, down = TRUE, above = heading_rows(types)), title, subtitle, key = looks
  )
}

heading_rows <- function(types) 0.07 * length(types)

# An order in which types that attract are near each other. The last graph counts most.
linked_together <- function(types, graphs) {
  links <- matrix(0, length(types), length(types), dimnames = list(types, types))
  for (at in seq_along(graphs)) {
    ends <- cbind(graphs[[at]]$i, graphs[[at]]$j)
    ends <- rbind(ends, ends[, 2:1])
    links[ends] <- links[ends] + ifelse(graphs[[at]]$sign > 0, 1, 0.2) * 3^(at - length(graphs))
  }
  like_together(links, 1)
}

edge_ends <- function(edges, graph, types) {
  data.frame(
    from = -match(edges$i, types), to = -match(edges$j, types), sign = edges$sign,
    strength = abs(edges$deviation), graph = rep(graph, nrow(edges))
  )
}

# Each arc is half an ellipse, and is wider the stronger its evidence.
arc_layer <- function(edges, centres, looks) {
  steps <- 41
  # A crowd of arcs is drawn thinner, so that each can still be followed.
  thinning <- pmin(1, 5 / sqrt(tabulate(edges$graph)))[edges$graph]
  edges$width <- (0.5 + 2 * edges$strength / max(edges$strength, 1e-9)) * thinning
  group <- rep(seq_len(nrow(edges)), each = steps)
  angles <- rep(seq(0, pi, length.out = steps), nrow(edges))
  arcs <- edges[group, ]
  new_layer(
    "lines", centres[arcs$graph] + arcs$sign * arcs$bulge * sin(angles),
    (arcs$from + arcs$to + (arcs$from - arcs$to) * cos(angles)) / 2, group = group,
    width = arcs$width, looks[ifelse(arcs$sign > 0, 1, 2), c("colour", "dash")]
  )
}
