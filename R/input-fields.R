# Preparing fields for the engine: covering the window, scaling them, and dropping redundant ones.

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
