# What the sweep varies. A scenario has one level of each feature that its family uses.

# Each level is named, and stands for a value or for a range to draw from. A level that is listed
# twice is drawn twice as often.
features <- list(
  baseline = list(labels = "labels", labels = "labels", space = "space"),
  points = list(
    hundreds = c(100, 1000), thousands = c(1000, 10000), thousands = c(1000, 10000),
    many = c(10000, 100000)
  ),
  types = list(few = c(2, 4), several = c(5, 12), several = c(5, 12), dozens = c(13, 40)),
  # The types' shares fall as this power of their rank.
  abundance = list(even = 0, skewed = 0.7, dominated = 1.6),
  patchiness = list(none = 0, mild = 1, strong = 2),
  # Whether one type lives in a single place.
  compact = list(no = FALSE, no = FALSE, yes = TRUE),
  # Against space these are a square, a strip, a polygon with a hole, and the square twice more.
  positions = list(packed = 1, clumped = 2, ragged = 3, real = 4, real = 4),
  # The points in a stratum, each of which has a mix of its own.
  strata = list(none = Inf, none = Inf, none = Inf, regions = c(300, 3000), small = c(15, 60)),
  weights = list(no = FALSE, no = FALSE, no = FALSE, yes = TRUE),
  given = list(all = 1, all = 1, all = 1, some = 0.5),
  distances = list(default = "default", default = "default", short = "short", long = "long"),
  # Siblings are two types that a third recruits.
  links = list(
    none = "none", none = "none", attraction = "attraction", repulsion = "repulsion",
    siblings = "siblings"
  ),
  values = list(normal = "normal", skewed = "skewed", outcomes = "outcomes", rare = "rare"),
  responses = list(one = 1, several = 5, many = 30),
  # The standard deviation of a smooth field in the values, which was not measured.
  field = list(none = 0, smooth = 1),
  slope = list(none = 0, planted = 1),
  subjects = list(few = c(4, 6), more = c(8, 15)),
  # What differs between a cohort's two groups.
  difference = list(none = "none", abundance = "abundance", size = "size", link = "link")
)

# The name of a level for each of the features that are `used`. Those that are `pinned` are drawn
# too, so that pinning one leaves the rest of a seed's scenario as it was.
draw_levels <- function(used, pinned) {
  draw <- function(feature) {
    levels <- names(features[[feature]])
    allowed <- if (is.null(pinned[[feature]])) levels else levels[levels %in% pinned[[feature]]]
    if (length(allowed) == 0) {
      stop("The levels of ", feature, " are ", toString(unique(levels)), ".")
    }
    allowed[ceiling(runif(1) * length(allowed))]
  }
  sapply(used, draw)
}

# A value for each of these levels. A range gives a whole number, uniform on the log scale.
draw_values <- function(levels) {
  value <- function(feature) {
    range <- features[[feature]][[levels[[feature]]]]
    if (length(range) == 1) range else floor(exp(runif(1, log(range[1]), log(range[2] + 1))))
  }
  values <- sapply(names(levels), value, simplify = FALSE)
  values$types <- min(values$types, max(values$points %/% 30, 2))
  values
}

# A scenario's model. `draw()` gives a pattern from it, whose marks are `type`, `stratum` and
# `weight`. `links` has a row for each `source` and `target`, and `siblings` are the two targets.
draw_model <- function(values) {
  types <- values$types
  kind <- if (types < 3) "none" else values$links
  chosen <- sample(types, min(types, 3))
  targets <- switch(kind, none = integer(0), siblings = chosen[2:3], chosen[2])
  model <- list(
    shares = prop.table(seq_len(types)^-values$abundance),
    strengths = values$patchiness * runif(types, 0.5, 1.5),
    scales = exp(runif(types, log(1.5), log(10))),
    compact = if (values$compact) sample(types, 1),
    links = data.frame(source = rep(chosen[1], length(targets)), target = targets),
    sign = if (kind == "repulsion") -1 else 1, siblings = if (kind == "siblings") targets
  )
  if (identical(values$baseline, "space")) forest_of(model, values) else tissue_of(model, values)
}

# The arguments that a scenario's analyses share.
draw_arguments <- function(values, model) {
  types <- seq_along(model$shares)
  is_given <- runif(length(types)) < values$given | types %in% model$links$source
  list(
    baseline = values$baseline, mark = "type",
    strata = if (values$baseline == "labels" && is.finite(values$strata)) "stratum",
    weights = if (values$weights) "weight",
    given = if (!all(is_given)) as.character(types[is_given]),
    r = switch(values$distances, short = c(1, 2), long = c(2, 4, 6))
  )
}
