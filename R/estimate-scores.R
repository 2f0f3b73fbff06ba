# The size of an association: the log of the pairs observed over the pairs predicted.

# A linear prediction can fall below nothing, so it is held at this share of chance.
least_predicted <- 0.1

# Scores are read at this many spacings by default: about the nearest dozen neighbours.
score_spacings <- 2

# From the relative excesses, and the pairs expected by `chance`.
pair_tally <- function(excess, ordinary, chance) {
  list(
    observed = chance * pmax(1 + ordinary, 0),
    predicted = chance * pmax(1 + ordinary - excess, least_predicted)
  )
}

# One more pair on each side keeps it finite for rare and for segregated types.
tally_score <- function(tally) log((tally$observed + 1) / (tally$predicted + 1))

# Against space, the pairs expected within each distance. `i` and `j` are names of types.
chance_pairs <- function(r, i, j, settings) {
  within <- sector_share(settings$sector) * ball_volume(r, settings$dimension)
  outer(within, unname(as.double(settings$counts[i]) * settings$counts[j]) / settings$volume)
}

# The tally of each pair of a `partialPairs` at one distance, between those that it has.
tally_at <- function(x, r, which) {
  settings <- x$settings
  grid <- x$r
  step <- findInterval(r, grid, all.inside = length(grid) > 1)
  rows <- unique(pmin(step + 0:1, length(grid)))
  shares <- if (length(rows) == 1) 1 else rev(abs(grid[rows] - r)) / diff(grid[rows])
  chance <- x$chance[rows, , drop = FALSE] %||% chance_pairs(grid[rows], x$i, x$j, settings)
  excess <- function(curves) {
    curves <- curves[rows, , drop = FALSE]
    level <- independent_level(grid[rows], settings)
    covariance <- switch(settings$fun,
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
    standardise(covariance, level)
  }
  tally <- c(pair_tally(excess(x[[which]]), excess(x$ordinary), chance), list(chance = chance))
  lapply(tally, function(counts) colSums(counts * shares))
}

# A distance that is asked for must be among those estimated, and the default is brought there.
choose_score_distance <- function(r, grid, spacing) {
  if (is.null(r)) {
    return(min(max(signif(score_spacings * spacing, 2), min(grid)), max(grid)))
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
