# From the engine's covariances to K, L, C and the pair correlation.

# spatstat's rule for K, in any dimension, at the mean intensity of the types.
default_rmax <- function(region, counts) {
  crowded <- ball_radius(1000 * region$volume / mean(counts[counts > 0]), region$dimension)
  min(min(region$sides) / 4, crowded)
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

curve_settings <- function(analysis, fun) {
  bw <- if (fun == "pcf") analysis$options$bw %||% default_bandwidth(analysis)
  c(list(fun = fun, bw = bw), analysis_settings(analysis))
}

# Covariances (distances by pairs), each pair's `product` of intensities, and the `analysis`.
estimate_covariances <- function(analysis, fun, r) {
  check_pair_memory(analysis, r)
  covariances(analysis, fun, r)
}

check_pair_memory <- function(analysis, r) {
  check_memory(
    32 * length(r) * as.double(ncol(analysis$pairs)),
    "Report fewer {.arg types}, or use fewer distances {.arg r}."
  )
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

# The partial and ordinary summaries of every pair of an analysis. If they are `counted`, there are
# also the `pair.counts` at some round distances.
estimate_curves <- function(analysis, fun, r = choose_distances(analysis), counted = FALSE) {
  round_r <- if (counted) round_distances(own_settings(analysis)$spacing, r)
  all_r <- sort(union(r, round_r))
  whole <- estimate_covariances(analysis, fun, all_r)
  at <- function(wanted) {
    by_distance <- if (counted) intersect(c("partial", "ordinary", "chance"), names(whole))
    rows <- match(wanted, all_r)
    replace(whole, by_distance, lapply(whole[by_distance], function(all) all[rows, , drop = FALSE]))
  }
  result <- at(r)
  if (counted) {
    result$pair.counts <- c(counts_of_estimate(at(round_r), round_r), list(r = round_r))
  }
  for (column in c("partial", "ordinary")) {
    result[[column]] <- summarise(result[[column]], result$product, r, result$settings)
  }
  c(result, list(r = r, theo = theoretical(r, result$settings)))
}
