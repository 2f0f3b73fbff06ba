# The timed workloads. Each has a number of points and of types, a `twin` that is packed as cells
# are or patchy as trees are, and the arguments of partialPairs().

workload <- function(count, types, twin, ..., window = square(1)) {
  list(count = count, types = types, twin = twin, window = window, arguments = list(...))
}

unit_letter <- affine(spatstat.data::letterR, diag(2) / sqrt(area(spatstat.data::letterR)))

# Species of unequal abundance, each in its own patches, 1% to 8% of the window's side wide.
patchy_species <- function(count, types) {
  type <- sample(types, count, TRUE, 1 / seq_len(types))
  patch <- (type - 1) * 40 + sample(40, count, TRUE)
  deviation <- exp(runif(types, log(0.005), log(0.04)))[type]
  place <- function() (runif(40 * types)[patch] + rnorm(count, sd = deviation)) %% 1
  ppp(place(), place(), marks = factor(type), check = FALSE)
}

twins <- list(
  packed = packed_cells, patchy = patchy_species,
  clumped = function(count, types) clumped(uniform_types(count, types), 0.001)
)

workloads <- list(
  lansing = workload(2251, 6, "patchy", tapers = c(4, 4), kmax = 100, dk = 1),
  forest = workload(2e5, 10, "patchy", tapers = c(5, 5), kmax = 450, dk = 1),
  tissue = workload(1e6, 20, "packed", tapers = c(7, 7), kmax = 1000, dk = 1),
  image = workload(5000, 8, "packed"),
  plot = workload(2e5, 10, "patchy"),
  clumps = workload(2e5, 10, "clumped"),
  letter = workload(2e5, 10, "patchy", window = unit_letter),
  section = workload(1e6, 20, "packed"),
  tenfold = workload(2e6, 10, "patchy"),
  species = workload(2e5, 300, "patchy")
)

workload_pattern <- function(name, twin = FALSE) {
  work <- workloads[[name]]
  set.seed(1)
  if (!twin) {
    return(uniform_types(work$count, work$types, work$window))
  }
  frame <- Frame(work$window)
  X <- twins[[work$twin]](work$count * area(frame) / area(work$window), work$types)
  shift(affine(X, diag(sidelengths(frame))), c(frame$xrange[1], frame$yrange[1]))[work$window]
}
