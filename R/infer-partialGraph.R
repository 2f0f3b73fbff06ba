#' Which types lie together, and why
#'
#' Tests every pair of different types, and allows for the number of tests. It gives three answers
#' for a pair: whether the two types lie together, what the other types leave of that, and whether
#' they have a link of their own.
#'
#' # Which answer to report
#' Each answer counts the pairs of points that lie within a distance, and compares them with an
#' expectation. An effect of 0.5 is 50% more pairs than expected, and one of -0.5 is half as many.
#'
#' * The **ordinary** answer compares them with chance. Report it for whether two types lie
#'   together, for whatever reason.
#' * The **partial** answer takes away the pairs that the other types and covariates explain. It is
#'   the partial K function of [partialK()]. Report it beside the ordinary one, for how much of an
#'   association the others account for.
#' * The **direct** answer also allows for each type's own patches, and with labels for the types'
#'   competition for places. Report it for whether two types interact. The graph's *edges* are the
#'   pairs whose direct test is significant.
#'
#' In every table, the effect, its interval and its p-value come from one statistic. So the interval
#' leaves out zero exactly when `p` is under 5%. Against space, the ordinary table's test filters
#' out each type's own patchiness too, or patchy species would seem linked wherever their patches
#' happen to overlap. Report that table for whether two species are associated. The `"explained"`
#' table gives the unfiltered curve's effect, which is often larger and far less certain. Report it
#' for how many close pairs there are, and how many the other types explain.
#'
#' # The arguments that matter most
#' These go in `...`, and [partialK()] describes them in full.
#' * `baseline`: `"space"`, the default, for trees and nests, or `"labels"` for cells and molecules.
#' * `strata`: with labels, the regions or cells within which types are compared.
#' * `niche`: with labels, `TRUE` asks what happens within each broad mix of types.
#' * `covariates`: a named list of maps to adjust for, or with labels, columns of the marks.
#' * `trend`: against space, a bandwidth beyond which anything shared is adjusted for.
#' * `mincount`: types with fewer points are pooled, and only adjusted for.
#'
#' # Covariates and p-values
#' A covariate that is named in `types` becomes a node, and is tested against each type, given the
#' other types and covariates. A factor has one test, by its clearest level.
#'
#' Simulation cannot give the very small p-values that hundreds of pairs call for. So each p-value
#' is Hunter's upper bound for the chance that a null curve deviates as far. The bound is close
#' where it matters, for small p-values, and needs no random numbers.
#'
#' @inheritParams partialPairs
#' @inheritParams partialEnvelope
#' @inheritParams figures
#' @param ... For `partialGraph`, these are further arguments of [partialK()], and the distances
#'   tested are those of [partialTest()]. For `plot`, they are those of [figures].
#' @param types These are the types to report, and any covariates to test as partners. The other
#'   types are still adjusted for. If it names only covariates, all the types are reported. For
#'   `plot`, they are the types to draw. With more than 30, the default is those that have an
#'   edge, up to the clearest 60, and the figure says what it leaves out.
#' @param pairs This is a table with two columns of types, in place of `types`. Only these pairs are
#'   tested and allowed for, and each is explained. All the types are still adjusted for.
#' @param alpha This is the error rate to control.
#' @param adjust This is a method of [stats::p.adjust()]. `"holm"` controls the chance of any false
#'   edge, and `"BH"` the share of edges that are false.
#' @param x,object This is a result of `partialGraph`.
#' @param style `"explained"` shows the three answers for the clearest pairs. `"network"` shows the
#'   ordinary and the direct edges as arcs, with attractions on the right and repulsions on the
#'   left. `"heatmap"` shows every pair's effect with like types together, and is the default for
#'   more than 12 types.
#' @param which This names the table: `"direct"`, `"ordinary"`, or for `as.data.frame`
#'   `"explained"`. `"partial"` is an older name for the *direct* table, and so is `x$partial`. The
#'   partial effect itself is in the `"explained"` table.
#' @return An object of class `partialGraph`. `print` lists the edges, and says in words why the
#'   clearest pairs lie as they do.
#'
#'   The direct and the ordinary table of `as.data.frame` have a row for each pair. It is read at
#'   `r.peak`, the distance at which the evidence is clearest.
#' * `i` and `j` are the two types. With a factor among `types`, `level` is its clearest level.
#' * `effect` is the relative excess of close pairs, and `lower` and `upper` are its 95% interval.
#'   `sign` is 1 for attraction and -1 for repulsion.
#' * `p` allows for all the distances, and `p.adjusted` also for the number of pairs. `edge` says
#'   whether that is at most `alpha`. `deviation` is the evidence as a standard normal number.
#' * `r.from` and `r.to` are the first and last distance at which an edge would show alone.
#' * `observed` counts the close pairs, and `predicted` is that count less the tested excess.
#' Against
#'   space they are weighted for the window's edge, so they are not whole numbers. With a covariate
#'   they count the type's points in that level, or where a quantity is above its mean.
#' * `near.i` is the share of the points of `i` that have one of `j` that close, and `near.j` is the
#'   reverse. They take no account of the edge, of `weights` or of a `sector`.
#' * `alias` names any other pair of labels whose link would look nearly the same.
#' * `detectable` is the least attraction that had an 80% chance of being an edge. Report it with a
#'   pair that has none.
#'
#' The `"explained"` table has a row for each pair that is an edge in either table, or was named in
#' `pairs`.
#' * `r` is the distance of the direct edge, or else that of the ordinary one.
#' * `ordinary`, `partial` and `direct` are the three effects within it. Each has its 95% interval
#'   beside it, as in `partial.lower` and `partial.upper`. `edge` marks a direct edge.
#' * `via` is the other type or covariate that explains most of the ordinary effect alone, and
#'   `via.share` is how much. It is `NA` if the others explain little. It may only mark a zone in
#'   which both types lie, so it need not be the cause.
#'
#' `x$deviations$direct` and `x$deviations$ordinary` have a row for each distance in `x$r`, and a
#' column for each pair. `x$levels` has the sign and size for every type and level of a factor.
#' [igraph::as.igraph()] gives the edges as a graph.
#' @seealso [summary.partialGraph()] for the share of pairs that attract and repel, and
#'   [anova.partialGraph()] for whether similar types do.
#' @references Hunter, D. (1976) An upper bound for the probability of a union. *Journal of Applied
#'   Probability* 13, 597-603.
#' @examples
#' graph <- partialGraph(rPartialModel("cooperative", spatstat.geom::square(200)))
#' graph
#' plot(graph)
#' plot(graph, style = "explained")
#' @order 1
#' @export
partialGraph <- function(X, ..., fun = "L", types = NULL, given = NULL, alpha = 0.05,
                         adjust = "holm", blocks = NULL, pairs = NULL) {
  check_present(missing(X), "X")
  check_number(alpha, "alpha", 0, 1, open = TRUE)
  check_choice(adjust, "adjust", stats::p.adjust.methods)
  options <- read_curve_options(fun, list(...), blocks = blocks)
  partners <- partner_names(types, options$covariates, options)
  pattern <- read_pattern(X, options)
  types <- without_partners(types, partners)
  pairs <- check_optional(pairs, read_graph_pairs, pattern, types, options)
  purpose <- new_purpose(pairs %||% "between", partners = partners)
  analysis <- all_pairs_analysis(pattern, types %||% c(pairs), given, options, purpose)
  if (ncol(analysis$pairs) + length(partners) == 0) {
    fail("A graph needs at least two types.", i = "For one type, use {.fn partialTest}.")
  }
  r <- tested_distances(analysis, "test_distances")
  found <- ask(
    analysis, "Graph", options = list(alpha = alpha, adjust = adjust, named = !is.null(pairs))
  )
  tables <- lapply(found[c("direct", "ordinary")], named_table, analysis)
  # The direct table was first released under the name "partial", which it keeps too.
  each <- function(part) {
    lapply(c(partial = "direct", ordinary = "ordinary", direct = "direct"), function(which) {
      tables[[which]][[part]]
    })
  }
  nodes <- c(analysis$reported, partners)
  settings <- c(test_settings(analysis, found), list(types = nodes, alpha = alpha, adjust = adjust))
  graph <- c(
    list(types = nodes, r = r), each("pairs"),
    list(
      explained = explained_rows(found$explained, analysis), levels = each("levels"),
      deviations = each("deviations"), settings = settings
    )
  )
  structure(graph, class = "partialGraph")
}

