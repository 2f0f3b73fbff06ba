#' A graph of which types interact directly
#'
#' Tests every pair of different types for partial association, and allows for the number of tests.
#' The same is done with nothing adjusted for, so the two graphs show which associations are
#' indirect.
#'
#' Each pair has the test of [partialTest()], which compares the pairs of points observed within
#' each distance with those predicted. Against space, each type's own patchiness is filtered out
#' first, so that two patchy species do not seem linked because their few patches happen to meet.
#'
#' With `baseline = "labels"`, types that live in different regions repel in the ordinary graph,
#' because a place that one takes is lost to the other. The partial graph allows for that
#' competition: see the neighbour model in [partialK()].
#'
#' # The arguments that matter most
#' These go in `...`, and [partialK()] describes them in full.
#' * `baseline`: `"space"`, the default, for trees and nests, or `"labels"` for cells and molecules.
#' * `strata`: with labels, the regions or cells within which types are compared.
#' * `niche`: with labels, `TRUE` asks what happens within each broad mix of types.
#' * `covariates`: a named list of maps to adjust for, or with labels, columns of the marks.
#' * `mincount`: types with fewer points are pooled, and only adjusted for.
#'
#' # Which number to report
#' `sign` and `p` say whether two types are linked. `effect` says how many more pairs than predicted
#' this one pattern has, and is what the curve shows. Between patchy species the two can disagree,
#' because a few patches that happen to meet move the curve far, and the test discounts them. The
#' interval is then wide, and may hold 0 for a clear edge. If `effect` and `sign` differ, the table
#' keeps both, `print` says so, and a heat map marks the edge with a cross. Report the sign, and
#' that the size is unknown.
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
#' @param ... For `partialGraph`, further arguments of [partialK()]. The distances tested are
#'   those of [partialTest()].
#' @param types The types to report, and any covariates to test as partners. The other types are
#'   still adjusted for. If it names only covariates, all the types are reported. For `plot`, the
#'   types to draw. With more than 30, the default is those that have edges, up to the clearest 80.
#' @param pairs A table with two columns of types, in place of `types`. Only these pairs are tested
#'   and allowed for. All the types are still adjusted for.
#' @param alpha The error rate to control.
#' @param adjust A method of [stats::p.adjust()]. `"holm"` controls the chance of any false edge,
#'   and `"BH"` the share of edges that are false.
#' @param x A result of `partialGraph`.
#' @param style `"network"`, or `"heatmap"`, which is the default for more than 12 types.
#' @param main A heat map's title.
#' @param which `"partial"` or `"ordinary"`.
#' @return An object of class `partialGraph`.
#' * `print` lists the attractions and then the repulsions, the clearest first.
#' * `plot` draws both networks, with linked types near each other. Attraction is red and solid,
#'   repulsion is blue and dashed, and a wider line is a larger deviation. A heat map shows each
#'   pair's `effect`, with like types together and a dot on each edge. For labels it shows the end
#'   of the effect's interval that is nearest to no association. Grey is a pair that was not tested.
#' * `as.data.frame` has a row for each pair, with these columns:
#'
#'   | Column | Meaning |
#'   |---|---|
#'   | `i`, `j` | The types |
#'   | `edge` | Whether `p.adjusted` is at most `alpha` |
#'   | `sign` | The test's: 1 for attraction and -1 for repulsion, at `r.peak` |
#'   | `p`, `p.adjusted` | The p-value, before and after allowing for the number of tests |
#'   | `deviation`, `r.peak` | The largest deviation in standard errors, and its distance |
#'   | `effect` | `(observed + 1) / (predicted + 1) - 1`, so 0.5 is about half as many pairs again |
#'   | `r.from`, `r.to` | For an edge, the first and last distance at which it shows |
#'   | `level` | Only with a factor among `types`: its clearest level |
#'   | `observed`, `predicted` | The pairs within `r.peak`, which give `effect` |
#'   | `lower`, `upper` | A 95% interval for `effect` |
#'   | `near.i`, `near.j` | The share of each type's points that have the other within `r.peak` |
#'   | `alias` | For labels, any other pair whose link would look nearly the same |
#'
#'   The counts are those of the curves that [partialK()] gives for the same call. Against space
#'   they are corrected for the window's edge, so they are not whole numbers. With a covariate they
#'   are the type's points in that level, or where a quantity is above its mean. `near.i` and
#'   `near.j` take no account of the edge, of `weights` or of a `sector`.
#' * `x$deviations$partial` and `x$deviations$ordinary` have a row for each distance in `x$r`, and a
#'   column for each pair of types.
#' * `x$levels$partial` and `x$levels$ordinary` have the sign and size for every type and level.
#' * [summary()][summary.partialGraph] gives the share of pairs that attract and repel.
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
    " are associated with no other type adjusted for (", x$settings$adjust, ", alpha = ",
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
