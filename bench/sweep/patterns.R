# The sweep's patterns. Distances are in spacings, so a point has about one unit of area.

# Noise with a variance of 1 that is smooth over `scale`: normals on a turned grid, interpolated.
smooth_noise <- function(X, scale) {
  at <- complex(real = X$x, imaginary = X$y) * exp(2i * pi * runif(1)) / (2.5 * scale)
  place <- cbind(Re(at) - min(Re(at)) + runif(1), Im(at) - min(Im(at)) + runif(1))
  cell <- floor(place) + 1
  angles <- (place + 1 - cell) * pi / 2
  sides <- apply(cell, 2, max) + 1
  nodes <- matrix(rnorm(prod(sides)), sides[1])
  along <- function(step) {
    cos(angles[, 2]) * nodes[cbind(cell[, 1] + step, cell[, 2])] +
      sin(angles[, 2]) * nodes[cbind(cell[, 1] + step, cell[, 2] + 1)]
  }
  cos(angles[, 1]) * along(0) + sin(angles[, 1]) * along(1)
}

# The `count` points that are nearest to a random one.
some_patch <- function(X, count) {
  centre <- sample(npoints(X), 1)
  utils::head(order((X$x - X$x[centre])^2 + (X$y - X$y[centre])^2), count)
}

real_sections <- if (has_real_data()) c(real_patients(), list(real_embryo()))

draw_positions <- function(count, kind) {
  if (kind == 4 && has_real_data()) {
    large <- Filter(function(X) npoints(X) >= min(count, 19000), real_sections)
    X <- large[[sample(length(large), 1)]]
    return(X[some_patch(X, count)])
  }
  X <- packed_cells(count * if (kind == 3) 1.5 else 1, 1)
  if (kind == 3) {
    X <- X[rank(smooth_noise(X, 0.05)) <= count]
  }
  if (kind == 2) {
    X <- clumped(X, 0.03)
  }
  X
}

# Labels on fixed positions: each cell goes to the type that bids most for it.
tissue_of <- function(model, values) {
  X <- draw_positions(values$points, values$positions)
  tissue <- as_tissue(ppp(X$x, X$y, range(X$x), range(X$y), check = FALSE))
  centres <- tissue$X[sample(tissue$n, max(tissue$n %/% values$strata, 2))]
  stratum <- if (is.finite(values$strata)) nncross(tissue$X, centres, what = "which") else 1
  mixes <- matrix(rnorm(centres$n * values$types, sd = 0.5 * is.finite(values$strata)), centres$n)
  effect <- if (model$sign > 0) adding(2) else multiplying(0.6)
  model$draw <- function() {
    bids <- t(t(-log(matrix(rexp(tissue$n * values$types), tissue$n))) + log(model$shares))
    bids <- bids + mixes[rep_len(stratum, tissue$n), ]
    for (type in which(model$strengths > 0)) {
      field <- smooth_noise(tissue$X, model$scales[type])
      bids[, type] <- bids[, type] + model$strengths[type] * field
    }
    for (type in model$compact) {
      home <- some_patch(tissue$X, max(1.5 * model$shares[type] * tissue$n, 30))
      bids[, type] <- replace(rep(-1e9, tissue$n), home, bids[home, type] - log(model$shares[type]))
    }
    for (source in unique(model$links$source)) {
      is_source <- winners(bids) == source
      bids[, source] <- ifelse(is_source, 1e9, -1e9)
      near <- as.vector(tissue$near %*% is_source)
      bids[, model$links$target] <- bids[, model$links$target] + effect(near)
    }
    with_marks(tissue$X, winners(bids), values$types, stratum)
  }
  model
}

with_marks <- function(X, type, types, stratum = 1) {
  type <- factor(type, seq_len(types))
  setmarks(X, data.frame(type, stratum = factor(stratum), weight = rgamma(length(type), 2)))
}

# Independent species in patches. A link then moves some stems beside its source, or removes them.
forest_of <- function(model, values) {
  shape <- list(square(1), owin(c(0, 4), c(0, 1)), plot_polygon, square(1))[[values$positions]]
  window <- scalardilate(shape, sqrt(values$points / area(shape)))
  side <- sqrt(values$points)
  species <- function(type) {
    count <- max(rpois(1, values$points * model$shares[type]), 5)
    if (type %in% model$compact) {
      return(scatter(runifpoint(1, window)[rep(1, count)], side / 15, window))
    }
    if (model$strengths[type] == 0) {
      return(runifpoint(count, window))
    }
    spread <- min(model$scales[type], side / 10)
    around <- grow.rectangle(Frame(window), 3 * spread)
    crowd <- 1 + 4 * model$strengths[type]^2
    centres <- runifpoint(ceiling(count / crowd * area(around) / area(window)), around)
    scatter(centres[rep(seq_len(centres$n), rpois(centres$n, crowd))], spread, window)
  }
  model$draw <- function() {
    stems <- lapply(seq_len(values$types), species)
    for (target in model$links$target) {
      stems[[target]] <- linked_stems(stems[[target]], stems[[model$links$source[1]]], model$sign)
    }
    all <- function(axis) unlist(lapply(stems, `[[`, axis))
    X <- ppp(all("x"), all("y"), window = window, check = FALSE)
    with_marks(X, rep(seq_along(stems), vapply(stems, npoints, 0L)), values$types)
  }
  model
}

linked_stems <- function(guests, hosts, sign) {
  if (min(npoints(guests), npoints(hosts)) == 0) {
    return(guests)
  }
  if (sign < 0) {
    return(guests[nncross(guests, hosts, what = "dist") > 2 | runif(npoints(guests)) < 0.4])
  }
  moving <- runif(npoints(guests)) < 0.3
  moved <- scatter(hosts[sample(npoints(hosts), sum(moving), TRUE)], 0.8, Window(hosts))
  superimpose(guests[!moving], moved, W = Window(hosts), check = FALSE)
}
