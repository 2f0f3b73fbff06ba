# Networks of types, in which linked types lie near each other.

edge_colours <- c(attraction = "#B2182B", repulsion = "#2166AC")

# The `nodes`, and the `edges` of some named graphs between them. The `leading` ones place the
# nodes.
network_layout <- function(types, graphs, leading = graphs) {
  among <- function(edges) edges[edges$i %in% types & edges$j %in% types, ]
  all_leading <- do.call(rbind, unname(leading))
  places <- node_places(path_lengths(types, among(all_leading)))
  nodes <- data.frame(type = types, x = places[, 1], y = places[, 2])
  of_graph <- function(edges, name) {
    from <- nodes[match(edges$i, types), ]
    to <- nodes[match(edges$j, types), ]
    data.frame(
      graph = factor(rep(name, nrow(edges)), names(graphs)),
      x = from$x, y = from$y, xend = to$x, yend = to$y, deviation = abs(edges$deviation),
      sign = factor(edges$sign, c(1, -1), names(edge_colours))
    )
  }
  edges <- Map(of_graph, lapply(graphs, among), names(graphs))
  list(nodes = nodes, edges = do.call(rbind, unname(edges)))
}

# The shortest paths between types, by Floyd's method. An attraction is one step, and a repulsion
# is longer. Types with no path are further apart still, by more the more types there are.
path_lengths <- function(types, edges) {
  lengths <- matrix(1.5 + sqrt(length(types)) / 3, length(types), length(types))
  ends <- cbind(match(edges$i, types), match(edges$j, types))
  lengths[rbind(ends, ends[, 2:1])] <- ifelse(edges$sign > 0, 1, 1.5)
  diag(lengths) <- 0
  for (via in seq_along(types)) {
    lengths <- pmin(lengths, outer(lengths[, via], lengths[via, ], "+"))
  }
  lengths
}

# Places within -1 and 1 whose distances are near these `lengths`, by stress majorisation. They
# start on a spiral, in an order that keeps near types together, so no random numbers are used.
node_places <- function(lengths) {
  count <- nrow(lengths)
  rank <- if (count > 2) order(stats::hclust(stats::as.dist(lengths), "average")$order) else 1:count
  places <- (1 + rank / count / 5) * exp(2i * pi * rank / count)
  weights <- standardise(1, lengths^3)
  for (step in seq_len(if (count > 1) 200 else 0)) {
    apart <- outer(places, places, "-")
    wanted <- rep(places, each = count) + lengths * standardise(apart, Mod(apart))
    places <- (places + rowSums(weights * wanted) / rowSums(weights)) / 2
  }
  centred <- function(x) x - mean(range(x))
  places <- cbind(centred(Re(places)), centred(Im(places)))
  standardise(places, max(abs(places)))
}

draw_networks <- function(layout) {
  nodes <- layout$nodes
  crowded <- nrow(nodes) > most_panel_types
  local_panels(
    nlevels(layout$edges$graph), mar = c(0, 0.5, 2, 0.5), oma = c(1.5, 0, 0, 0), xpd = NA
  )
  # The network shrinks to leave room for the names, and they shrink if it would get too small.
  half <- graphics::par("pin") / 2
  longest <- max(graphics::strwidth(nodes$type, "inches"))
  size <- min(0.9, 4.5 / sqrt(nrow(nodes)), 0.8 * min(half) / longest)
  radius <- min(half - size * c(longest / 2, 1.5 * graphics::par("csi")))
  for (which in levels(layout$edges$graph)) {
    edges <- layout$edges[layout$edges$graph == which, ]
    graphics::plot.new()
    graphics::plot.window(
      c(-1, 1) * half[1] / radius, c(-1, 1) * half[2] / radius, xaxs = "i", yaxs = "i"
    )
    graphics::title(which)
    graphics::segments(
      edges$x, edges$y, edges$xend, edges$yend,
      col = edge_colours[edges$sign], lty = as.integer(edges$sign),
      lwd = 0.8 + (if (crowded) 2 else 3) * edges$deviation / max(layout$edges$deviation, 1e-9)
    )
    graphics::points(nodes$x, nodes$y, pch = 21, bg = "white", cex = if (crowded) 0.9 else 1.8)
    graphics::text(nodes$x, nodes$y, nodes$type, pos = ifelse(nodes$y < 0, 1, 3), cex = size)
  }
  draw_outer_legend(edge_labels(layout), col = edge_colours, lty = 1:2, lwd = 2)
}

edge_labels <- function(layout) {
  caveat <- if (is.null(layout$caveat)) "" else " (may be only competition)"
  paste0(names(edge_colours), c("", caveat))
}
