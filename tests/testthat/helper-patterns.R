# Lansing Woods without its one duplicate point, which would warn in every test.
woods <- spatstat.geom::unique.ppp(spatstat.data::lansing, rule = "unmark")

holed_polygon <- function(side = 1) {
  outer <- list(x = c(0, 0.8, 1, 0.55, 0.1), y = c(0.1, 0, 0.6, 1, 0.8))
  hole <- list(x = c(0.3, 0.4, 0.65), y = c(0.3, 0.6, 0.35))
  spatstat.geom::affine(spatstat.geom::owin(poly = list(outer, hole)), side * diag(2))
}

uniform_types <- function(count, types = c("a", "b", "c"), window = spatstat.geom::square(1)) {
  X <- spatstat.random::runifpoint(count, window)
  spatstat.geom::setmarks(X, factor(rep_len(types, count), types))
}

# A pattern on a box in one or three dimensions, from a matrix of coordinates.
box_pattern <- function(coords, ranges, marks) {
  if (length(ranges) == 3) {
    box <- do.call(spatstat.geom::box3, ranges)
    return(spatstat.geom::pp3(coords[, 1], coords[, 2], coords[, 3], box, marks = marks))
  }
  table <- data.frame(x = coords[, 1], marks = marks)
  spatstat.geom::ppx(table, spatstat.geom::boxx(ranges[[1]]), coord.type = c("spatial", "mark"))
}

# The independent offspring model on a cube of any dimension.
offspring_in_box <- function(side, dimension, intensity) {
  count <- stats::rpois(1, intensity * (side + 24)^dimension)
  parents <- matrix(stats::runif(count * dimension, -12, side + 12), count)
  brood <- function() {
    centres <- parents[rep(seq_len(count), stats::rpois(count, 3)), , drop = FALSE]
    centres + stats::rnorm(length(centres), sd = 2)
  }
  inside <- function(at) at[rowSums(at < 0 | at > side) == 0, , drop = FALSE]
  types <- lapply(list(X = brood(), Y = brood(), Z = parents), inside)
  marks <- factor(rep(names(types), vapply(types, nrow, 0L)))
  box_pattern(do.call(rbind, types), rep(list(c(0, side)), dimension), marks)
}

# A shaken hexagonal packing of unit spacing with a round hole, and labels dealt at random.
packed_tissue <- function(side, shares = c(a = 0.5, b = 0.3, c = 0.2)) {
  cells <- expand.grid(x = seq_len(side), y = seq_len(side))
  shake <- function() stats::runif(side^2, -0.2, 0.2)
  x <- cells$x + cells$y %% 2 / 2 + shake()
  y <- cells$y + shake()
  labels <- factor(sample(names(shares), side^2, TRUE, shares), names(shares))
  X <- spatstat.geom::ppp(x, y, window = spatstat.geom::square(side + 1), marks = labels)
  X[sqrt((x - 0.4 * side)^2 + (y - 0.4 * side)^2) > 0.15 * side]
}

# Z recruits X from the background cells near it. Y is recruited by `second`, which is Z or X.
recruited_tissue <- function(side, second) {
  X <- packed_tissue(side, c(background = 0.83, Z = 0.02, other = 0.15, X = 0, Y = 0))
  for (step in list(c("Z", "X"), c(second, "Y"))) {
    pairs <- spatstat.geom::crosspairs(X, X[X$marks == step[1]], 2.2, what = "indices")
    chance <- 0.01 + 0.12 * tabulate(pairs$i, X$n)
    X$marks[X$marks == "background" & stats::runif(X$n) < chance] <- step[2]
  }
  X
}

# Quadrats of 20 by 20 in three random classes, and two species with these intensities in them.
habitat_plot <- function(intensities = c(0.004, 0.02, 0.05)) {
  window <- spatstat.geom::owin(c(0, 300), c(0, 200))
  table <- expand.grid(x = 0:14 * 20, y = 0:9 * 20)
  table$class <- sample(c("dry", "moist", "wet"), 150, TRUE)
  codes <- spatstat.geom::as.im(t(matrix(as.integer(factor(table$class)), 15)), window)
  rate <- spatstat.geom::as.im(matrix(intensities[codes$v], 10), window)
  one <- function() spatstat.random::rpoispp(rate)[window]
  map <- cut(codes, 0:3, c("dry", "moist", "wet"))
  list(X = list(A = one(), B = one()), table = table, map = map)
}

# Independent patchy types: each has a smooth field of its own, and each point goes to the highest
# bid. With `linked`, the third type bids higher near the second.
patchy_labels <- function(X, types, strength = 1.5, linked = FALSE) {
  at <- as.matrix(spatstat.geom::coords(X))
  bid <- function(rank) {
    waves <- matrix(stats::rnorm(40 * ncol(at)), ncol(at)) / stats::runif(1, 1.5, 4)
    field <- rowSums(cos(cbind(at, 1) %*% rbind(waves, stats::runif(40, 0, 2 * pi)))) / sqrt(20)
    strength * field - 0.5 * log(rank) - log(stats::rexp(nrow(at)))
  }
  bids <- vapply(seq_len(types), bid, numeric(nrow(at)))
  if (linked) {
    sources <- max.col(bids) == 2
    near <- spatstat.geom::crosspairs(X, X[sources], 2.2, what = "indices")$i
    bids[, 3] <- ifelse(sources, -Inf, bids[, 3] + log1p(2 * tabulate(near, nrow(at))) - 0.5)
  }
  spatstat.geom::setmarks(X, factor(letters[max.col(bids)]))
}

by_labels <- function(f, ...) f(..., baseline = "labels")
