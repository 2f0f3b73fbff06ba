#' Do similar types attract or repel?
#'
#' Tests whether a graph's associations go with the likeness of the types: whether species of one
#' family lie together, or whether close relatives keep apart.
#'
#' A pair's association is its deviation in the graph's test, averaged over the distances. Every
#' tested pair counts, whether or not it is an edge. The statistic is the correlation of that with
#' the two types' likeness. Pairs that share a type are not independent, so the p-value comes from
#' permuting the traits among the types, as in Mantel's test.
#'
#' @param object This is a result of [partialGraph()].
#' @param traits This says what is known of each type, named by the types. With a factor or text,
#'   two types are alike if they have the same value. With numbers, they are more alike the less
#'   they differ. It may also be the distances between the types, as a `dist` object or a matrix
#'   with names, such as `cophenetic(tree)` gives for a phylogeny. Types with no trait are left out.
#' @param ... These are not used. Any further argument is an error.
#' @param nsim This is the number of permutations.
#' @return A data frame with a row for the `"direct"` and for the `"ordinary"` table, which its
#'   column `which` names. `types` and `pairs` are the numbers that were used. `correlation` is
#'   positive if similar types attract more than others do, and `p` is its two-sided p-value.
#' @references Mantel, N. (1967) The detection of disease clustering and a generalized regression
#'   approach. *Cancer Research* 27, 209-220.
#' @examples
#' lansing <- spatstat.geom::unique.ppp(spatstat.data::lansing, rule = "unmark")
#' genus <- c(
#'   blackoak = "Quercus", redoak = "Quercus", whiteoak = "Quercus", hickory = "Carya",
#'   maple = "Acer"
#' )
#' anova(partialGraph(lansing), genus)
#' @export
anova.partialGraph <- function(object, traits, ..., nsim = 9999) {
  check_present(missing(traits), "traits")
  refuse_dots(...)
  object <- check_format(object)
  known <- read_traits(traits, intersect(object$types, names(object$settings$counts)))
  check_memory(12 * check_nsim(nsim) * length(known$types), "Lower {.arg nsim}.")
  permutations <- replicate(nsim, sample(length(known$types)), simplify = FALSE)
  of_table <- function(which) {
    pairs <- object[[which]]
    ends <- rbind(match(pairs$i, known$types), match(pairs$j, known$types))
    used <- which(!is.na(colSums(ends)))
    # Format 1 kept only each pair's largest deviation.
    deviations <- object$deviations[[which]] %||% rbind(pairs$deviation)
    test <- core(
      "Mantel", pairs = ends[, used], deviations = deviations[, used, drop = FALSE], traits = known,
      permutations = permutations
    )
    data.frame(which, types = length(known$types), test)
  }
  table <- rbind(of_table("direct"), of_table("ordinary"))
  if (all(is.na(table$p))) {
    fail(
      "All the tested pairs are equally alike in {.arg traits}, so there is nothing to compare.",
      i = "With classes such as families, some types must share one and some must not."
    )
  }
  table
}

fewest_trait_types <- 4

# Those of the `types` that have a trait, with their `values` or `distances`.
read_traits <- function(traits, types) {
  traits <- if (inherits(traits, "dist")) as.matrix(traits) else traits
  is_square <- is.matrix(traits) && is.numeric(traits) &&
    identical(rownames(traits), colnames(traits))
  is_vector <- is.atomic(traits) && length(dim(traits)) < 2
  names <- if (is_square) rownames(traits) else if (is_vector) names(traits)
  if (is.null(names) || anyDuplicated(names)) {
    fail(
      "{.arg traits} must be a vector or a table of distances, with each type's name once.",
      x = "It is {describe_value(traits)}.",
      i = "From a table, use {.code setNames(table$family, table$species)}. From a phylogeny, use
           {.code cophenetic(tree)}, and from several traits {.fn dist}."
    )
  }
  is_known <- if (is.numeric(traits)) is.finite(traits) else !is.na(mark_missing(traits))
  kept <- intersect(types, if (is_square) names else names[is_known])
  check_trait_types(kept, types)
  if (!is_square) {
    values <- traits[match(kept, names)]
    return(
      list(types = kept, values = if (is.numeric(values)) as.double(values) else factor(values))
    )
  }
  list(types = kept, distances = check_trait_distances(unname(traits[kept, kept]) + 0))
}

check_trait_distances <- function(distances) {
  if (!all(is.finite(distances)) || !isSymmetric(distances) || any(diag(distances) != 0)) {
    fail(
      "The distances in {.arg traits} must be known, the same both ways, and 0 from a type to
       itself.",
      i = "For a matrix of likeness or correlation, use {.code as.dist(1 - traits)}."
    )
  }
  distances
}

check_trait_types <- function(kept, types) {
  if (length(kept) < fewest_trait_types) {
    fail(
      "{.arg traits} has a value for {length(kept)} of the graph's types, and at least
       {fewest_trait_types} are needed.",
      i = "It must be named by the types, which are {.val {types}}."
    )
  }
  if (length(kept) < length(types)) {
    mention("Left out {.val {setdiff(types, kept)}}, which {?has/have} no trait.")
  }
}
