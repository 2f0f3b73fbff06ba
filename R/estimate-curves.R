# From the engine's covariances to K, L, C and the pair correlation.

# The default bandwidth of the pair correlation, in multiples of 1 / kmax. The spectrum is then
# damped to a few per cent where it is cut off, so the curve does not ring.
damping <- 0.4

# spatstat's rule for K, in any dimension, at the mean intensity of the types.
default_rmax <- function(region, counts) {
  crowded <- ball_radius(1000 * region$volume / mean(counts[counts > 0]), region$dimension)
  min(min(region$sides) / 4, crowded)
}

usual_distances <- function(analysis) {
  if (on_labels(analysis)) {
    return(seq(0, label_defaults[["rmax"]] * analysis$spacing, length.out = 129))
  }
  seq(0, default_rmax(analysis$region, analysis$counts), length.out = 513)
}

# The user's distances, or the `usual` ones, stretched to any `rmax`.
choose_distances <- function(analysis, usual = usual_distances(analysis)) {
  options <- analysis$options
  r <- options[["r"]] %||% usual
  if (is.null(options[["r"]]) && !is.null(options$rmax %||% options$nrval)) {
    rmax <- options$rmax %||% max(usual)
    r <- seq(usual[1] / max(usual) * rmax, rmax, length.out = options$nrval %||% length(usual))
  }
  diameter <- sqrt(sum(analysis$region$sides^2))
  if (max(r) > 100 * diameter) {
    fail(
      "The distances reach {format_number(max(r))}, and the window is only
       {format_number(diameter)} across.",
      i = "Give {.arg r} or {.arg rmax} in the pattern's units."
    )
  }
  r
}

default_bandwidth <- function(analysis) {
  if (on_labels(analysis)) {
    return(label_defaults[["bw"]] * analysis$spacing)
  }
  # Close pairs allow a narrower one, of a tenth of the spacing of an average type.
  region <- analysis$region
  narrow <- 0.1 * (region$volume / mean(analysis$counts))^(1 / region$dimension)
  min(damping / analysis$kmax, if (!is.null(analysis$reach)) narrow)
}

curve_settings <- function(analysis, fun) {
  bw <- if (fun == "pcf") analysis$options$bw %||% default_bandwidth(analysis)
  c(list(fun = fun, bw = bw), analysis_settings(analysis))
}

# Covariances (distances by pairs), each pair's `product` of intensities, and the `analysis`.
estimate_covariances <- function(analysis, fun, r, blocks = 0) {
  check_memory(
    32 * length(r) * as.double(ncol(analysis$pairs)),
    "Report fewer {.arg types}, or use fewer distances {.arg r}."
  )
  if (on_labels(analysis)) {
    return(label_covariances(analysis, fun, r, blocks))
  }
  settings <- curve_settings(analysis, fun)
  request <- engine_request(analysis, r, settings$bw)
  result <- run_engine(rust_curves, engine_job(analysis), request, as.double(analysis$reach))
  dim(result$partial) <- dim(result$ordinary) <- c(length(r), ncol(analysis$pairs))
  usable <- usable_intensities(analysis, result$intensities)
  result$product <- usable[analysis$pairs[1, ]] * usable[analysis$pairs[2, ]]
  c(result, list(settings = settings, analysis = analysis))
}

usable_intensities <- function(analysis, intensities) {
  counts <- analysis$counts
  intensities <- intensities[seq_along(counts)]
  unseen <- intensities < 1e-6 * counts / analysis$region$volume
  flagged <- intersect(names(counts)[unseen & counts >= 2], analysis$reported)
  if (length(flagged) > 0) {
    caution(
      "The curves of {.val {flagged}} are NA: the tapers give {?its/their} points no weight.",
      i = "This happens when a type lies only on the window's edge. Enlarge the window."
    )
  }
  replace(intensities, unseen | counts < 2, NA)
}

# With no association: K, or for the pair correlation 1.
independent_level <- function(r, settings) {
  if (settings$fun == "pcf") {
    return(rep(1, length(r)))
  }
  sector_share(settings$sector) * ball_volume(r, settings$dimension)
}

# The summary function for covariances with distances down the rows. It never falls as they rise.
summarise <- function(covariance, product, r, settings) {
  level <- covariance / rep(product, each = length(r)) + independent_level(r, settings)
  switch(settings$fun,
    C = replace(covariance, is.na(level), NA),
    L = ball_radius(level / sector_share(settings$sector), settings$dimension),
    level
  )
}

theoretical <- function(r, settings) {
  if (settings$fun == "L") r else summarise(0 * r, 1, r, settings)
}

# The partial and ordinary summaries of every pair of an analysis, and their `pair.counts` if these
# are `counted`.
estimate_curves <- function(analysis, fun, r = choose_distances(analysis), counted = FALSE) {
  result <- estimate_covariances(analysis, fun, r)
  if (counted) {
    names <- pair_names(analysis)
    chance <- result$chance %||% chance_pairs(r, names[1, ], names[2, ], result$settings)
    relative <- lapply(result[c("partial", "ordinary")], `/`, rep(result$product, each = length(r)))
    result$pair.counts <- pair_counts(relative, chance, r, result$settings)
  }
  for (column in c("partial", "ordinary")) {
    result[[column]] <- summarise(result[[column]], result$product, r, result$settings)
  }
  c(result, list(r = r, theo = theoretical(r, result$settings)))
}
