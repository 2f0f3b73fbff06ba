# The size of an association: the pairs of points that are observed, and those that are predicted.

count_names <- c("observed", "predicted", "chance")

# One more pair on each side keeps the ratio finite, and gives it the sign of the difference.
log_ratio <- function(counts) log((counts$observed + 1) / (counts$predicted + 1))

# The pairs `observed`, `predicted` and expected by `chance`, each by distance and pair. `curves`
# are the partial and ordinary covariances over the product of the intensities.
pair_counts <- function(curves, chance, r, settings) {
  in_pairs <- function(covariance) chance * standardise(covariance, independent_level(r, settings))
  observed <- chance + in_pairs(curves$ordinary)
  list(observed = observed, predicted = observed - in_pairs(curves$partial), chance = chance)
}

# What the core needs of a `partialPairs` to give the counts of one answer, with its types numbered
# among `types`. `sizes` are the points of each type.
kept_image <- function(x, types, which, sizes = x$settings$counts) {
  settings <- x$settings
  # What earlier releases called partial for labels is the direct answer.
  curves_answer <- if (is_superseded(x)) "direct" else "partial"
  has_curves <- which %in% c(curves_answer, "ordinary")
  known <- replace(unname(sizes[types]), !types %in% c(names(sizes), settings$pooled), 0)
  curves <- c(
    unclass(x)[intersect(c("r", "partial", "ordinary", "chance", "product"), names(x))],
    settings[intersect(c("fun", "dimension", "sector", "volume"), names(settings))]
  )
  list(
    pairs = rbind(match(x$i, types), match(x$j, types)), sizes = as.double(known),
    points = sum(as.double(sizes)), labels = on_labels(settings), spacing = settings$spacing,
    counts = if (has_curves) x[["pair.counts"]] else x[["direct.counts"]],
    curves = if (has_curves) curves
  )
}

# Before format 5, the partial curves of labels were those of the neighbour model.
is_superseded <- function(x) {
  on_labels(x$settings) && x$settings$format < 5 && !isFALSE(x$settings$adjusted)
}

# The core's default distances, for patterns with this spacing and range, and curves on this `grid`.
usual_distances <- function(spacings, ranges, grid) {
  measure <- function(spacing, range) list(spacing = spacing, range = range, longest = max(grid))
  ask_study("Settle", measures = unname(Map(measure, spacings, ranges)), wanted = list(r = grid))
}

# Distances that are asked for must lie among those of the curves.
check_score_distances <- function(r, grid, several = FALSE) {
  if (!several || !is.numeric(r) || length(r) < 2) {
    check_number(r, "r", open = TRUE)
  }
  r <- sort(unique(vapply(r, check_number, 0, "r", open = TRUE)))
  outside <- r[r < min(grid) | r > max(grid)]
  if (length(outside) > 0) {
    fail(
      "{.arg r} is {format_number(outside[1])}, and the curves run from {format_number(min(grid))}
       to {format_number(max(grid))}.",
      i = "Choose a distance between those, or estimate again with a larger {.arg rmax}."
    )
  }
  r
}