# A column of two names for each pair.
read_graph_pairs <- function(pairs, pattern, types, options) {
  if (!is.null(types)) {
    fail("Give {.arg types} or {.arg pairs}, not both.")
  }
  chosen <- read_pairs(pairs, type_counts(pattern$type), ordered = !is.null(options$sector))
  if (any(chosen$i == chosen$j)) {
    fail(
      "{.arg pairs} has {.val {chosen$i[chosen$i == chosen$j]}} with itself.",
      i = "A graph joins different types. Within one, use {.fn partialTest}."
    )
  }
  rbind(chosen$i, chosen$j)
}

# Naming only covariates leaves the default, which is all the types.
without_partners <- function(types, partners) {
  if (length(partners) == 0) {
    return(types)
  }
  if (!all(types %in% partners)) setdiff(types, partners)
}

#' @rdname partialGraph
#' @export
as.data.frame.partialGraph <- function(x, row.names = NULL, optional = FALSE, ...,
                                       which = "direct") {
  warn_of_dots(...)
  x <- check_format(x)
  if (identical(which, "explained")) explained_table(x) else x[[which_table(which, "explained")]]
}

# The name of one of a graph's two tables. The caller may take some `other` choice too.
which_table <- function(which, other = NULL) {
  sub("partial", "direct", check_choice(which, "which", c("direct", "ordinary", other, "partial")))
}

