# Simulated forests on a plot of 400 by 640 m, for bench/error-rates.R.

plot_rectangle <- owin(c(0, 400), c(0, 640))
plot_polygon <- owin(poly = list(
  list(x = c(0, 330, 400, 260, 380, 40), y = c(60, 0, 250, 400, 640, 560)),
  list(x = c(120, 150, 230), y = c(180, 300, 200))
))

# Independent species of 150 to 5,000 stems, in 10 to 100 patches with a deviation of 3 to 40 m.
patchy_forest <- function(count, window = plot_rectangle) {
  one <- function(number) {
    size <- exp(runif(3, log(c(150, 3, 10)), log(c(5000, 40, 100))))
    centres <- rpoispp(size[3] / area(plot_rectangle), win = grow.rectangle(plot_rectangle, 100))
    X <- scatter(
      centres[rep(seq_len(centres$n), rpois(centres$n, size[1] / size[3]))], size[2], window
    )
    if (npoints(X) > 60) X else one(number)
  }
  lapply(stats::setNames(nm = seq_len(count)), one)
}

scatter <- function(X, deviation, window) {
  move <- function(at) at + rnorm(length(at), sd = deviation)
  ppp(move(X$x), move(X$y), window = window, check = FALSE)[window]
}

# Each link adds stems of one species within a few metres of stems of another.
with_links <- function(species, links) {
  for (second in 2 * seq_len(links)) {
    pair <- species[second - 1:0]
    hosts <- pair[[1]][sample(npoints(pair[[1]]), min(vapply(pair, npoints, 0L)) %/% 2)]
    species[[second]] <- superimpose(pair[[2]], scatter(hosts, 2, Window(hosts)), W = Window(hosts))
  }
  species
}

commonest <- function(species) Filter(function(X) npoints(X) >= 100, species)

# A census's species in a random order, each shifted on a torus.
shifted_apart <- function(species) {
  stats::setNames(lapply(sample(species), rshift), seq_along(species))
}

# The pairs that two species have within 5 m by chance.
chance_within_five <- function(pair) {
  prod(vapply(pair, npoints, 0L)) * pi * 5^2 / area(plot_rectangle)
}

# Each link moves a few stems of one species to about 2.5 m from stems of another: 8, and four more
# for each standard deviation of their chance pairs.
with_weak_links <- function(species, links) {
  for (second in 2 * seq_len(links)) {
    hosts <- species[[second - 1]]
    guests <- species[[second]]
    count <- min(round(8 + 4 * sqrt(chance_within_five(list(hosts, guests)))), npoints(guests))
    moved <- sample(npoints(guests), count)
    near <- sample(npoints(hosts), count, replace = TRUE)
    guests$x[moved] <- rnorm(count, hosts$x[near], 2.5) %% 400
    guests$y[moved] <- rnorm(count, hosts$y[near], 2.5) %% 640
    species[[second]] <- guests
  }
  species
}

# Each link removes this share of one species' stems that lie within 5 m of another's.
with_weak_repulsions <- function(species, links, share) {
  for (second in 2 * seq_len(links)) {
    guests <- species[[second]]
    near <- nncross(guests, species[[second - 1]], what = "dist") < 5
    species[[second]] <- guests[!near | runif(npoints(guests)) > share]
  }
  species
}

# Noise on square pixels, smoothed by a Gaussian, with a variance of 1.
smooth_field <- function(pixel, deviation) {
  noise <- as.im(function(x, y) rnorm(length(x)), plot_rectangle, eps = pixel)
  field <- if (deviation > 0) blur(noise, deviation, normalise = TRUE) else noise
  (field - mean(field)) / sd(field$v)
}

habitat_map <- function(deviation) {
  field <- smooth_field(20, deviation)
  cut(field, quantile(field$v, 0:4 / 4), include.lowest = TRUE, labels = letters[1:4])
}

# Two Poisson species of 300 to 5,000 stems each, with this relative intensity.
sharing <- function(relative, covariates) {
  one <- function() {
    X <- rpoispp(relative / integral(relative) * exp(runif(1, log(300), log(5000))))
    ppp(X$x, X$y, window = plot_rectangle, check = FALSE)
  }
  list(X = list(A = one(), B = one()), covariates = covariates)
}

sharing_habitats <- function(map) {
  relative <- as.im(matrix(c(0.3, 1, 2, 5)[map$v], nrow(map)), plot_rectangle)
  sharing(relative, list(map = map))
}

sharing_coarse_field <- function() {
  relative <- exp(0.7 * smooth_field(2.5, 20))
  sharing(relative, list(field = as.im(relative, plot_rectangle, eps = 20)))
}

# The test of Harms et al. (2001): the least two-sided p-value of any habitat, among all shifts of
# the map on a torus, and of its rotated and mirrored forms.
torus_translation <- function(X, map) {
  stems <- pixellate(X, as.mask(map))$v
  rows <- seq_len(nrow(stems))
  columns <- seq_len(ncol(stems))
  of_habitat <- function(level) {
    own <- matrix(map$v == level, nrow(stems))
    forms <- list(own, own[rev(rows), ], own[, rev(columns)], own[rev(rows), rev(columns)])
    shifted <- function(form) Re(fft(fft(stems) * Conj(fft(form)), inverse = TRUE)) / length(form)
    counts <- round(unlist(lapply(forms, shifted)))
    2 * min(mean(counts >= counts[1]), mean(counts <= counts[1]))
  }
  min(vapply(levels(map), of_habitat, 0))
}
