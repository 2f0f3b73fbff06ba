# Null hypotheses that are simulated: each gives new points for an analysis with frozen settings.

simulated_reference <- function(analysis, test, simulator, nsim) {
  shared <- c(
    list(analysis = frozen(analysis), draw = simulator$draw, source = simulator$source),
    test[c("r", "product")]
  )
  seeds <- sample.int(.Machine$integer.max, nsim)
  items <- lapply(seq_len(nsim), function(n) list(seed = seeds[n], pattern = simulator$listed[[n]]))
  # A user's function may need the user's workspace, which other processes lack.
  outcomes <- run_jobs(items, simulate_covariance, shared, "Simulating", isTRUE(simulator$local))
  failed <- Filter(is_failure, outcomes)
  if (length(failed) > 0) {
    fail("{length(failed)} of the {nsim} simulations failed.", x = "{failed[[1]]$reason}")
  }
  exchangeable_reference(test$covariance, matrix(unlist(outcomes), length(test$r)))
}

# With the data among them the curves are exchangeable, so the test is exact.
exchangeable_reference <- function(observed, curves) {
  all <- cbind(observed, curves)
  centre <- rowMeans(all)
  list(centre = centre, error = sqrt(rowMeans((all - centre)^2)), curves = curves)
}

# A simulated pattern's covariance, rescaled to the data's intensities.
simulate_covariance <- function(item, shared) {
  analysis <- with_seed(item$seed, shared$draw(shared$analysis, item$pattern %||% shared$source))
  estimate <- ask(quietly(with_plan(analysis)), "Estimate", r = shared$r)
  rescaling <- if (analysis$options$fun == "C") 1 else shared$product / estimate$product
  estimate$partial[, 1] * if (is.finite(rescaling)) rescaling else 0
}

# Each simulation has its own seed, so that it does not matter which worker runs it.
with_seed <- function(seed, code) {
  before <- globalenv()[[".Random.seed"]]
  on.exit(if (!is.null(before)) rlang::env_poke(globalenv(), ".Random.seed", before))
  set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
  code
}

# `draw(analysis, source)` gives a simulated analysis. Any `listed` patterns are each a source.
simulator <- function(null, analysis, X, simulate) {
  if (null != "simulate") {
    source <- switch(null,
      cox = cox_intensities(analysis),
      labels = shuffling_strata(analysis)
    )
    return(list(draw = simulators[[null]], source = source))
  }
  if (is.list(simulate)) {
    return(list(draw = simulators$pattern, listed = simulate))
  }
  make <- function() if (is.function(simulate)) simulate(X) else eval(simulate, user_frame())
  list(draw = function(analysis, source) simulators$pattern(analysis, make()), local = TRUE)
}

simulators <- list(
  shift = function(analysis, source) shift_type(analysis, analysis$pairs[1]),
  shiftall = function(analysis, source) Reduce(shift_type, seq_along(analysis$counts), analysis),
  cox = function(analysis, intensities) Reduce(redraw_type, intensities, analysis),
  csr = function(analysis, source) {
    analysis$coords <- uniform_coords(analysis$region, length(analysis$type))
    analysis
  },
  labels = function(analysis, strata) with_points(analysis, shuffle_labels(analysis$whole, strata)),
  pattern = function(analysis, X) {
    pattern <- quietly(read_pattern(X, analysis$options))
    if (pattern$region$dimension != analysis$region$dimension ||
          !on_labels(analysis) && !same_region(pattern$region, analysis$region)) {
      fail("A simulated pattern is not on the data's window.")
    }
    with_points(analysis, pattern)
  }
)

same_region <- function(a, b) {
  all(abs(c(a$sides, a$origin) - c(b$sides, b$origin)) < 1e-6 * a$sides) &&
    length(a$edges) == length(b$edges) && all(abs(a$edges - b$edges) < 1e-6)
}

# Labels are shuffled within the strata, and within the classes of any covariates that are factors.
shuffling_strata <- function(analysis) {
  whole <- analysis$whole
  values <- covariate_values(c(whole, analysis["covariates"]))
  one <- gl(1, length(whole$type))
  strata <- cross_strata(Filter(is.factor, c(list(one, whole$strata), values)))
  check_mixed(unclass(strata), whole$type)
  strata
}

