#' A graph of which types interact directly
#'
#' Tests every pair of different types for partial association, by the residual test of
#' [partialTest()], and allows for the number of tests. The same is done with nothing adjusted for,
#' so the two graphs show which associations are indirect.
#'
#' Simulation cannot give the very small p-values that hundreds of pairs call for. So each p-value
#' is Hunter's upper bound for the chance that a null curve deviates as far. The bound is close
#' where it matters, for small p-values, and needs no random numbers.
#'
#' @inheritParams partialPairs
#' @inheritParams partialEnvelope
#' @param ... For `partialGraph`, further arguments of [partialK()]. The default distances are those
#'   of [partialTest()]. The methods ignore them.
#' @param alpha The error rate to control.
#' @param adjust A method of [stats::p.adjust()]. `"holm"` controls the chance of any false edge,
#'   and `"BH"` the share of edges that are false.
#' @param x A result of `partialGraph`.
#' @param style `"network"`, or `"heatmap"`, which is the default for more than 12 types.
#' @param main A heat map's title.
#' @param which `"partial"` or `"ordinary"`.
#' @return An object of class `partialGraph`.
#' * `print` lists the attractions and then the repulsions, the clearest first.
#' * `plot` draws both networks. Attraction is red and solid, repulsion is blue and dashed, and a
#'   wider line is a larger deviation. A heat map shows each pair's `effect`, with like types
#'   together and a dot on each edge.
#' * `as.data.frame` has a row for each pair, with these columns:
#'
#'   | Column | Meaning |
#'   |---|---|
#'   | `i`, `j` | The types |
#'   | `edge` | Whether `p.adjusted` is at most `alpha` |
#'   | `sign` | 1 for attraction and -1 for repulsion, at `r.peak` |
#'   | `p`, `p.adjusted` | The p-value, before and after allowing for the number of tests |
#'   | `deviation`, `r.peak` | The largest deviation in standard errors, and its distance |
#'   | `effect` | Pairs observed over pairs predicted at `r.peak`, less 1: 0.5 is half as many again, and it is never below -1 |
#'   | `r.from`, `r.to` | For an edge, the first and last distance at which it shows |
#' * [igraph::as.igraph()] gives the edges as a graph, with those columns as attributes.
#' @references Hunter, D. (1976) An upper bound for the probability of a union. *Journal of Applied
#'   Probability* 13, 597-603.
#' @examples
#' graph <- partialGraph(rPartialModel("cooperative", spatstat.geom::square(200)))
#' graph
#' plot(graph)
#' @order 1
#' @export
partialGraph <- function(X, ..., fun = "L", types = NULL, given = NULL, alpha = 0.05,
                         adjust = "holm", blocks = NULL) {
  check_present(missing(X), "X")
  check_number(alpha, "alpha", 0, 1, open = TRUE)
  check_choice(adjust, "adjust", stats::p.adjust.methods)
  analysis <- all_pairs_analysis(X, types, given, read_curve_options(fun, list(...)), spacing = 1)
  analysis$pairs <- analysis$pairs[, analysis$pairs[1, ] != analysis$pairs[2, ], drop = FALSE]
  if (ncol(analysis$pairs) == 0) {
    fail("A graph needs at least two types.", i = "For one type, use {.fn partialTest}.")
  }
  r <- test_distances(analysis)
  blocks <- choose_blocks(blocks, analysis)
  estimate <- estimate_covariances(analysis, fun, r, blocks)
  test_pairs <- function(which) {
    edge_table(estimate, which, pair_tests(estimate, which, r, blocks), r, alpha, adjust)
  }
  settings <- list(types = analysis$reported, alpha = alpha, adjust = adjust, blocks = blocks)
  structure(
    list(
      types = analysis$reported, r = r, partial = test_pairs("partial"),
      ordinary = test_pairs("ordinary"), settings = c(estimate$settings, settings)
    ),
    class = "partialGraph"
  )
}

