# Noticing points that cannot overlap, for which empty space is the wrong baseline.

# Wherever points are locally random, whatever their density, a fifth of them have their nearest
# neighbour within a known share of the distance to a further one. Packed points have under this.
packed_share <- 0.07
fewest_packed_points <- 200

# Whether the points are `packed`, and whether they are on a `lattice`.
arrangement <- function(coords) {
  if (length(coords[[1]]) < fewest_packed_points) {
    return(c(packed = FALSE, lattice = FALSE))
  }
  rank <- as.integer(rust_constants()$spacing_rank)
  central <- central_points(coords, 4000)
  distances <- matrix(core("Nearest", coords = central, rank = rank, sample = 300), 2)
  close <- stats::qbeta(0.2, 1, rank - 1)^(1 / length(coords))
  nearest <- sort(distances[1, ])[round(c(0.25, 0.75) * ncol(distances))]
  c(
    packed = mean(distances[1, ] <= close * distances[2, ]) < packed_share,
    lattice = nearest[1] > 0.98 * nearest[2]
  )
}

# About `count` points, in a few square patches, so that a large pattern need not be sorted.
central_points <- function(coords, count) {
  total <- length(coords[[1]])
  if (total <= 4 * count) {
    return(coords)
  }
  sampled <- even_sample(total, 4000)
  patch <- function(centre) {
    away <- function(x) abs(x[sampled] - x[centre])
    half <- stats::quantile(Reduce(pmax, lapply(coords, away)), count / 2 / total, names = FALSE)
    near <- which(abs(coords[[1]] - coords[[1]][centre]) <= half)
    for (x in coords[-1]) near <- near[abs(x[near] - x[centre]) <= half]
    near
  }
  patches <- lapply(round(total * 1:2 / 3), patch)
  lapply(coords, `[`, unique(unlist(patches)))
}

# Packed points are sent to the baseline of labels, where the window does not matter.
remark_on_packing <- function(pattern, labels_matter) {
  found <- arrangement(pattern$coords)
  steps <- if (found[["lattice"]]) {
    "The points lie on a lattice, so the true curve has steps. Those beyond the nearest neighbours
     are smoothed."
  }
  if (found[["packed"]] && labels_matter && sum(type_counts(pattern$type) > 0) > 1) {
    caution(
      "The points are packed, as cells are: they keep their distance, whatever their types.",
      i = "Against empty space, every pair of types will then seem to be associated.",
      i = "To ask how the types are arranged among the points, use {.code baseline = \"labels\"}.",
      i = steps, class = "partialK_packed"
    )
    return()
  }
  if (!is.null(steps)) {
    caution(steps, i = "For steps down to a width w, set {.arg kmax} to about 1 / w.")
  }
  if (labels_matter) {
    remark_on_emptiness(pattern)
  }
}
