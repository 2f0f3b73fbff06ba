# Windows drawn around points. Each holds every point.

draw_window <- function(coords, style, gap) {
  ends <- vapply(coords, function(x) c(min(x), max(x)), c(0, 0))
  x <- coords[[1]]
  y <- coords[[2]]
  if (length(coords) == 3 && style != "box") {
    fail("In three dimensions, the only {.arg window} that can be drawn is {.val box}.")
  }
  if (any(ends[1, ] == ends[2, ]) || style != "box" && length(grDevices::chull(x, y)) < 3) {
    fail(
      "No window can be drawn around {length(x)} point{?s} on one line or plane.",
      i = "Give the {.arg window}, or leave such an image out.", class = "partialK_flat"
    )
  }
  switch(style,
    box = box_window(c(ends)),
    convex = convex_window(x, y),
    outline = outline_window(x, y, gap)
  )
}

# Slightly enlarged, so that rounding cannot put a corner point outside.
convex_window <- function(x, y) {
  corners <- rev(grDevices::chull(x, y))
  enlarge <- function(at) mean(at) + (at - mean(at)) * (1 + 1e-6)
  hull <- list(x = enlarge(x[corners]), y = enlarge(y[corners]))
  spatstat.geom::owin(poly = hull, check = FALSE)
}

# What is left after removing every empty disc of diameter `gap`, with a margin around the points.
outline_window <- function(x, y, gap) {
  places <- unique(complex(real = x, imaginary = y))
  neighbours <- min(10, length(places) - 1)
  distances <- spatstat.geom::nndist(Re(places), Im(places), k = neighbours)
  # The spacing of a Poisson pattern that has this quantile of the distance to that neighbour.
  spacing_at <- function(level) {
    stats::quantile(distances, level, names = FALSE) * sqrt(pi / stats::qgamma(level, neighbours))
  }
  # A gap must be unlikely even among the sparsest points, apart from a few strays. Otherwise a
  # sparse region would shrink to islands, whose points would then seem to attract each other.
  sparse <- spacing_at(1 - min(max(10 / length(places), 0.002), 0.1))
  # The largest empty disc that chance leaves has about log(n) + log(log(n)) expected points.
  radius <- if (is.null(gap)) sparse * sqrt((log(length(places)) + 6) / pi) else gap / 2
  margin <- min(0.4 * spacing_at(0.5), radius / 2)

  padded <- function(at) range(at) + c(-1.2, 1.2) * radius
  frame <- spatstat.geom::owin(padded(x), padded(y))
  sides <- spatstat.geom::sidelengths(frame)
  step <- max(margin / 2, sqrt(prod(sides)) / 2048, max(sides) / 2^15)
  points <- spatstat.geom::ppp(x, y, window = frame, check = FALSE)
  distances <- spatstat.geom::distmap(points, dimyx = rev(ceiling(sides / step)))
  centres <- spatstat.geom::levelset(distances, radius, ">")
  inside <- spatstat.geom::distmap(centres)$v > radius - margin | distances$v < margin
  occupied <- spatstat.geom::nearest.raster.point(x, y, centres)
  inside[cbind(occupied$row, occupied$col)] <- TRUE

  with_border <- function(used) {
    ends <- range(which(used)) + c(-1, 1)
    max(1, ends[1]):min(length(used), ends[2])
  }
  rows <- with_border(rowSums(inside) > 0)
  columns <- with_border(colSums(inside) > 0)
  spatstat.geom::owin(
    range(distances$xcol[columns]) + c(-0.5, 0.5) * distances$xstep,
    range(distances$yrow[rows]) + c(-0.5, 0.5) * distances$ystep,
    mask = inside[rows, columns, drop = FALSE]
  )
}
