#' Make a multitype pattern from a table
#'
#' Turns a table of cells or trees into a spatstat pattern, or into one pattern for each image.
#'
#' Against space, the window matters. Any part of it where no point could be makes all the types
#' seem to attract each other. If the points do not fill a rectangle, give the true boundary, or
#' else use `"outline"`. With `baseline = "labels"` the window plays no part.
#'
#' # What `data` can be
#' * A data frame, tibble, data table or `DataFrame`, with a row for each point.
#' * The path of a delimited text file of up to 5 GB, perhaps compressed, which the data.table
#'   package reads. Its separator, decimal mark, encoding and any title lines are worked out.
#' * The path of a Parquet file, or of a folder of its parts. The arrow package reads it. Without
#'   that, nanoparquet reads those with no list column, 64-bit identifier, LZ4 or Brotli.
#' * The path of an AnnData `.h5ad` file, which the hdf5r package reads. The table is its `obs`, and
#'   the coordinates are `obsm["spatial"]`, unless `coords` names columns or `obs` has global ones
#'   that differ. Of the expression matrix, only `genes` are read. LZF compression is not read.
#' * `sf` or terra points in projected coordinates. The pattern keeps their coordinate system and
#'   units, so that a raster in another system is refused.
#' * A `SingleCellExperiment`, with coordinates in its columns or in the reduced dimension
#'   `"spatial"`, or a `SpatialExperiment`, whose images are `"sample_id"`. The latter is read as
#'   its source describes, but has not been tested.
#' * A `Seurat` object, with coordinates in its metadata or its images. The current identities are
#'   the column `"ident"`. The images are `"image"`, or `"seurat_image"` if the metadata has that
#'   name already. Visium coordinates are pixels at full resolution, with columns as x.
#'
#' Names of columns are matched whatever their case, spaces and dots. Outer spaces are removed from
#' labels. Labels that are empty, `NA`, `N/A`, `NULL` or `nan` are missing, but a factor's level
#' `"NA"` is kept. In a file, identifiers such as `3.10`, `007` and those of 19 digits stay as they
#' were typed, and `subset` compares them with a number as numbers.
#'
#' Longitudes and latitudes are refused. They are known by their names, or by spanning less than 0.2
#' degrees at over 100 times that distance from the origin.
#'
#' # Several images in one table
#' Images that each start from their own origin must be kept apart with `by`. You get a warning that
#' names any column whose groups seem to be such images, or for an object's own images an error.
#' The signs are groups that overlap in space and either come one after another in the rows, or lie
#' closer to each other's points than to their own. A table that is sorted by a state can show the
#' first sign too. Another warning names a column under which the same points repeat, as censuses
#' do, and a message says if there are dead stems. Choose among those with `subset`.
#'
#' @param data This is a table of points.
#' @param type This is the name of the column that holds the types. With several, such as
#'   `c("sp", "size")`, the types are their combinations, such as `"oak.sapling"`. Columns of
#'   markers give types such as `"CD4+ CD8-"`.
#' @param coords These are the names of the x and y columns, and of a third for a `pp3`. If they are
#'   not given, the usual names of ForestGEO, QuPath, inForm, HALO, Xenium, MERSCOPE, CosMx and
#'   Giotto are tried too. Global coordinates are preferred to those within a field or quadrat. An
#'   object's stored coordinates can be named as `"x"`, `"y"` and `"z"`. A third that is constant in
#'   each image, as for serial sections, is left out.
#' @param window This is an `owin`, a `box3`, an `sf` polygon, `c(xmin, xmax, ymin, ymax)`, or a way
#'   to draw one around all the points:
#'   * `"box"`: their bounding box.
#'   * `"convex"`: their convex hull.
#'   * `"outline"`: a mask that follows their edge, and leaves out holes too large for chance.
#'
#'   With `by`, it may also be a list of windows that is named by image, or an `sf` table with a
#'   polygon for each image and a column that names them.
#' @param by These are the names of the columns that say which image each row belongs to, such as
#'   `c("slide", "field")`. For a folder of Parquet files, `"file"` is each row's file.
#' @param keep These are the names of further columns to keep as marks, such as `weights` or
#'   `strata` for [partialK()].
#' @param gap For `"outline"`, the width of the smallest hole to leave out. The default is a little
#'   wider than chance would leave in the sparsest part of the pattern. Plot the window to check it.
#' @param unique This is the name of a column of identifiers, such as a tree's tag. Only the first
#'   row of each is kept, in each image. You are told how many were dropped, and warned if they lie
#'   far from the rows kept.
#' @param subset This is an expression in the table's columns that says which rows to keep, as in
#'   [lm()]: `subset = status == "alive" & census == 3`. Rows where it is `NA` are left out.
#' @param genes These are the names of genes to keep as marks, for [partialResponse()]. They come
#'   from an AnnData file's `X`, a `SingleCellExperiment`'s `logcounts` or else its `counts`, a
#'   `Seurat` object's default assay, or a table's columns.
#' @param count For a table with a row for each gene at each spot, as from Stereo-seq or Visium HD,
#'   the name of the column that counts the molecules. Each molecule becomes a point. By default
#'   such a column is found, with a message. `FALSE` makes each row one point.
#' @return A multitype `ppp` or `pp3`, or with `by` a named list of them. Rows with a missing value
#'   are dropped with a warning, and so are points outside a window that you supply. A window drawn
#'   for you holds every point, and you are warned of any that lie far from the rest.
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
                         gap = NULL, unique = NULL, subset = NULL, genes = NULL, count = NULL) {
  check_present(missing(data), "data")
  check_present(missing(type), "type")
  gap <- check_optional(gap, check_number, "gap", open = TRUE)
  if (!is.null(gap) && !identical(window, "outline")) {
    caution("Ignored {.arg gap}.", i = "It applies only to {.code window = \"outline\"}.")
  }
  coords <- if (!missing(coords)) coords
  named <- list(
    type = type, coords = coords, by = by, keep = keep, unique = unique, genes = genes,
    count = count
  )
  table <- read_table(data, named, rlang::enquo(subset))
  both_mapped <- inherits(data, "sf") && inherits(window, c("sf", "sfc"))
  if (both_mapped && sf::st_crs(data) != sf::st_crs(window)) {
    fail(
      "{.arg data} and {.arg window} have different coordinate systems.",
      i = "Bring one to the other's with {.fn sf::st_transform}."
    )
  }
  images <- image_rows(table)
  if (is.character(window)) {
    remark_on_strays(table, images)
  }
  make <- function(rows, window) windowed_pattern(table_rows(table, rows), window, gap)
  if (is.null(by)) {
    return(make(images[[1]], window))
  }
  image_patterns(images, make, window, table$columns)
}

