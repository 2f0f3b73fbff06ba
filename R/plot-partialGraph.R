#' @rdname partialGraph
#' @export
plot.partialGraph <- function(x, ..., style = NULL, which = "direct", main = NULL, types = NULL) {
  draw_figure(reworded(graph_figure(x, style, which, types), main, ...))
  invisible(x)
}

#' @rdname partialGraph
#' @exportS3Method ggplot2::autoplot
autoplot.partialGraph <- function(object, ..., style = NULL, # nolint: object_name_linter.
                                  which = "direct", types = NULL) {
  figure_ggplot(reworded(graph_figure(object, style, which, types), ...))
}

graph_figure <- function(x, style, which, types) {
  x <- check_format(x)
  usual <- if (length(types %||% x$types) > most_panel_types) "heatmap" else "network"
  switch(check_choice(style %||% usual, "style", c("network", "heatmap", "explained")),
    network = graph_network(x, types),
    heatmap = heat_figure(graph_heat(x, which, types)),
    explained = explained_figure(x, types)
  )
}

# With more types than this, only those that have edges are drawn, and no more than the second
# number.
drawn_types <- c(all = 30, most = 60)

# The types that the user chose, or all of a few, or those of the clearest edges in some `tables`.
graph_types <- function(x, types, tables) {
  if (!is.null(types) || length(x$types) <= drawn_types[["all"]]) {
    return(shown_types(x$types, types))
  }
  ranked <- function(which) {
    pairs <- as.data.frame(x, which = which)
    pairs[order(pairs$p), c("i", "j", "edge")]
  }
  pairs <- do.call(rbind, lapply(tables, ranked))
  # With no edge, the clearest pairs show how far they are from being one.
  pairs <- if (any(pairs$edge)) pairs[pairs$edge, ] else utils::head(pairs, most_panel_types)
  intersect(x$types, utils::head(unique(c(rbind(pairs$i, pairs$j))), drawn_types[["most"]]))
}

# What a figure of some `types` leaves out, if anything.
describe_left_out <- function(x, types, edges) {
  hidden <- sum(!edges$i %in% types | !edges$j %in% types)
  if (length(types) < length(x$types)) {
    paste0(
      length(types), " of ", length(x$types), " types",
      if (hidden > 0) sprintf(", which leaves out %d of %d edges", hidden, nrow(edges)) else
        ": the others have no edge"
    )
  }
}

has_repulsion_caveat <- function(x) {
  left_competition_in(x$settings) &&
    !is.null(partial_caveat(x$settings, graph_edges(x, "direct")$sign))
}

graph_network <- function(x, types) {
  graphs <- list(Ordinary = graph_edges(x, "ordinary"), Direct = graph_edges(x, "direct"))
  types <- graph_types(x, types, c("direct", "ordinary"))
  edges <- do.call(rbind, lapply(graphs, `[`, c("i", "j")))
  network_figure(
    types, graphs, paste("Associations, r up to", longest_distance(x)),
    describe_left_out(x, types, edges) %||% "Wider arcs have stronger evidence",
    has_repulsion_caveat(x)
  )
}

longest_distance <- function(x) format_distance(signif(max(x$r), 2), x$settings$units)

graph_heat <- function(x, which, types = NULL) {
  which <- which_table(which)
  pairs <- as.data.frame(x, which = which)
  types <- graph_types(x, types, which)
  title <- paste(capitalise(which), "association, r up to", longest_distance(x))
  left_out <- describe_left_out(x, types, pairs[pairs$edge, ])
  subtitle <- paste(c(marked_subtitle("Edges", x$settings), left_out), collapse = ". ")
  caveat <- which == "direct" && has_repulsion_caveat(x)
  new_heat(
    types, pairs$i, pairs$j, log1p(pmax(pairs$effect, -0.999)), pairs$edge, c(title, subtitle),
    ratio_key(which), ends = c(if (caveat) "apart, or competing" else "apart", "together")
  )
}
