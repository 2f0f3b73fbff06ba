# Turning a slanted window level. Tapers and wavenumbers cost in proportion to the bounding box.

# A window is turned only if that shrinks its bounding box to this share.
worthwhile_share <- 0.5

# The `angle` of the smallest box around a region and a `pivot`, or `NULL` if it is better left.
best_turn <- function(region) {
  if (region$is_box || region$volume > worthwhile_share * prod(region$sides)) {
    return(NULL)
  }
  corners <- t(region$edges[1:2, ] * region$sides)
  hull <- complex(real = corners[, 1], imaginary = corners[, 2])[grDevices::chull(corners)]
  # The smallest box lies along a side of the hull.
  sides <- diff(c(hull, hull[1]))
  angles <- (Arg(utils::head(sides[order(-Mod(sides))], 100)) + pi / 4) %% (pi / 2) - pi / 4
  box_area <- function(angle) {
    turned <- hull * exp(-1i * angle)
    diff(range(Re(turned))) * diff(range(Im(turned)))
  }
  areas <- vapply(angles, box_area, 0)
  if (min(areas) < worthwhile_share * prod(region$sides)) {
    list(angle = angles[which(areas < min(areas) * (1 + 1e-6))[1]], pivot = region$origin)
  }
}

turn_coords <- function(coords, turn) {
  if (is.null(turn)) {
    return(coords)
  }
  at <- complex(real = coords[[1]] - turn$pivot[1], imaginary = coords[[2]] - turn$pivot[2])
  at <- at * exp(-1i * turn$angle)
  list(Re(at), Im(at))
}

unturn_coords <- function(coords, turn) {
  if (is.null(turn)) {
    return(coords)
  }
  Map(`+`, turn_coords(coords, list(angle = -turn$angle, pivot = c(0, 0))), turn$pivot)
}

turn_region <- function(region, turn) {
  if (is.null(turn)) {
    return(region)
  }
  edges <- region$edges * region$sides + region$origin
  ends <- function(rows) {
    coords <- list(edges[rows[1], ], edges[rows[2], ])
    do.call(rbind, turn_coords(coords, turn))
  }
  edges <- rbind(ends(1:2), ends(3:4))
  ranges <- list(range(edges[1, ]), range(edges[2, ]))
  window <- spatstat.geom::shift(spatstat.geom::as.polygonal(region$window), -turn$pivot)
  new_region(spatstat.geom::rotate(window, -turn$angle), ranges, edges)
}

# An analysis in the frame that suits its window, or that its tapers were made in. Fields keep
# their own grids, on the region as the user gave it.
in_best_frame <- function(analysis) {
  region <- analysis$region
  tapers <- analysis$options$tapers
  turn <- if (inherits(tapers, "partialTapers")) tapers$turn else best_turn(region)
  if (is.null(turn) || region$is_box) {
    return(analysis)
  }
  if (analysis$purpose$upright) {
    # Maps are drawn on the user's axes, so turned tapers give only their number.
    analysis$options["tapers"] <- list(if (is.list(tapers)) tapers$count else tapers)
    return(analysis)
  }
  turn$pivot <- region$origin
  analysis[c("turn", "unturned", "region", "coords")] <-
    list(turn, region, turn_region(region, turn), turn_coords(analysis$coords, turn))
  analysis
}

user_region <- function(analysis) analysis$unturned %||% analysis$region
