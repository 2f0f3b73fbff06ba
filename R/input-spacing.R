# How far apart the points lie, whatever the window.

# The spacing comes from the distance to this neighbour, at no more than this many points.
spacing_rank <- 18
spacing_sample <- 50000

# Each sampled point's distances to its nearest neighbour and to that of this rank, in two rows.
neighbour_distances <- function(coords, rank, sample) {
  matrix(run_engine(rust_nearest, coords, as.integer(rank), as.integer(sample))$distances, 2)
}

# The side of the square or cube that a typical point has to itself.
point_spacing <- function(coords, sample = spacing_sample) {
  rank <- min(spacing_rank, length(coords[[1]]) - 1)
  radius <- stats::median(neighbour_distances(coords, rank, sample)[2, ])
  (ball_volume(radius, length(coords)) / rank)^(1 / length(coords))
}