graph_edges <- function(x, which) {
  pairs <- as.data.frame(x, which = which_table(which))
  pairs[pairs$edge, names(pairs) != "edge"]
}

#' @rdname partialGraph
#' @export
print.partialGraph <- function(x, ...) {
  warn_of_dots(...)
  edges <- graph_edges(x, "direct")
  say(paste0(
    nrow(edges), " of ", nrow(x$partial), " pairs are direct edges, and ", sum(x$ordinary$edge),
    " are associated before any adjustment (", x$settings$adjust, ", alpha = ",
    x$settings$alpha, ", r up to ", format_distance(max(x$r), x$settings$units), ")."
  ))
  # Types that live apart give many repulsions, which would bury the few attractions.
  print_edges(edges[edges$sign > 0, ], "Direct attraction", 20)
  print_edges(edges[edges$sign < 0, ], "Direct repulsion", 10)
  print_explained(x)
  cat("\n")
  say(
    describe_answers, describe_missed(x$partial), partial_caveat(x$settings, edges$sign),
    describe_settings(x$settings), describe_range(x$settings), describe_cautions(x$settings, x$r)
  )
  invisible(x)
}

describe_answers <- paste(
  "Report the direct effect for whether two types interact, the ordinary one for whether they lie",
  "together, and the partial one for what the other types leave of that. An effect of 0.5 is 50%",
  "more close pairs."
)

# How large an effect could have been missed, among the pairs that are no edge.
describe_missed <- function(pairs) {
  limits <- stats::quantile(pairs$detectable[!pairs$edge], c(0.5, 0.9), na.rm = TRUE, names = FALSE)
  if (!anyNA(limits)) {
    sprintf(
      "Among the pairs with no direct edge, an effect of up to %s could typically have been missed,
       and for one in ten it is over %s. The column detectable has each pair's limit.",
      format_number(limits[1], 2), format_number(limits[2], 2)
    )
  }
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
  if (!is.null(shown$level)) {
    shown$j <- ifelse(is.na(shown$level), shown$j, paste0(shown$j, ": ", shown$level))
  }
  # Long names leave no room for more columns.
  names_width <- max(nchar(shown$i)) + max(nchar(shown$j))
  long <- names_width > getOption("width") - 48
  columns <- c("i", "j", if (!long) "sign", "effect", "r.peak", if (!long) c("r.from", "r.to"))
  if (!long && !is.null(shown$lower)) {
    columns <- c("i", "j", "effect", "lower", "upper", "r.peak")
  }
  table <- cbind(shown[columns], p.adjusted = signif(shown$p.adjusted, 1))
  aliased <- !is.na(shown$alias)
  if (any(aliased)) {
    table$alias <- ifelse(aliased, shown$alias, "")
  }
  print(table, digits = 2, row.names = FALSE)
  if (any(aliased)) {
    say("A link of the alias would look nearly the same, so the data can hardly tell which it is.")
  }
}

#' @rdname partialGraph
#' @exportS3Method igraph::as.igraph
as.igraph.partialGraph <- function(x, ..., which = "direct") { # nolint: object_name_linter.
  warn_of_dots(...)
  igraph::graph_from_data_frame(
    graph_edges(x, which),
    directed = !is.null(x$settings$sector),
    vertices = data.frame(name = x$types, points = unname(x$settings$counts[x$types]))
  )
}