# A table of several shapes gives each image its own, by whichever column names them.
windows_by_image <- function(window, names) {
  if (!inherits(window, "sf") || nrow(window) == 1) {
    return(window)
  }
  row_names <- Filter(is.character, attr(window, "row.names"))
  keys <- lapply(c(sf::st_drop_geometry(window), list(row_names)), as.character)
  naming <- keys[[which.max(vapply(keys, function(key) sum(names %in% key), 0))]]
  if (!any(names %in% naming)) {
    fail(
      "{.arg window} has several shapes, and none of its columns names the images.",
      i = "Add such a column, or give one window for them all with {.fn sf::st_union}."
    )
  }
  lapply(split(seq_along(naming), naming), function(rows) sf::st_geometry(window)[rows])
}

image_patterns <- function(images, make, window, columns) {
  window <- windows_by_image(window, names(images))
  per_image <- is.list(window) && !inherits(window, c("owin", "box3", "sf", "sfc", "sfg"))
  if (per_image && !all(names(images) %in% names(window))) {
    fail("The list {.arg window} has no entry for {.val {setdiff(names(images), names(window))}}.")
  }
  make_image <- function(rows, window, name) {
    refuse <- function(error) {
      fail("Image {.val {name}} gives no pattern.", x = "{conditionMessage(error)}")
    }
    tryCatch(make(rows, window), partialK_flat = function(error) NULL, partialK_error = refuse)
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
  new_images(Filter(Negate(is.null), patterns), columns)
}
