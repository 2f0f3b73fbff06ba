# Which columns of a table are its coordinates.

# Two columns are a pair if their names differ only by x and y. What is left of the name is its
# stem. Coordinates across a whole slide or plot come first, and those within a field or quadrat
# last.
coordinate_stems <- c(
  global = "global|slide|plot|^g$|^p$",
  plain = "^$",
  usual = paste0(
    "^(cell|nucleus|location)?",
    "(centroid|center|centre|position|pos|location|coord|coordinate|spatial|sdim)(um|px|mm)?$"
  ),
  local = "local|fov|field|quadrat|^q$|^l$"
)

# Those of Visium, and degrees, which are then refused.
other_coordinates <- list(
  c("pxl_col_in_fullres", "pxl_row_in_fullres"), c("lon", "lat"), c("long", "lat"),
  c("longitude", "latitude")
)

# Every pair among `names` that may be the coordinates, the likeliest first.
coordinate_pairs <- function(names) {
  plain <- plain_name(names)
  at <- regexpr("x", plain, fixed = TRUE)
  before <- substring(plain, 1, at - 1)
  after <- substring(plain, at + 1)
  partner <- match(paste0(before, "y", after), plain)
  stems <- paste0(before, after)
  rank <- vapply(stems, function(stem) match(TRUE, vapply(coordinate_stems, grepl, NA, stem)), 0L)
  found <- which(at > 0 & !is.na(partner) & !is.na(rank))
  found <- found[order(rank[found], endsWith(stems[found], "px"))]
  Map(c, names[found], names[partner[found]], USE.NAMES = FALSE)
}

# For each axis, the columns whose mean is its coordinate: one, or the two sides of a HALO box.
choose_coords <- function(coords, names, quiet = FALSE) {
  if (!is.null(coords)) {
    return(as.list(coords))
  }
  pairs <- coordinate_pairs(names)
  if (length(pairs) > 1 && !quiet) {
    mention(
      "The coordinates are {.val {pairs[[1]]}}.",
      i = "The table also has {.val {pairs[[2]]}}. To use those, give them as {.arg coords}."
    )
  }
  boxes <- list(c("XMin", "XMax"), c("YMin", "YMax"))
  present <- function(axes) all(plain_name(unlist(axes)) %in% plain_name(names))
  chosen <- Find(present, c(pairs, list(boxes), other_coordinates))
  if (is.null(chosen)) {
    refuse_one_column(names)
    fail(
      "{.arg data} has no coordinates under any of the usual names.",
      i = "Name its two columns of coordinates as {.arg coords}.",
      i = if (length(names) > 0) "The columns are {.val {names}}."
    )
  }
  as.list(chosen)
}

# The first pair of columns that are named as coordinates across a whole slide or plot, or `NULL`.
global_pair <- function(names) {
  pair <- unlist(utils::head(coordinate_pairs(names), 1))
  if (any(grepl("global|slide", plain_name(pair[1])))) pair
}

# An object's stored coordinates as x, y and any z: by their names if those say, or else in order.
stored_axes <- function(stored) {
  plane <- match(unlist(utils::head(coordinate_pairs(names(stored)), 1)), names(stored))
  axes <- stored[utils::head(union(plane, seq_along(stored)), 3)]
  unname(Map(as_coordinate, axes, names(axes) %||% "spatial"))
}

# An object's `stored` coordinates serve unless columns are named, or are global where those are
# not. A geometry always serves.
table_coords <- function(source, coords) {
  if (!is.null(source$stored) && source$mapped && length(coords) < 3) {
    return(if (is.null(source$crs)) check_planar(source$stored[1:2]) else source$stored[1:2])
  }
  if (!is.null(source$stored) && is.null(coords)) {
    return(differing_global(source) %||% source$stored[1:2])
  }
  axes <- choose_coords(coords, names(source$columns))
  values <- lapply(axes, read_axis, source$columns)
  check_planar(values, unlist(axes[1:2]))
}

check_planar <- function(coords, names = "") {
  found <- gregexpr("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", names, perl = TRUE)
  words <- tolower(unlist(regmatches(names, found)))
  named <- any(grepl("^(lon|long|lng)$|longitude$", words)) && any(grepl("^lat$|latitude$", words))
  if (core("AreDegrees", coords = coords, named = named)) {
    refuse_degrees("data", "If these are really distances, subtract each axis's least value.")
  }
  coords
}

read_axis <- function(names, columns) {
  read <- function(name) as_coordinate(pick_column(columns, name, "coords"), name)
  if (length(names) == 1) read(names) else (read(names[1]) + read(names[2])) / 2
}

# Global coordinates among the columns, unless the stored ones are the same but for units and turns.
differing_global <- function(source) {
  pair <- if (!source$own_frames) global_pair(names(source$columns))
  if (is.null(pair) || !all(vapply(source$columns[pair], is.numeric, NA))) {
    return(NULL)
  }
  global <- lapply(pair, read_axis, source$columns)
  rows <- even_sample(length(global[[1]]), 2000)
  both <- stats::na.omit(do.call(cbind, lapply(c(global, source$stored[1:2]), `[`, rows)))
  both <- scale(both, scale = FALSE)
  unexplained <- function() sum(qr.resid(qr(both[, 1:2]), both[, 3:4])^2)
  if (nrow(both) < 4 || unexplained() <= 0.01 * sum(both[, 3:4]^2)) {
    return(NULL)
  }
  mention(
    "The coordinates are {.val {pair}}, as the stored ones seem to be within each field.",
    i = "To use those, give {.code coords = c(\"x\", \"y\")}."
  )
  global
}
