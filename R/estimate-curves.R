# Curves from the core, and the scale on which null curves are drawn.

# Of the results `found` by the core, only a direct test has `links`.
curve_settings <- function(analysis, found) {
  fun <- analysis$options$fun
  bw <- if (fun == "pcf") analysis$settled$bandwidth
  settings <- c(list(fun = fun, bw = bw), analysis_settings(analysis))
  if (on_labels(analysis)) {
    links <- matrix(names(analysis$counts)[found[["links"]]], 2)
    settings$links <- data.frame(i = links[1, ], j = links[2, ])
  }
  settings
}

# The curves of every pair, unless the core has given them already.
estimate_curves <- function(analysis, curves = ask(analysis, "Curves")) {
  remark_on_unseen(curves, analysis)
  c(curves, list(settings = curve_settings(analysis, curves)))
}

remark_on_unseen <- function(found, analysis) {
  unseen <- intersect(names(analysis$counts)[found$unseen], analysis$reported)
  if (length(unseen) > 0) {
    caution(
      "The curves of {.val {unseen}} are NA: the tapers give {?its/their} points no weight.",
      i = "This happens when a type lies only on the window's edge. Enlarge the window."
    )
  }
}

# With no association: K, or for the pair correlation 1.
independent_level <- function(r, settings) {
  if (settings$fun == "pcf") {
    return(rep(1, length(r)))
  }
  sector_share(settings$sector) * ball_volume(r, settings$dimension)
}

# A test's covariances, with distances down the rows, on the scale of its summary function.
on_scale <- function(test, covariance) {
  settings <- test$settings
  level <- covariance / test$product + independent_level(test$r, settings)
  switch(settings$fun,
    C = covariance + 0 * test$r,
    L = ball_radius(level / sector_share(settings$sector), settings$dimension),
    level
  )
}

theoretical <- function(test) if (test$settings$fun == "L") test$r else on_scale(test, 0)
