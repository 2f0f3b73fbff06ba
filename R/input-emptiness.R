# Noticing a window that is much larger than the place where its points could be.

# More of the window than this must be empty. Patchy types leave gaps too, but those gaps recur at
# every scale. So the rest must be filled at least to the second share, on a grid twice as fine.
empty_share <- 0.4
filled_share <- 0.6
fewest_judged_points <- 200

# The share of the window that is empty, if that looks like a fault of the window, or else 0.
empty_part <- function(pattern) {
  region <- pattern$region
  total <- length(pattern$type)
  if (total < fewest_judged_points || region$dimension != 2) {
    return(0)
  }
  rows <- even_sample(total, 5e4)
  cells <- min(total / 25, 64) * prod(region$sides) / region$volume
  counts <- 2 * lengths(region_grid(region, min(cells, 1e4))$centres)
  grid <- box_grid(region, counts)
  place <- function(x, origin, step, count) pmin(pmax(ceiling((x[rows] - origin) / step), 1), count)
  occupied <- matrix(FALSE, counts[1], counts[2])
  occupied[do.call(cbind, Map(place, pattern$coords, region$origin, grid$steps, counts))] <- TRUE
  inside <- cells_inside(region, grid$centres, grid$steps)
  coarse <- (row(occupied) + 1) %/% 2 + counts[1] * ((col(occupied) + 1) %/% 2)
  reached <- coarse %in% coarse[occupied]
  empty <- mean(!reached[inside])
  if (isTRUE(empty > empty_share && mean(occupied[inside & reached]) > filled_share)) empty else 0
}

# The points with a coordinate such as -999, which stands for a missing one, beyond all the others.
coded_points <- function(coords) {
  of_axis <- function(x) {
    ends <- c(min(x), max(x))
    coded <- ends[grepl("^-9{2,}$|^9{4,}$", ends)]
    at <- if (length(coded) > 0) which(x %in% coded)
    rest <- if (length(at) > 0 && length(at) < length(x)) range(x[-at]) else ends
    if (diff(ends) > 1.2 * diff(rest)) at
  }
  sort(unique(unlist(lapply(coords, of_axis))))
}

# Sentences on the fault and its likely causes, or `NULL`.
describe_emptiness <- function(pattern) {
  empty <- empty_part(pattern)
  if (empty == 0) {
    return(NULL)
  }
  coded <- coded_points(pattern$coords)
  c(
    paste(
      "About", format_percent(signif(empty, 1)), "of the window has no points,",
      "which makes all the types seem to attract each other."
    ),
    i = "Check that the window is in the units of the points.",
    i = "If the points fill only part of it, use typedPattern(window = \"outline\").",
    i = if (length(coded) > 0) {
      paste0(
        length(coded), " points have a coordinate that looks like a code for a missing one, in ",
        "rows ", toString(utils::head(coded, 5)), if (length(coded) > 5) " and more", "."
      )
    }
  )
}

remark_on_emptiness <- function(pattern) {
  problem <- if (sum(type_counts(pattern$type) > 0) > 1) describe_emptiness(pattern)
  if (!is.null(problem)) {
    caution(problem, class = "partialK_empty")
  }
}
