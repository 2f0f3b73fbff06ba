# Error and bias of the ordinary L against spatstat's estimators.
# Usage: Rscript bench/accuracy.R [patterns]

source("bench/common.R")
patterns <- argument(1, 160)

thomas <- function(kappa, scale, mu) {
  list(
    simulate = function(W) rThomas(kappa, scale, mu, win = W, saveparents = FALSE),
    K = function(r) pi * r^2 + (1 - exp(-r^2 / (4 * scale^2))) / kappa
  )
}

# Matern's second model, as rMaternII() makes it, but without a matrix of all distances.
thin_to_core <- function(X, core) {
  close <- closepairs(X, core, what = "indices")
  X[!seq_len(npoints(X)) %in% close$i[close$i > close$j]]
}

matern <- function(kappa, core) {
  disc <- pi * core^2
  pair_density <- function(s) {
    t <- pmin(s / (2 * core), 1)
    union <- 2 * disc - 2 * core^2 * (acos(t) - t * sqrt(1 - t^2))
    2 * (union * (1 - exp(-kappa * disc)) - disc * (1 - exp(-kappa * union))) /
      (disc * union * (union - disc))
  }
  pairs_within <- function(r) {
    if (r <= core) 0 else integrate(function(s) 2 * pi * s * pair_density(s), core, r)$value
  }
  list(
    simulate = function(W) thin_to_core(rpoispp(kappa, win = grow.rectangle(W, core)), core)[W],
    K = function(r) vapply(r, pairs_within, 0) / ((1 - exp(-kappa * disc)) / disc)^2
  )
}

models <- list(
  "Poisson 0.03" = list(simulate = function(W) rpoispp(0.03, win = W), K = function(r) pi * r^2),
  "Thomas 0.01, 1.5, 3" = thomas(0.01, 1.5, 3),
  "Thomas 0.005, 3, 6" = thomas(0.005, 3, 6),
  "Thomas 0.003, 6, 10" = thomas(0.003, 6, 10),
  "Matern II 0.05, 2" = matern(0.05, 2),
  "Matern II 0.05, 3" = matern(0.05, 3),
  "Matern II 0.05, 4" = matern(0.05, 4)
)
variants <- list(
  default = list(), direct = list(inversion = "direct"), none = list(correction = "none"),
  `direct, none` = list(inversion = "direct", correction = "none")
)

# Errors by distance, estimator and pattern.
errors <- function(model, side, r) {
  estimate <- function() {
    X <- model$simulate(square(side))
    classical <- Lest(X, r = r, correction = c("border", "isotropic"))
    spectral <- vapply(variants, function(v) do.call(partialL, c(list(X, r = r), v))$ordinary, r)
    cbind(border = classical$border, isotropic = classical$iso, spectral)
  }
  simulate_patterns(patterns, estimate) - sqrt(model$K(r) / pi)
}

print_header(
  "Mean squared error over the border estimator's (root mean squared bias of L)",
  "Model", "Side", "border", "isotropic", names(variants),
  "default / isotropic", "the same, r to 25"
)
for (name in names(models)) {
  for (side in c(100, 200, 300)) {
    r <- seq(0, side / 4, length.out = 513)
    error <- errors(models[[name]], side, r)
    mse <- function(rows) apply(error[rows, , ]^2, 2, mean, na.rm = TRUE)
    whole <- mse(TRUE)
    short <- mse(r <= 25)
    bias <- sqrt(colMeans(apply(error, 1:2, mean, na.rm = TRUE)^2))
    print_row(
      name, side, sprintf("%.2f (%.2f)", whole / whole[["border"]], bias),
      sprintf(
        "%.2f",
        c(whole[["default"]], short[["default"]]) / c(whole[["isotropic"]], short[["isotropic"]])
      )
    )
  }
}
