# The size of an association: the pairs of points that are observed, and those that are predicted.

count_names <- c("observed", "predicted", "chance")

# One more pair on each side keeps the ratio finite, and gives it the sign of the difference.
log_ratio <- function(counts) log((counts$observed + 1) / (counts$predicted + 1))

# The pairs `observed`, `predicted` and expected by `chance`, each by distance and pair. `curves`
# are the partial and ordinary covariances over the product of the intensities.
pair_counts <- function(curves, chance, r, settings) {
  in_pairs <- function(covariance) chance * standardise(covariance, independent_level(r, settings))
  observed <- chance + in_pairs(curves$ordinary)
  list(observed = observed, predicted = observed - in_pairs(curves$partial), chance = chance)
}

# Against space, the pairs expected within each distance. `i` and `j` are names of types.
chance_pairs <- function(r, i, j, settings) {
  within <- sector_share(settings$sector) * ball_volume(r, settings$dimension)
  outer(within, unname(as.double(settings$counts[i]) * settings$counts[j]) / settings$volume)
}

# The counts of a `partialPairs` that kept only its curves, at some `rows` of its distances.
counts_from_curves <- function(x, rows = seq_along(x$r)) {
  settings <- x$settings
  r <- x$r[rows]
  chance <- x$chance[rows, , drop = FALSE] %||% chance_pairs(r, x$i, x$j, settings)
  level <- independent_level(r, settings)
  covariance <- function(curves) {
    curves <- curves[rows, , drop = FALSE]
    switch(settings$fun,
      # Format 1 did not keep the intensities' product.
      C = if (is.null(x$product)) {
        standardise(curves * level * settings$volume, chance)
      } else {
        curves / rep(x$product, each = length(rows))
      },
      L = sector_share(settings$sector) * sign(curves) *
        ball_volume(abs(curves), settings$dimension) - level,
      curves - level
    )
  }
  pair_counts(lapply(unclass(x)[c("partial", "ordinary")], covariance), chance, r, settings)
}

# The place of a distance among some, allowing for rounding, or NA.
place_of <- function(r, distances) match(TRUE, abs(distances - r) <= 1e-12 * r)

has_counts_at <- function(x, r) !is.na(place_of(r, c(x$r, x$pair.counts[["r"]])))

# The counts of each pair of a `partialPairs` at one distance, or between the two nearest that it
# has.
counts_at <- function(x, r, which) {
  row <- place_of(r, x$pair.counts[["r"]])
  counts <- if (is.na(row)) {
    step <- findInterval(r, x$r, all.inside = length(x$r) > 1)
    rows <- unique(pmin(step + 0:1, length(x$r)))
    shares <- if (length(rows) == 1) 1 else rev(abs(x$r[rows] - r)) / diff(x$r[rows])
    lapply(counts_from_curves(x, rows), function(near) colSums(near * shares))
  } else {
    lapply(x$pair.counts[count_names], function(all) all[row, ])
  }
  predicted <- if (which == "partial") counts$predicted else counts$chance
  # The neighbour model gave the predictions of format 4, and those needed no floor.
  if (!isTRUE(x$settings$adjusted) || x$settings$format > 4) {
    predicted <- prediction_as_divisor(predicted, counts$chance)
  }
  lapply(list(observed = counts$observed, predicted = predicted, chance = counts$chance), pmax, 0)
}

# A linear prediction can fall below nothing, so as a divisor it is held at a share of chance.
prediction_as_divisor <- function(predicted, chance) {
  pmax(predicted, rust_constants()$least_predicted * chance)
}

# A distance that is asked for must be among those estimated, and the default is brought there.
choose_score_distance <- function(r, grid, spacings) {
  if (is.null(r)) {
    return(min(max(core("ScoreDistance", spacings = spacings), min(grid)), max(grid)))
  }
  r <- check_number(r, "r", open = TRUE)
  if (r < min(grid) || r > max(grid)) {
    fail(
      "{.arg r} is {format_number(r)}, and the curves run from {format_number(min(grid))} to
       {format_number(max(grid))}.",
      i = "Choose a distance between those, or estimate again with a larger {.arg rmax}."
    )
  }
  r
}