# An analysis with the points of another pattern, whose types are matched by name.
with_points <- function(analysis, pattern) {
  types <- names(analysis$counts)
  names <- levels(pattern$type)
  lacking <- setdiff(analysis$reported, names)
  if (length(lacking) > 0) {
    fail("A simulated pattern has no type {.val {lacking}}.", i = "Its types are {.val {names}}.")
  }
  names[names %in% analysis$pooled] <- utils::tail(analysis$given, 1)
  codes <- match(names, types)[pattern$type]
  pattern$type <- structure(codes, levels = types, class = "factor")
  pattern <- keep_points(pattern, !is.na(codes))
  parts <- c("coords", "type", "strata", "values")
  analysis[parts] <- pattern[parts]
  analysis["weights"] <- list(relative_weights(pattern$weights, pattern$type))
  analysis$counts <- type_counts(pattern$type)
  analysis
}

points_inside <- function(region, coords) {
  if (region$is_box) {
    return(rep(TRUE, length(coords[[1]])))
  }
  spatstat.geom::inside.owin(coords[[1]], coords[[2]], region$window)
}

uniform_coords <- function(region, count) {
  if (!region$is_box) {
    points <- spatstat.random::runifpoint(count, region$window, warn = FALSE)
    return(list(points$x, points$y))
  }
  Map(function(origin, side) origin + side * stats::runif(count), region$origin, region$sides)
}

# A shift on the torus of the box that the tapers were made in. A point that lands outside the
# window is shifted again until it is back in, which keeps the count and moves most neighbours
# together.
shift_type <- function(analysis, type) {
  frame <- analysis$tapers$region
  turn <- analysis$tapers$turn
  step <- stats::runif(frame$dimension) * frame$sides
  wrap <- function(x, step, origin, side) origin + (x - origin + step) %% side
  shift <- function(coords) Map(wrap, coords, step, frame$origin, frame$sides)
  moving <- which(unclass(analysis$type) == type)
  coords <- lapply(analysis$coords, `[`, moving)
  # The rare point that is still out after this many stays where it was.
  for (attempt in seq_len(1000)) {
    coords <- if (is.null(turn)) shift(coords) else in_turned_frame(shift, coords, turn)
    landed <- points_inside(analysis$region, coords)
    place <- function(all, new) replace(all, moving[landed], new[landed])
    analysis$coords <- Map(place, analysis$coords, coords)
    if (all(landed)) {
      break
    }
    moving <- moving[!landed]
    coords <- lapply(coords, `[`, !landed)
  }
  analysis
}

in_turned_frame <- function(move, coords, turn) {
  pivot <- complex(1, turn$pivot[1], turn$pivot[2])
  at <- (complex(real = coords[[1]], imaginary = coords[[2]]) - pivot) * exp(-1i * turn$angle)
  moved <- move(list(Re(at), Im(at)))
  at <- pivot + complex(real = moved[[1]], imaginary = moved[[2]]) * exp(1i * turn$angle)
  list(Re(at), Im(at))
}

# For each type of the pair, the expected count in each cell of a grid, given the adjusters.
cox_intensities <- function(analysis) {
  analysis["weights"] <- list(NULL)
  analysis$options[c("bw", "tapers")] <- list(NULL, analysis$tapers)
  analysis$purpose$lattice <- "predictor"
  analysis <- with_plan(analysis)
  lapply(unique(analysis$pairs[, 1]), function(type) {
    grid <- ask_space(analysis, "Intensity", of = type)$images[[1]]
    expected <- pmax(grid$values, 0)
    inside <- cells_inside(analysis$region, grid$centres, grid$steps)
    # Cutting off negative predictions would otherwise add points.
    list(
      type = type, grid = grid, expected = expected * analysis$counts[type] / sum(expected[inside])
    )
  })
}

# Replaces a type by a Poisson pattern, with weights drawn from its own.
redraw_type <- function(analysis, intensity) {
  cells <- rep(
    seq_along(intensity$expected), stats::rpois(length(intensity$expected), intensity$expected)
  )
  jitter <- function(x, step) x + step * (stats::runif(length(x)) - 0.5)
  coords <- Map(jitter, cell_coords(intensity$grid$centres, cells), intensity$grid$steps)
  coords <- lapply(coords, `[`, points_inside(analysis$region, coords))
  own <- which(unclass(analysis$type) == intensity$type)
  count <- length(coords[[1]])
  others <- lapply(analysis$coords, `[`, -own)
  templates <- own[sample.int(length(own), count, replace = TRUE)]
  analysis <- keep_points(analysis, c(seq_along(analysis$type)[-own], templates))
  analysis$coords <- Map(c, others, coords)
  analysis$counts[intensity$type] <- count
  analysis
}
