# Giving a table's points their window.

windowed_pattern <- function(table, window, gap) {
  coords <- table$coords
  drawn <- is.character(window)
  window <- if (drawn) {
    draw_window(coords, check_choice(window, "window", c("box", "convex", "outline")), gap)
  } else {
    as_window(window, length(coords))
  }
  if (!drawn) {
    table <- table_rows(table, rows_inside(coords, window))
  }
  if (isTRUE(table$crs$metres)) {
    spatstat.geom::unitname(window) <- c("metre", "metres")
  }
  # On the window it outlives spatstat's subsetting of the points.
  attr(window, "crs") <- table$crs$wkt
  at <- table$coords
  marks <- if (ncol(table$marks) == 1) table$marks[[1]] else table$marks
  X <- if (length(at) == 3) {
    spatstat.geom::pp3(at[[1]], at[[2]], at[[3]], window, marks = marks)
  } else {
    spatstat.geom::setmarks(checked_ppp(at[[1]], at[[2]], window), marks)
  }
  structure(X, type = names(marks)[1])
}

# ppp() would look for missing values again, which takes as long as a quarter of reading them.
checked_ppp <- function(x, y, window) {
  X <- spatstat.geom::ppp(window = window)
  parts <- unclass(X)
  parts[c("n", "x", "y")] <- list(length(x), x, y)
  structure(parts, class = class(X))
}

rows_inside <- function(coords, window) {
  inside <- if (length(coords) == 3) {
    within <- function(x, ends) x >= ends[1] & x <= ends[2]
    Reduce(`&`, Map(within, coords, unclass(window)[c("xrange", "yrange", "zrange")]))
  } else {
    spatstat.geom::inside.owin(coords[[1]], coords[[2]], window)
  }
  if (!any(inside)) {
    fail(
      "No point lies in {.arg window}.",
      x = "The points span {describe_extent(lapply(coords, range))}.",
      i = "Check that it has the units and origin of the table."
    )
  }
  if (!all(inside)) {
    caution("Dropped {sum(!inside)} point{?s} outside {.arg window}.")
  }
  which(inside)
}

describe_extent <- function(ranges) {
  along <- function(ends) paste(format_number(ends, 7), collapse = " to ")
  paste(c("x", "y", "z")[seq_along(ranges)], vapply(ranges, along, ""), collapse = " and ")
}

# From the two ends of each side in turn.
box_window <- function(ends) {
  if (length(ends) == 6) spatstat.geom::as.box3(ends) else spatstat.geom::owin(ends[1:2], ends[3:4])
}

as_window <- function(window, dimension) {
  if (inherits(window, if (dimension == 3) "box3" else "owin")) {
    return(window)
  }
  if (rlang::is_bare_numeric(window, 2 * dimension)) {
    ends <- matrix(check_number(window, "window", -Inf, lengths = 2 * dimension), 2)
    if (all(ends[1, ] < ends[2, ])) {
      return(box_window(c(ends)))
    }
  }
  if (inherits(window, c("sf", "sfc", "sfg")) && dimension == 2) {
    need_package("sf", "to read this window")
    shapes <- as_planar(sf::st_geometry(window), "window")
    if (length(shapes) > 0 && all(sf::st_is(shapes, c("POLYGON", "MULTIPOLYGON")))) {
      valid <- sf::st_make_valid(sf::st_zm(shapes))
      return(spatstat.geom::as.owin(sf::st_union(valid)))
    }
  }
  fail(
    "{.arg window} must be an {.cls owin}, an {.pkg sf} polygon, {.code c(xmin, xmax, ymin, ymax)},
     or {.or {.val {c('box', 'convex', 'outline')}}}.",
    x = "It is {describe_value(window)}.",
    i = if (dimension == 3) "In three dimensions it is a {.cls box3}, six numbers, or {.val box}."
  )
}

# A few points that lie far from the rest would stretch a drawn window.
remark_on_strays <- function(table, images) {
  strays_in <- function(rows) {
    coords <- if (length(images) > 1) lapply(table$coords, `[`, rows) else table$coords
    rows[ask_input("StrayPoints", coords = coords)]
  }
  strays <- unlist(lapply(images, strays_in), use.names = FALSE)
  if (length(strays) > 0) {
    caution(
      "{cli::qty(length(strays))}Row{?s} {as.character(table$row[strays])} {?lies/lie} far from the
       rest.",
      i = "The first is at ({toString(signif(vapply(table$coords, `[`, 0, strays[1]), 7))}).
           Correct it if it is an error.",
      i = "Against space it would stretch the window, so give the true {.arg window}."
    )
  }
}
