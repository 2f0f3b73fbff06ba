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

# An object's `stored` coordinates serve unless columns are named. A geometry always serves.
table_coords <- function(source, coords) {
  if (!is.null(source$stored) && (is.null(coords) || source$mapped && length(coords) == 2)) {
    return(source$stored[1:2])
  }
  axes <- choose_coords(coords, names(source$columns))
  read <- function(name) as_coordinate(pick_column(source$columns, name, "coords"), name)
  of_axis <- function(names) {
    if (length(names) == 1) read(names) else (read(names[1]) + read(names[2])) / 2
  }
  values <- lapply(axes, of_axis)
  degrees <- "^(decimal)?(lon|long|lng|longitude|lat|latitude)(dd|deg)?$"
  geographic <- all(grepl(degrees, plain_name(unlist(axes[1:2]))))
  if (geographic && max(abs(unlist(values[1:2])), 0, na.rm = TRUE) <= 360) {
    refuse_degrees("data")
  }
  values
}