# By distance and pair, the `deviations` in standard errors. And the `angles` of Hunter's bound.
pair_tests <- function(estimate, which, r, blocks) {
  if (on_labels(estimate$settings)) {
    spread <- estimate$spread[[which]]
    return(list(
      deviations = as_deviation(estimate[[which]], spread),
      angles = as.list(turning_angles(spread$directions))
    ))
  }
  if (which == "ordinary") {
    estimate$analysis[c("adjusters", "fields")] <- list(integer(0), list())
  }
  pairs <- seq_along(estimate$product)
  # The pairs share transforms, in groups whose terms take a fraction of the memory budget.
  together <- max(1, memory_budget() %/% (256 * blocks * length(r)))
  of_group <- function(group) {
    of_pair <- function(terms) c(sqrt(rowSums(terms^2)), c(turning_angles(terms), 0 * r)[seq_along(r)])
    vapply(block_terms(estimate$analysis, estimate, r, blocks, group), of_pair, c(r, r))
  }
  both <- do.call(cbind, lapply(split(pairs, (pairs - 1) %/% together), of_group))
  list(
    deviations = standardise(estimate[[which]], both[seq_along(r), , drop = FALSE]),
    angles = lapply(seq_along(r), function(row) rep(both[length(r) + row, ], each = length(r)))
  )
}

edge_table <- function(estimate, which, tests, r, alpha, adjust) {
  deviations <- tests$deviations + 0 * rep(estimate$product, each = length(r))
  # The p-value that each distance would have, were it the furthest out.
  bounds <- exceedance_bound(tests$angles, abs(deviations))
  peak <- cbind(max.col(t(abs(deviations)), "first"), seq_len(ncol(deviations)))
  p <- bounds[peak]
  adjusted <- stats::p.adjust(p, adjust)
  edge <- !is.na(p) & adjusted <= alpha
  # An edge shows wherever its deviation alone would have made it one.
  shows <- t(bounds <= max(p[edge], alpha / length(p)))
  shown_at <- function(end) ifelse(edge, r[max.col(shows, end)], NA_real_)

  names <- pair_names(estimate$analysis)
  chance <- estimate$chance %||% chance_pairs(r, names[1, ], names[2, ], estimate$settings)
  independent <- estimate$product * independent_level(r, estimate$settings)[peak[, 1]]
  excess <- function(column) standardise(estimate[[column]][peak], independent)
  data.frame(
    i = names[1, ], j = names[2, ], edge = edge, sign = sign(deviations[peak]),
    p = p, p.adjusted = adjusted, deviation = deviations[peak],
    effect = expm1(tally_score(pair_tally(excess(which), excess("ordinary"), chance[peak]))),
    r.peak = r[peak[, 1]], r.from = shown_at("first"), r.to = shown_at("last")
  )
}

#' @rdname partialGraph
#' @export
as.data.frame.partialGraph <- function(x, row.names = NULL, optional = FALSE, ...,
                                       which = "partial") {
  check_format(x)[[which_curve(which)]]
}

graph_edges <- function(x, which) {
  pairs <- as.data.frame(x, which = which)
  pairs[pairs$edge, names(pairs) != "edge"]
}

#' @rdname partialGraph
#' @export
print.partialGraph <- function(x, ...) {
  edges <- graph_edges(x, "partial")
  say(paste0(
    nrow(edges), " of ", nrow(x$partial), " pairs are partially associated, and ",
    sum(x$ordinary$edge), " are associated with nothing adjusted for (", x$settings$adjust,
    ", alpha = ", x$settings$alpha, ", r up to ", format_number(max(x$r)), ")."
  ))
  # Types that live apart give many repulsions, which would bury the few attractions.
  print_edges(edges[edges$sign > 0, ], "Attraction", 20)
  print_edges(edges[edges$sign < 0, ], "Repulsion", 10)
  say(describe_settings(x$settings), describe_doubts(x$settings, x$r))
  invisible(x)
}

print_edges <- function(edges, kind, most) {
  if (nrow(edges) == 0) {
    return()
  }
  cat("\n")
  say(paste0(
    kind, ": ", nrow(edges), if (nrow(edges) == 1) " pair" else " pairs",
    if (nrow(edges) > most) paste0(", the clearest ", most, " here and all in as.data.frame()"), "."
  ))
  shown <- utils::head(edges[order(edges$p, -abs(edges$deviation)), ], most)
  # Long names leave no room for more columns.
  long <- max(nchar(shown$i)) + max(nchar(shown$j)) > getOption("width") - 48
  columns <- c("i", "j", if (!long) "sign", "effect", "r.peak", if (!long) c("r.from", "r.to"))
  print(cbind(shown[columns], p.adjusted = signif(shown$p.adjusted, 1)), digits = 2, row.names = FALSE)
}

#' @rdname partialGraph
#' @exportS3Method igraph::as.igraph
as.igraph.partialGraph <- function(x, ..., which = "partial") { # nolint: object_name_linter.
  igraph::graph_from_data_frame(
    graph_edges(x, which),
    directed = !is.null(x$settings$sector),
    vertices = data.frame(name = x$types, points = unname(x$settings$counts[x$types]))
  )
}
