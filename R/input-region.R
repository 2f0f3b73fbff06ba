# A region is a window as the engine sees it: a bounding box, and for other shapes the boundary.

as_region <- function(W) {
  if (inherits(W, c("box3", "boxx"))) {
    ranges <- as.list(spatstat.geom::as.boxx(W)$ranges)
    if (length(ranges) > 3) {
      fail("Patterns can have one to three dimensions, not {length(ranges)}.")
    }
    return(new_region(W, ranges))
  }
  if (!spatstat.geom::is.owin(W)) {
    fail("{.arg W} must be a window or a point pattern.", x = "It is {describe_value(W)}.")
  }
  if (W$type == "rectangle") {
    return(new_region(W, list(W$xrange, W$yrange)))
  }
  edges <- if (W$type == "mask") mask_edges(W) else polygon_edges(W)
  if (length(edges) == 0) {
    fail("The window is empty.", i = "Give the pattern a window that holds its points.")
  }
  new_region(W, list(range(edges[c(1, 3), ]), range(edges[c(2, 4), ])), edges)
}

# `edges` has a column (x0, y0, x1, y1) for each edge, with the window on its left.
new_region <- function(W, ranges, edges = NULL) {
  origin <- vapply(unname(ranges), function(ends) as.double(ends[1]), 0)
  sides <- vapply(unname(ranges), function(ends) as.double(ends[2]), 0) - origin
  if (!all(is.finite(sides) & sides > 1e-30 & sides < 1e30) || max(sides) > 1e6 * min(sides)) {
    fail(
      "The window's sides, {format_number(sides)}, are too small, large or unequal to work with.",
      i = "Give the pattern a window of some width, with the same units on each axis."
    )
  }
  fill <- 1
  if (!is.null(edges)) {
    edges <- (edges - origin) / sides
    fill <- sum((edges[1, ] + edges[3, ]) * (edges[4, ] - edges[2, ])) / 2
  }
  if (fill <= 0) {
    fail("The window has no area.", i = "List the vertices of outer boundaries anticlockwise.")
  }
  is_box <- abs(fill - 1) < 1e-9
  list(
    window = W, dimension = length(sides), origin = origin, sides = sides, is_box = is_box,
    edges = if (is_box) numeric(0) else edges, volume = fill * prod(sides)
  )
}

polygon_edges <- function(W) {
  x <- lapply(W$bdry, `[[`, "x")
  y <- lapply(W$bdry, `[[`, "y")
  check_limit(sum(lengths(x)), "boundary edges", "Simplify the window with {.fn simplify.owin}.")
  following <- function(rings) unlist(lapply(rings, function(ring) c(ring[-1], ring[1])))
  rbind(unlist(x), unlist(y), following(x), following(y))
}

mask_edges <- function(W) {
  x <- W$xcol[1] + W$xstep * (0:W$dim[2] - 0.5)
  y <- W$yrow[1] + W$ystep * (0:W$dim[1] - 0.5)
  # Steps between neighbouring rows, as (line, start, end), directed by which side is inside.
  steps <- function(inside) {
    change <- rbind(inside, FALSE) - rbind(FALSE, inside)
    at <- which(change != 0, arr.ind = TRUE)
    list(line = at[, 1], start = at[, 2] + (change[at] < 0), end = at[, 2] + (change[at] > 0))
  }
  flat <- steps(W$m)
  upright <- steps(t(W$m))
  check_limit(length(flat$line) + length(upright$line), "boundary edges", "Use a coarser mask.")
  cbind(
    rbind(x[flat$start], y[flat$line], x[flat$end], y[flat$line]),
    rbind(x[upright$line], y[upright$end], x[upright$line], y[upright$start])
  )
}

# Whether each cell of a regular grid has its centre in the region. The array's first axis is x.
cells_inside <- function(region, centres, steps) {
  grid <- list(centres = centres, steps = steps)
  array(core("Inside", region = region, grid = grid), lengths(centres))
}

# About `cells` nearly cubic cells that tile the bounding box.
region_grid <- function(region, cells) {
  step <- (prod(region$sides) / cells)^(1 / region$dimension)
  box_grid(region, pmax(2, round(region$sides / step)))
}

box_grid <- function(region, counts) {
  steps <- region$sides / counts
  along <- function(origin, step, count) origin + step * (seq_len(count) - 0.5)
  list(centres = Map(along, region$origin, steps, counts), steps = steps)
}

# spatstat counts a unit with no name as compatible with any.
same_units <- function(a, b) {
  spatstat.geom::compatible(spatstat.geom::unitname(a), spatstat.geom::unitname(b))
}

ball_volume <- function(r, dimension) c(2, pi, 4 * pi / 3)[dimension] * r^dimension

ball_radius <- function(volume, dimension) {
  sign(volume) * (abs(volume) / ball_volume(1, dimension))^(1 / dimension)
}
