# Preparing fields for the engine: covering the window, dropping redundant ones, and sampling.

# A gap is a sliver if it is within this share of the window's width, or two pixels, of a value,
sliver_width <- 0.01
# and all gaps together are no more than this share of the window.
sliver_share <- 0.1

cover_window <- function(field, region) {
  as_given <- field$centres
  refuse <- function(share) refuse_gap(field$source, share, as_given, field$steps, region)
  half <- field$steps / 2
  overlap <- pmin(vapply(field$centres, max, 0) + half, region$origin + region$sides) -
    pmax(vapply(field$centres, min, 0) - half, region$origin)
  # A grid in the wrong units could take terabytes to extend.
  if (prod(pmax(overlap, 0)) < region$volume / 4) {
    refuse(1 - prod(pmax(overlap, 0)) / region$volume)
  }
  field <- fit_to_box(field, region)
  field$inside <- cells_inside(region, field$centres, field$steps)
  if (sum(field$inside) < 2) {
    fail(
      "Covariate {.val {field$source}} has {sum(field$inside)} pixel{?s} in the window.",
      i = "Use a finer grid, in the same units as the pattern."
    )
  }
  field$values[!is.finite(field$values)] <- NA
  gap <- mean(is.na(field$values[field$inside]))
  if (gap > 0 && gap <= sliver_share) {
    width <- sliver_width * region$volume^(1 / region$dimension)
    field$values <- fill_gaps(field$values, field$inside, max(2, width / min(field$steps)))
  }
  if (anyNA(field$values[field$inside])) {
    refuse(gap)
  }
  field
}

refuse_gap <- function(name, share, centres, steps, region) {
  own <- Map(function(at, step) range(at) + c(-0.5, 0.5) * step, centres, steps)
  window <- Map(function(origin, side) origin + c(0, side), region$origin, region$sides)
  fail(
    "Covariate {.val {name}} does not cover the window: it has no value on
     {format_percent(share)} of it.",
    x = sprintf("It spans %s. The window spans %s.", describe_extent(own), describe_extent(window)),
    i = "Bring both to the same coordinates and units, fill the gaps, or restrict the pattern to
         where the covariate is known."
  )
}

# Crops or extends a field's grid to the cells that meet the bounding box.
fit_to_box <- function(field, region) {
  index <- lapply(seq_along(field$centres), function(axis) {
    ends <- region$origin[axis] + c(0, region$sides[axis]) - field$centres[[axis]][1]
    ends <- ends / field$steps[axis] + 1
    floor(ends[1] + 0.5 + 1e-6):ceiling(ends[2] - 0.5 - 1e-6)
  })
  check_pixels(prod(lengths(index)))
  known <- Map(function(at, count) replace(at, at < 1 | at > count, NA), index, dim(field$values))
  field$values <- do.call(`[`, c(list(field$values), known, drop = FALSE))
  place <- function(centres, step, at) centres[1] + step * (at - 1)
  field$centres <- Map(place, field$centres, field$steps, index)
  field
}

# Gives missing cells the mean of their known neighbours, `depth` times over.
fill_gaps <- function(values, inside, depth) {
  shape <- dim(values)
  steps <- rep(list(-1:1), length(shape))
  offsets <- as.matrix(expand.grid(steps))
  for (step in seq_len(depth)) {
    gaps <- which(is.na(values) & inside, arr.ind = TRUE)
    neighbours <- function(offset) values[t(pmin(pmax(t(gaps) + offset, 1), shape))]
    if (nrow(gaps) > 0) {
      values[gaps] <- rowMeans(matrix(apply(offsets, 1, neighbours), nrow(gaps)), na.rm = TRUE)
    }
  }
  values
}

standardise_field <- function(field) {
  values <- field$values[field$inside]
  centre <- mean(values)
  half_range <- max(abs(values - centre))
  # A range within rounding of the values themselves is a constant.
  half_range <- if (half_range > 1e-13 * max(abs(values))) half_range else Inf
  field$values <- (field$values - centre) / half_range
  field$scale <- half_range * prod(field$steps)
  field
}

# Drops fields that are constant, or linear in earlier ones on the same grid. The engine would
# cope with them, but they would change the default number of tapers.
independent_fields <- function(fields) {
  grids <- lapply(fields, `[[`, "centres")
  keep <- logical(length(fields))
  for (grid in unique(grids)) {
    members <- which(vapply(grids, identical, NA, grid))
    columns <- lapply(fields[members], function(field) field$values[field$inside])
    decomposition <- qr(do.call(cbind, columns), tol = 1e-6)
    keep[members[decomposition$pivot[seq_len(decomposition$rank)]]] <- TRUE
  }
  fields[keep]
}

# The field on a grid that is fine enough for `kmax`. Whole parts of its own pixels keep every step
# in its place, so that the transform is the stepped field's own, but for a smooth factor.
refine_field <- function(field, region, kmax) {
  parts <- ceiling(2 * kmax * field$steps - 1e-6)
  if (all(parts <= 1)) {
    return(field)
  }
  counts <- if (field$stepped) parts * lengths(field$centres) else
    ceiling(region$sides / pmin(field$steps, 0.5 / kmax) - 1e-6)
  check_limit(prod(counts), "covariate pixels", "Lower {.arg kmax}.")
  extent <- list(
    origin = vapply(field$centres, min, 0) - field$steps / 2,
    sides = field$steps * lengths(field$centres)
  )
  grid <- box_grid(if (field$stepped) extent else region, counts)
  values <- resample_field(field, grid) * prod(grid$steps / field$steps)
  field[c("centres", "steps", "values")] <- list(grid$centres, grid$steps, values)
  field$inside <- cells_inside(region, grid$centres, grid$steps)
  field
}

# A field's values at the centres of another grid: its own pixel's, or by linear interpolation.
# Where it has none, which is outside the window, they are its mean, 0.
resample_field <- function(field, grid) {
  known <- !is.na(field$values)
  take <- function(values) {
    for (axis in seq_along(grid$centres)) {
      from <- field$centres[[axis]]
      place <- (grid$centres[[axis]] - from[1]) / field$steps[axis] + 1
      place <- pmin(pmax(if (field$stepped) round(place) else place, 1), length(from))
      rows <- matrix(values, length(from))
      values <- t(
        rows[floor(place), , drop = FALSE] * (1 - place %% 1) +
          rows[ceiling(place), , drop = FALSE] * (place %% 1)
      )
    }
    array(values, lengths(grid$centres))
  }
  known_share <- if (all(known)) 1 else pmax(take(known), 1e-12)
  take(replace(field$values, !known, 0)) / known_share
}

# The engine takes a field as points at the pixel centres. Their strengths are the pixels'
# integrals over the field's `scale`, which keeps them within single precision in any units.
field_points <- function(field, turn) {
  cells <- which(field$inside)
  list(
    coords = turn_coords(cell_coords(field$centres, cells), turn),
    strengths = as.vector(field$values[cells]),
    nyquist = 0.5 / if (is.null(turn)) field$steps else rep(sqrt(sum(field$steps^2)), 2)
  )
}
