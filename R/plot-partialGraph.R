edge_colours <- c(attraction = "#B2182B", repulsion = "#2166AC")

# The types on a circle, and the edges of some named graphs between them.
network_layout <- function(types, graphs) {
  angle <- pi / 2 - 2 * pi * (seq_along(types) - 1) / length(types)
  nodes <- data.frame(type = types, x = cos(angle), y = sin(angle), angle = angle)
  of_graph <- function(edges, name) {
    from <- nodes[match(edges$i, types), ]
    to <- nodes[match(edges$j, types), ]
    data.frame(
      graph = factor(rep(name, nrow(edges)), names(graphs)),
      x = from$x, y = from$y, xend = to$x, yend = to$y, deviation = abs(edges$deviation),
      sign = factor(edges$sign, c(1, -1), names(edge_colours))
    )
  }
  list(nodes = nodes, edges = do.call(rbind, unname(Map(of_graph, graphs, names(graphs)))))
}

graph_layout <- function(x) {
  graphs <- list(Ordinary = graph_edges(x, "ordinary"), Partial = graph_edges(x, "partial"))
  c(network_layout(x$types, graphs), list(caveat = repulsion_caveat(x)))
}

repulsion_caveat <- function(x) competition_caveat(x$settings, graph_edges(x, "partial")$sign)

#' @rdname partialGraph
#' @export
plot.partialGraph <- function(x, ..., style = NULL, which = "partial", main = NULL) {
  warn_of_dots(...)
  if (wants_heatmap(style, "network", check_format(x)$types)) {
    draw_heat(graph_heat(x, which), main)
  } else {
    draw_networks(graph_layout(x))
  }
  invisible(x)
}

graph_heat <- function(x, which) {
  pairs <- as.data.frame(x, which = which)
  new_heat(
    x$types, pairs$i, pairs$j, log1p(pmax(pairs$effect, -0.999)), pairs$edge,
    title = c(
      paste(capitalise(which), "association at each pair's clearest r, up to",
            format_number(max(x$r))),
      paste0(
        marked_subtitle("Edges", x$settings),
        if (which == "partial" && !is.null(repulsion_caveat(x))) ". Blue may be only competition"
      )
    ),
    key = ratio_key(which)
  )
}

draw_networks <- function(layout) {
  nodes <- layout$nodes
  crowded <- nrow(nodes) > 12
  local_panels(
    nlevels(layout$edges$graph), mar = c(0, 0.5, 2, 0.5), oma = c(1.5, 0, 0, 0), xpd = NA
  )
  # The circle shrinks to leave room for the names, and they shrink if it would get too small.
  half <- graphics::par("pin") / 2
  longest <- max(graphics::strwidth(nodes$type, "inches"))
  size <- min(0.9, 5 / sqrt(nrow(nodes)), 0.55 * min(half) / longest)
  radius <- min(half - size * c(longest, if (crowded) longest else graphics::par("csi"))) / 1.12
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
    for (at in seq_len(nrow(nodes))) {
      draw_node_label(nodes[at, ], crowded, size)
    }
  }
  draw_outer_legend(edge_labels(layout), col = edge_colours, lty = 1:2, lwd = 2)
}

edge_labels <- function(layout) {
  paste0(names(edge_colours), c("", if (is.null(layout$caveat)) "" else " (may be only competition)"))
}

# Crowded labels point outward, and never read upside down.
draw_node_label <- function(node, crowded, size) {
  left <- node$x < -1e-6
  graphics::text(
    1.09 * node$x, 1.09 * node$y, node$type,
    cex = size, srt = if (crowded) (node$angle * 180 / pi + 180 * left) else 0,
    adj = if (crowded) c(left, 0.5) else (1 - c(node$x, node$y)) / 2
  )
}
