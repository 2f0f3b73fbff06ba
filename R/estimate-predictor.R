# The best linear predictor of one type from the adjusters, in the wavenumber domain.

# Half the usual spacing keeps one edge of the window from predicting the opposite one.
predictor_dk_multiple <- 0.5

predictor_analysis <- function(X, i, given, arguments, unused) {
  options <- read_options(arguments, c("r", "sector", "debias", unused))
  analysis <- map_analysis(X, i, i, given, options, predictor_dk_multiple)
  if (!is.null(options$kmax)) {
    return(analysis)
  }
  with_kmax(analysis, min(analysis$kmax, affordable_kmax(analysis)))
}

# Every coefficient is kept, so a large pattern's default `kmax` is what half the budget holds.
affordable_kmax <- function(analysis) {
  nodes <- memory_budget() / (64 * (3 * length(analysis$adjusters) + 1))
  max((nodes * prod(analysis$dk / 2))^(1 / length(analysis$dk)), min(analysis$dk))
}

# For each adjuster, its smoothed `coefficients` and its own centred `transforms`. The default
# smoothing is the best for the `target`, which is "intensity" or "kernel".
fit_predictor <- function(analysis, target = "intensity") {
  maps <- estimate_maps(rust_predictor, analysis)
  norms <- grid_norms(maps$wavenumbers)
  fit <- function(first, adjuster) {
    raw <- maps$map(first)
    transform <- maps$map(first + 2)
    importance <- if (target == "intensity") Mod(transform)^2 else 1
    noise <- importance * Re(maps$map(first + 1))
    # A type's kernel is read near its peak, where bias matters more than noise over all the lags.
    lighter <- if (target == "kernel" && adjuster <= length(analysis$counts)) 0.5 else 1
    bw <- analysis$options$bw %||%
      (lighter * least_risk_bandwidth(importance * Mod(raw)^2, noise, norms, analysis))
    list(coefficients = raw * low_pass(norms, bw), transform = transform, bw = bw)
  }
  fits <- Map(fit, 3 * seq_along(analysis$adjusters) - 2, analysis$adjusters)
  settings <- pair_settings(analysis_settings(analysis), pair_names(analysis)[, 1])
  list(
    coefficients = lapply(fits, `[[`, "coefficients"), transforms = lapply(fits, `[[`, "transform"),
    wavenumbers = maps$wavenumbers, intensity = maps$intensities[analysis$pairs[1]],
    settings = c(
      settings, list(bw = stats::setNames(vapply(fits, `[[`, 0, "bw"), adjuster_names(analysis)))
    )
  )
}

adjuster_names <- function(analysis) {
  c(names(analysis$counts), vapply(analysis$fields, `[[`, "", "name"))[analysis$adjusters]
}

# Flat at low wavenumbers, unlike a Gaussian, so that it removes noise without widening the kernel.
low_pass <- function(k, bw) exp(-(2 * pi * bw * k)^4 / 4)

# A smooth covariate's coefficients are wildly noisy where it has no power. Overstating the noise
# by this factor keeps a chance excess there from passing for signal.
noise_margin <- 1.25

# Minimises an estimate of the mean squared error, from the coefficients' `power` and `noise`.
least_risk_bandwidth <- function(power, noise, norms, analysis) {
  known <- !is.na(power)
  ring_of <- round(norms[known] / min(analysis$dk))
  rings <- rowsum(cbind(power[known], noise[known]), ring_of)
  k <- as.numeric(rownames(rings)) * min(analysis$dk)
  signal <- rings[, 1] - noise_margin * rings[, 2]
  risk <- function(bw) {
    kept <- low_pass(k, bw)
    sum(kept^2 * rings[, 1] - 2 * kept * signal)
  }
  ends <- log(c(analysis$kmax, 2 * min(analysis$dk)))
  cutoffs <- exp(seq(ends[1], ends[2], length.out = 60))
  candidates <- c(0, 1 / (2 * pi * cutoffs))
  candidates[which.min(vapply(candidates, risk, 0))]
}

# The predicted intensity on a grid that tiles the bounding box.
predict_intensity <- function(predictor, analysis, grid) {
  values <- array(predictor$intensity, lengths(grid$centres))
  types <- analysis$adjusters <= length(analysis$counts)
  if (any(types)) {
    transform <- Reduce(`+`, Map(`*`, predictor$coefficients[types], predictor$transforms[types]))
    from_corner <- Map(`-`, grid$centres, analysis$region$origin)
    values <- values + inverse_transform(transform, predictor$wavenumbers, analysis$dk, from_corner)
  }
  if (all(types)) values else values + covariate_share(values, analysis, grid)
}

# What the covariates add to a prediction, by least squares on the grid.
#
# A smooth covariate has no power at most wavenumbers, so its kernel is unknown there, and the
# window's edge would turn that noise into huge swings. So its kernel is held to two shapes: its
# value at the place, and its mean nearby.
covariate_share <- function(predicted, analysis, grid) {
  region <- analysis$region
  inside <- cells_inside(region, grid$centres, grid$steps)
  bell <- function(at) stats::dnorm(outer(at, at, "-"), sd = analysis$tapers$range / 4)
  bells <- lapply(grid$centres, bell)
  support <- along_axes(inside, bells)
  shapes <- function(field) {
    values <- resample_field(field, grid) * inside
    cbind(c(values), if (!field$stepped) c(along_axes(values, bells) / pmax(support, 1e-300)))
  }
  design <- do.call(cbind, c(1, lapply(analysis$fields, shapes)))
  own <- unclass(analysis$type) == analysis$pairs[1]
  cells <- grid_values_at(
    c(grid, list(values = array(seq_along(inside), dim(inside)))), lapply(analysis$coords, `[`, own)
  )
  totals <- rowsum((analysis$weights %||% rep(1, length(own)))[own], cells)
  observed <- replace(0 * predicted, as.integer(rownames(totals)), totals / prod(grid$steps))
  fit <- stats::lm.fit(design[inside, ], (observed - predicted)[inside], tol = 1e-3)
  array(design %*% replace(fit$coefficients, is.na(fit$coefficients), 0), dim(predicted))
}

# Fine enough for the detail that smoothing has left.
intensity_grid <- function(predictor, analysis) {
  region <- analysis$region
  finest <- min(analysis$kmax, 1 / (4 * min(predictor$settings$bw, Inf)))
  nodes <- min(
    max(4 * finest * region$volume^(1 / region$dimension), 128), most_nodes[region$dimension]
  )
  region_grid(region, nodes^region$dimension)
}

# An analysis that was made for curves, on the lattice that prediction needs.
for_prediction <- function(analysis) {
  analysis$options[c("dk", "bw")] <- list(NULL)
  analysis <- with_lattice(analysis, predictor_dk_multiple)
  with_kmax(analysis, min(analysis$kmax, affordable_kmax(analysis)))
}

# One type's predicted `values` on a `grid`, and the `settings`.
predicted_intensity <- function(type, analysis) {
  analysis$pairs[] <- type
  predictor <- fit_predictor(analysis)
  grid <- intensity_grid(predictor, analysis)
  list(
    grid = grid, values = predict_intensity(predictor, analysis, grid),
    settings = predictor$settings
  )
}
