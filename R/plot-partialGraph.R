# With more types than this, only those that have edges are drawn, and no more than the second
# number.
drawn_types <- c(all = 30, most = 80)

# The types that the user chose, or all of a few, or those of the clearest edges.
graph_types <- function(x, types, which) {
  if (!is.null(types) || length(x$types) <= drawn_types[["all"]]) {
    return(shown_types(x$types, types))
  }
  pairs <- as.data.frame(x, which = which)
  pairs <- pairs[order(pairs$p), ]
  # With no edge, the clearest pairs show how far they are from being one.
  pairs <- utils::head(pairs, if (any(pairs$edge)) sum(pairs$edge) else drawn_types[["all"]] / 2)
  clearest <- utils::head(unique(c(rbind(pairs$i, pairs$j))), drawn_types[["most"]])
  intersect(x$types, clearest)
}

graph_layout <- function(x, types = NULL) {
  graphs <- list(Ordinary = graph_edges(x, "ordinary"), Direct = graph_edges(x, "direct"))
  layout <- network_layout(graph_types(x, types, "direct"), graphs, graphs["Direct"])
  c(layout, list(caveat = repulsion_caveat(x)))
}

repulsion_caveat <- function(x) {
  if (left_competition_in(x$settings)) partial_caveat(x$settings, graph_edges(x, "direct")$sign)
}

#' @rdname partialGraph
#' @export
plot.partialGraph <- function(x, ..., style = NULL, which = "direct", main = NULL, types = NULL) {
  warn_of_dots(...)
  if (identical(style, "explained")) {
    draw_figure(reworded(explained_figure(x, types), main))
  } else if (wants_heatmap(style, "network", types %||% check_format(x)$types)) {
    draw_heat(graph_heat(x, which, types), main)
  } else {
    draw_networks(graph_layout(x, types))
  }
  invisible(x)
}

graph_heat <- function(x, which, types = NULL) {
  which <- which_table(which)
  pairs <- as.data.frame(x, which = which)
  types <- graph_types(x, types, which)
  caveat <- which == "direct" && !is.null(repulsion_caveat(x))
  title <- paste0(
    capitalise(which), " association at each pair's clearest r, up to ", format_number(max(x$r)),
    if (length(types) < length(x$types)) sprintf(": %d of %d types", length(types), length(x$types))
  )
  subtitle <- paste0(
    marked_subtitle("Edges", x$settings), if (caveat) ". Blue may be only competition"
  )
  effects <- log1p(pmax(pairs$effect, -0.999))
  key <- ratio_key(which)
  # Against space an interval is wide wherever types are patchy, however clear their edge.
  if (on_labels(x$settings) && !is.null(pairs$lower)) {
    effects <- log1p(pmin(pmax(pairs$lower, 0), pairs$upper))
    key <- paste0(key, ", limit nearest 1")
  }
  titles <- c(title, subtitle)
  new_heat(types, pairs$i, pairs$j, effects, pairs$edge, titles, key)
}
