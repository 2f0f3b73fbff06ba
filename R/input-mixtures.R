# Noticing a table that mixes what should be kept apart: several images, or several censuses.

# By their plain names, the columns that may say which image, census or state a row is of.
watched_names <- c(
  image = paste0(
    "^(sample|image|img|slide|section|slice|scan|roi|fov|field|fieldofview|tile|core|well|library|",
    "file|patient|subject|donor|plot|quadrat)(id|name|number|num|no|nb|index|tag|location)?$"
  ),
  census = "^(plot)?census(id|number|no)?$",
  status = "^(df|tree|stem)?status$"
)

is_watched <- function(names, kinds = names(watched_names)) {
  grepl(paste(watched_names[kinds], collapse = "|"), plain_name(names))
}

# Those of the source's columns, unless they give the types or the images.
watched_columns <- function(source, named) {
  names <- names(source$columns)
  wanted <- is_watched(names) | names %in% source$image_column
  wanted <- wanted & !plain_name(names) %in% plain_name(c(named$type, named$by))
  Filter(function(x) is.atomic(x) && is.null(dim(x)), source$columns[wanted])
}

remark_on_census <- function(watched) {
  values <- function(kind) {
    columns <- watched[is_watched(names(watched), kind)]
    lapply(columns, function(x) unique(x[even_sample(length(x), 1e5)]))
  }
  some_dead <- function(states) length(states) > 1 && any(grepl("^d$|dead", tolower(states)))
  censuses <- names(Filter(function(numbers) length(numbers) > 1, values("census")))
  states <- names(Filter(some_dead, values("status")))
  if (length(c(censuses, states)) > 0) {
    mention(
      if (length(censuses) > 0) "The table has several censuses, in {.val {censuses}}.",
      if (length(states) > 0) "The table has dead stems as well as live ones, in {.val {states}}.",
      i = "All are in the pattern. Choose with {.arg subset}, as in
           {.code subset = Status == \"alive\" & Census == 3}."
    )
  }
}

# Groups that lie side by side have nearly every point's nearest neighbour in its own group. They
# overlap if they have this share of the others that they would have when fully mixed.
overlapping_share <- 0.4

groups_overlap <- function(groups, coords, rows) {
  first <- rows[even_sample(length(rows), 2e4)]
  count <- length(unique(groups[first]))
  # With a few points in each, even groups that lie side by side would seem mixed.
  if (count < 2 || length(rows) < 25 * count) {
    return(FALSE)
  }
  rows <- rows[even_sample(length(rows), min(max(100 * count, 5000), 2e5))]
  codes <- match(groups[rows], groups[rows])
  at <- lapply(coords, `[`, rows)
  nearest <- if (length(at) == 2) {
    spatstat.geom::nnwhich(at[[1]], at[[2]])
  } else {
    box <- unlist(lapply(at, range)) + c(-1, 1)
    spatstat.geom::nnwhich(spatstat.geom::pp3(at[[1]], at[[2]], at[[3]], box))
  }
  mixed <- 1 - sum(prop.table(tabulate(codes))^2)
  mixed > 0.05 && mean(codes != codes[nearest]) > overlapping_share * mixed
}

# An object says which column names its images, so there an overlap is an error.
check_superimposed <- function(table, source, named) {
  own <- if (is.null(named$coords)) intersect(source$image_column, names(table$watched))
  suspects <- union(own, names(table$watched)[is_watched(names(table$watched), "image")])
  if (length(suspects) == 0) {
    return()
  }
  images <- image_rows(table)
  images <- images[even_sample(length(images), 50)]
  overlaps <- function(name) {
    groups <- table$watched[[name]]
    # Each of a Seurat object's images has a frame of its own.
    unparted <- is.null(named$by) && source$own_frames && name %in% own
    unparted && length(unique(groups)) > 1 ||
      !is.null(Find(function(rows) groups_overlap(groups, table$coords, rows), images))
  }
  name <- Find(overlaps, suspects)
  if (!is.null(name)) {
    (if (name %in% own) fail else caution)(
      "{.arg data} has several images, by {.val {name}}, which would lie on top of each other.",
      i = "Keep them apart with {.code by = {deparse1(c(named$by, name))}}.",
      i = "If the coordinates are within each field, name the global ones as {.arg coords}."
    )
  }
}
