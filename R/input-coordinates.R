# Which columns of a table are its coordinates. The core chooses, and this reads and words.

valid_text <- function(text) iconv(enc2utf8(as.character(text)), "UTF-8", "UTF-8", "")

# Every choice of coordinates among `names`, the likeliest first. For each axis, a choice has the
# columns whose mean is its coordinate: one, or the two sides of a box.
coordinate_choices <- function(names, only_global = FALSE) {
  found <- ask_input("CoordinateColumns", names = valid_text(names))
  kept <- Filter(function(choice) choice$global || !only_global, found)
  lapply(kept, function(choice) list(names[choice$x], names[choice$y]))
}

# The columns that are named as `coords`, or else the choices that the `names` allow.
choose_coords <- function(coords, names) {
  choices <- if (is.null(coords)) coordinate_choices(names) else list(as.list(coords))
  if (length(choices) == 0) {
    refuse_one_column(names)
    fail(
      "{.arg data} has no coordinates under any of the usual names.",
      i = "Name its two columns of coordinates as {.arg coords}.",
      i = if (length(names) > 0) "The columns are {.val {names}}."
    )
  }
  choices
}

# An object's stored coordinates as x, y and any z: by their names if those say, or else in order.
stored_axes <- function(stored) {
  plane <- match(unlist(utils::head(coordinate_choices(names(stored)), 1)), names(stored))
  axes <- stored[utils::head(union(plane, seq_along(stored)), 3)]
  unname(Map(as_coordinate, axes, names(axes) %||% "spatial"))
}

# An object's `stored` coordinates serve unless columns are named, or are global where those are
# not. A geometry always serves. Each point may have an `image`.
table_coords <- function(source, coords, image) {
  if (!is.null(source$stored) && source$mapped && length(coords) < 3) {
    return(if (is.null(source$crs)) check_planar(source$stored[1:2]) else source$stored[1:2])
  }
  if (!is.null(source$stored) && is.null(coords)) {
    return(stored_or_global(varying_axes(source$stored, image)[1:2], source))
  }
  choices <- choose_coords(coords, names(source$columns))
  choices <- c(choices[1], numeric_choices(choices[-1], source$columns))
  frames <- lapply(choices, lapply, read_axis, source$columns)
  chosen <- if (length(frames) > 1) ask_input("ChooseFrame", frames = frames) else 1
  if (length(frames) > 1) {
    mention(
      "The coordinates are {.val {unlist(choices[[chosen]])}}.",
      i = "The table also has {.val {unlist(choices[-chosen][[1]])}}. To use those, give them as
           {.arg coords}."
    )
  }
  varying <- varying_axes(frames[[chosen]], image)
  if (length(varying) < length(frames[[chosen]])) {
    mention("One coordinate is constant within each image, so the points are taken as planar.")
  }
  check_planar(varying, unlist(choices[[chosen]][1:2]))
}

numeric_choices <- function(choices, columns) {
  Filter(function(choice) all(vapply(columns[unlist(choice)], is.numeric, NA)), choices)
}

# A third coordinate may only number the sections.
varying_axes <- function(coords, image) {
  if (length(coords) < 3) {
    return(coords)
  }
  images <- if (!is.null(image)) addNA(image)
  coords[ask_input("VaryingAxes", coords = coords, images = images)]
}

check_planar <- function(coords, names = NULL) {
  if (ask_input("AreDegrees", coords = coords, names = valid_text(names))) {
    refuse_degrees("data", "If these are really distances, subtract each axis's least value.")
  }
  coords
}

read_axis <- function(names, columns) {
  read <- function(name) as_coordinate(pick_column(columns, name, "coords"), name)
  if (length(names) == 1) read(names) else (read(names[1]) + read(names[2])) / 2
}

stored_or_global <- function(stored, source) {
  choices <- if (!source$own_frames) coordinate_choices(names(source$columns), only_global = TRUE)
  for (choice in numeric_choices(choices, source$columns)) {
    global <- lapply(choice, read_axis, source$columns)
    if (ask_input("ChooseFrame", frames = list(stored, global), stored = TRUE) == 2) {
      mention(
        "The coordinates are {.val {unlist(choice)}}, as the stored ones are missing or seem to be
         within each field.",
        i = "To use those, give {.code coords = c(\"x\", \"y\")}."
      )
      return(global)
    }
  }
  stored
}
