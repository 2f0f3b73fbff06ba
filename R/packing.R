# Noticing points that cannot overlap, for which empty space is the wrong baseline.

# Wherever points are locally random, whatever their density, a fifth of them have their nearest
# neighbour within a known share of the distance to a further one. Packed points have under this.
packed_share <- 0.07
fewest_packed_points <- 200

is_packed <- function(coords) {
  if (length(coords[[1]]) < fewest_packed_points) {
    return(FALSE)
  }
  distances <- neighbour_distances(central_points(coords, 5000), spacing_rank, 1000)
  close <- stats::qbeta(0.2, 1, spacing_rank - 1)^(1 / length(coords))
  mean(distances[1, ] <= close * distances[2, ]) < packed_share
}

# About `count` points, in a few square patches, so that a large pattern need not be sorted.
central_points <- function(coords, count) {
  total <- length(coords[[1]])
  if (total <= 4 * count) {
    return(coords)
  }
  sampled <- round(seq(1, total, length.out = 4000))
  patch <- function(centre) {
    away <- function(x) abs(x[sampled] - x[centre])
    half <- stats::quantile(Reduce(pmax, lapply(coords, away)), count / 2 / total, names = FALSE)
    near <- which(abs(coords[[1]] - coords[[1]][centre]) <= half)
    for (x in coords[-1]) near <- near[abs(x[near] - x[centre]) <= half]
    near
  }
  lapply(coords, `[`, unique(unlist(lapply(round(total * 1:2 / 3), patch))))
}

remark_on_packing <- function(pattern) {
  if (sum(type_counts(pattern$type) > 0) > 1 && is_packed(pattern$coords)) {
    caution(
      "The points are packed, as cells are: they keep their distance, whatever their types.",
      i = "Against empty space, every pair of types will then seem to be associated.",
      i = "To ask how the types are arranged among the points, use {.code baseline = \"labels\"}.",
      class = "partialK_packed"
    )
  }
}
