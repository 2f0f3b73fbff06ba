# Arrays on regular grids in one to three dimensions, with x as the first axis.

# The distance from the origin of each node of a grid.
grid_norms <- function(axes) {
  squares <- lapply(axes, function(at) at^2)
  array(sqrt(Reduce(function(a, b) outer(a, b, "+"), squares)), lengths(axes))
}

# The coordinates of some cells, one vector for each axis.
cell_coords <- function(centres, cells) {
  index <- arrayInd(cells, lengths(centres))
  lapply(seq_along(centres), function(axis) centres[[axis]][index[, axis]])
}

# An image in the plane, and a table of coordinates and values in other dimensions.
grid_result <- function(values, centres, units = NULL, prefix = "") {
  if (length(centres) == 2) {
    return(spatstat.geom::im(t(values), centres[[1]], centres[[2]], unitname = units))
  }
  cbind(grid_table(centres, prefix), value = as.vector(values))
}

grid_table <- function(centres, prefix = "") {
  names(centres) <- paste0(prefix, c("x", "y", "z")[seq_along(centres)])
  expand.grid(centres, KEEP.OUT.ATTRS = FALSE)
}

# Images, as a list that spatstat plots side by side, or else the plain list.
grid_results <- function(results) {
  if (spatstat.geom::is.im(results[[1]])) spatstat.geom::as.solist(results) else results
}

# At most `count` places, evenly spread, among `total`.
even_sample <- function(total, count) {
  if (total <= count) seq_len(total) else round(seq(1, total, length.out = count))
}

# A quotient that is 0 where there is nothing to divide by, as at the distance 0.
standardise <- function(deviations, error) deviations / ifelse(error > 0, error, Inf)
