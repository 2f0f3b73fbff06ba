#' Make a multitype pattern from a table
#'
#' Turns a table of cells or trees into a spatstat pattern, or into one pattern for each image.
#'
#' The window matters. Any part of it where no point could be, such as a hole in the tissue, makes
#' all the types seem to attract each other. If the points do not fill a rectangle, give the true
#' boundary, or else use `"outline"`.
#'
#' @param data A data frame or tibble with a row for each point, or `sf` points in projected
#'   coordinates.
#' @param type The name of the column that holds the types.
#' @param coords The names of the x and y columns, in either case. Not used for `sf` points.
#' @param window An `owin`, an `sf` polygon, or a way to draw one around all the points:
#'   * `"box"`: their bounding rectangle.
#'   * `"convex"`: their convex hull.
#'   * `"outline"`: a mask that follows their edge, and leaves out holes too large for chance.
#'
#'   With `by`, it may also be a list of windows, named by image.
#' @param by The names of the columns that say which image each row belongs to, such as
#'   `c("slide", "field")`.
#' @param keep The names of further columns to keep as marks, such as `weights` for [partialK()].
#' @param gap For `"outline"`, the width of the smallest hole to leave out. The default is a little
#'   wider than chance would leave in the sparsest part of the pattern. Plot the window to check it.
#' @return A multitype `ppp`, or with `by` a named list of them. Rows with a missing value are
#'   dropped with a warning, and so are points outside a window that you supply. A window drawn
#'   for you holds every point.
#'
#'   The list is in the order of [split()], with numbers in numerical order even if they are text.
#'   It keeps each column that is constant within every image, for [partialStudy()] and
#'   [partialCompare()] to name, and so does its `[`.
#' @examples
#' cells <- data.frame(X = runif(3000), Y = runif(3000), kind = c("CD4+", "CD8+", "tumour"))
#' cells <- cells[(cells$X - 0.5)^2 + (cells$Y - 0.5)^2 > 0.05, ]
#' plot(typedPattern(cells, "kind", window = "outline"), cex = 0.3)
#' @export
typedPattern <- function(data, type, coords = c("x", "y"), window = "box", by = NULL, keep = NULL,
                         gap = NULL) {
  check_present(missing(data), "data")
  check_present(missing(type), "type")
  gap <- check_optional(gap, check_number, "gap", open = TRUE)
  table <- read_table(data, type, coords, by, keep)
  both_mapped <- inherits(data, "sf") && inherits(window, c("sf", "sfc"))
  if (both_mapped && sf::st_crs(data) != sf::st_crs(window)) {
    fail(
      "{.arg data} and {.arg window} have different coordinate systems.",
      i = "Bring one to the other's with {.fn sf::st_transform}."
    )
  }
  make <- function(rows, window) {
    marks <- if (length(keep) == 0) table$marks[[1]][rows] else table$marks[rows, , drop = FALSE]
    X <- windowed_pattern(table$x[rows], table$y[rows], marks, window, gap)
    structure(X, type = if (length(keep) > 0) names(marks)[1])
  }
  if (is.null(by)) {
    return(make(seq_along(table$x), window))
  }
  images <- split(seq_along(table$x), table$image, drop = TRUE)
  per_image <- is.list(window) && !inherits(window, c("owin", "sf", "sfc", "sfg"))
  if (per_image && !all(names(images) %in% names(window))) {
    fail("The list {.arg window} has no entry for {.val {setdiff(names(images), names(window))}}.")
  }
  make_image <- function(rows, window, name) {
    tryCatch(make(rows, window), partialK_flat = function(error) NULL, partialK_error = function(error) {
      fail("Image {.val {name}} gives no pattern.", x = "{conditionMessage(error)}")
    })
  }
  windows <- if (per_image) window[names(images)] else list(window)
  patterns <- Map(make_image, images, windows, names(images))
  flat <- names(Filter(is.null, patterns))
  if (length(flat) > 0) {
    (if (length(flat) < length(patterns)) caution else fail)(
      "Left out {length(flat)} image{?s} with one point, or all on a line: {.val {flat}}.",
      i = "Labels that you give by position must leave out the same."
    )
  }
  new_images(Filter(Negate(is.null), patterns), table$columns)
}

windowed_pattern <- function(x, y, marks, window, gap) {
  if (is.character(window)) {
    window <- draw_window(x, y, check_choice(window, "window", c("box", "convex", "outline")), gap)
    return(spatstat.geom::ppp(x, y, window = window, marks = marks, check = FALSE))
  }
  window <- as_owin(window)
  inside <- spatstat.geom::inside.owin(x, y, window)
  if (!any(inside)) {
    fail(
      "No point lies in {.arg window}.", i = "Check that it has the units and origin of the table."
    )
  }
  if (!all(inside)) {
    caution("Dropped {sum(!inside)} point{?s} outside {.arg window}.")
  }
  spatstat.geom::ppp(x, y, window = window, marks = marks, check = FALSE)[inside]
}

as_owin <- function(window) {
  if (spatstat.geom::is.owin(window)) {
    return(window)
  }
  if (inherits(window, c("sf", "sfc", "sfg"))) {
    need_package("sf", "to read this window")
    shapes <- check_projected(sf::st_geometry(window), "window")
    if (length(shapes) > 0 && all(sf::st_is(shapes, c("POLYGON", "MULTIPOLYGON")))) {
      return(spatstat.geom::as.owin(sf::st_union(sf::st_make_valid(sf::st_zm(shapes)))))
    }
  }
  fail(
    "{.arg window} must be an {.cls owin}, an {.pkg sf} polygon, or
     {.or {.val {c('box', 'convex', 'outline')}}}.",
    x = "It is {describe_value(window)}."
  )
}
