#' Check the settings
#'
#' Runs the diagnostics that the method's authors recommend, and says in plain words whether the
#' settings suit the pattern. It takes the same arguments as the analysis that it checks.
#'
#' * **Tapers.** Are there enough for what is adjusted for?
#' * **Range.** Do the distances stay within the tapers' usable range?
#' * **kmax.** Would doubling it still move the curves? If you set `kmax`, each pilot spectrum
#'   should have levelled off at 1 by then. With the default, close pairs supply what lies beyond.
#' * **dk.** A coarse one mistakes pairs of points that lie `1 / dk` apart for close ones, which
#'   matters for patchy types. Would a finer one move any pair's curve?
#' * **Classical K.** Does each type's ordinary L agree with spatstat's edge-corrected estimate?
#'   The two weight the window differently, so a wide gap points to a trend or to empty regions.
#' * **Trend.** Are two types associated only because they share a broad trend?
#' * **Window.** Do the points fill it?
#'
#' @inheritParams partialPairs
#' @param ... For `partialCheck`, further arguments of [partialK()]. The methods take none.
#' @param types These are the types to look at. The default is the eight most numerous.
#' @param x This is a result of `partialCheck`.
#' @return An object of class `partialCheck`. `print` gives the advice and `plot` shows the
#'   evidence. Its `advice` is a data frame with columns `check`, `ok` and `text`.
#' @examples
#' check <- partialCheck(spatstat.data::amacrine, kmax = 5)
#' check
#' plot(check)
#' @export
partialCheck <- function(X, ..., types = NULL, given = NULL) {
  check_present(missing(X), "X")
  options <- read_options(list(...), unused = c("sector", "weights", "bw"))
  options$fun <- "L"
  analysis <- all_pairs_analysis(read_pattern(X, options), types, given, options)
  counts <- analysis$counts[analysis$reported]
  shown <- utils::head(names(sort(counts[counts >= 2], decreasing = TRUE)), length(types %||% 1:8))
  if (length(shown) == 0) {
    fail("There are too few points to check.", i = "A type needs two, and should have dozens.")
  }
  at <- which(names(analysis$counts) %in% shown)
  wanted <- check_some_distance(analysis$settled$curve_distances)
  r <- seq(0, min(max(wanted), analysis$tapers$range), length.out = 129)
  folded <- folded_pairs(analysis, r[c(33, 65, 97)])
  within <- frozen(analysis)
  within$pairs <- rbind(at, at, deparse.level = 0)
  within$options$r <- r
  chosen <- estimate_curves(with_plan(within))
  within$options$kmax <- 2 * within$options$kmax
  finer <- estimate_curves(with_plan(within))
  check <- list(
    types = names(analysis$counts)[at], r = r, settings = chosen$settings,
    partial = chosen$partial, doubled = finer$partial,
    ordinary = chosen$ordinary, classical = vapply(at, classical_l, r, analysis = analysis, r = r),
    spectra = lapply(at, pilot_spectrum, analysis = within)
  )
  check$advice <- rbind(
    advise_on_tapers(analysis), advise_on_range(analysis, max(wanted), options),
    advise_on_kmax(check, finer$ordinary, analysis), advise_on_dk(folded, check$settings),
    advise_on_agreement(check, analysis), advise_on_trend(analysis, at),
    advise_on_window(analysis)
  )
  structure(check, class = "partialCheck")
}

# One type's ordinary spectrum by shells, relative to its intensity.
pilot_spectrum <- function(type, analysis) {
  analysis <- keep_points(analysis, unclass(analysis$type) == type)
  analysis$type <- rep(1L, length(analysis$type))
  analysis[c("counts", "fields", "given", "pairs")] <-
    list(analysis$counts[type], list(), character(0), matrix(1L, 2))
  analysis$purpose$lattice <- "spectrum"
  spectrum <- new_spectrum(with_plan(analysis), "spectrum")
  shell_means(Re(spectrum$ordinary) / spectrum$theo, spectrum)
}

# L with the translation correction, or the much quicker border correction for many points.
classical_l <- function(type, analysis, r) {
  region <- analysis$region
  coords <- lapply(analysis$coords, `[`, unclass(analysis$type) == type)
  ends <- rbind(region$origin, region$origin + region$sides)
  k <- switch(region$dimension,
    classical_k_on_line(coords[[1]] - region$origin, region$sides, r),
    spatstat.explore::Kest(
      spatstat.geom::ppp(coords[[1]], coords[[2]], window = region$window, check = FALSE),
      r = r, correction = if (length(coords[[1]]) > 3000) "border" else "translate"
    )[[3]],
    spatstat.explore::K3est(
      spatstat.geom::pp3(coords[[1]], coords[[2]], coords[[3]], as.vector(ends)),
      rmax = max(r), nrval = length(r), correction = "translation"
    )$trans
  )
  ball_radius(k, region$dimension)
}

classical_k_on_line <- function(x, side, r) {
  x <- sort(x)
  ahead <- function(distance) {
    clear <- which(x <= side - distance)
    mean(findInterval(x[clear] + distance, x) - clear)
  }
  2 * vapply(r, ahead, 0) * side / (length(x) - 1)
}

advice <- function(check, ok, ...) data.frame(check = check, ok = ok, text = paste0(...))

advise_on_window <- function(analysis) {
  problem <- describe_emptiness(judge_window(analysis))
  text <- problem %||% "No large part of the window is empty."
  advice("window", is.null(problem), paste(text, collapse = " "))
}

# Looks, among the types in these places, for pairs that only something broad makes associated.
advise_on_trend <- function(analysis, at) {
  bandwidth <- analysis$settled$space$usual_trend
  if (!is.null(analysis$options$trend) || is.null(bandwidth) || length(at) < 2) {
    return(NULL)
  }
  analysis[c("pairs", "given", "fields")] <- list(utils::combn(at, 2), character(0), list())
  level <- rust_constants()$alpha
  tested <- function(trend) {
    analysis$options[c("trend", "r", "rmax")] <- list(trend, NULL, NULL)
    graph <- ask(with_plan(analysis), "Graph", options = list(alpha = level, adjust = "none"))
    named_rows(graph$direct$pairs, analysis)
  }
  rows <- tested(NULL)
  broad <- rows[rows$edge & !tested(bandwidth)$edge, ]
  # Some pairs are rejected by chance.
  ok <- stats::pbinom(nrow(broad) - 1, nrow(rows), level, lower.tail = FALSE) > level * (1 + 1e-9)
  advice("trend", ok, if (ok) {
    "No broad trend makes the types seem associated."
  } else {
    paste0(
      nrow(broad), " of ", nrow(rows), " pairs, such as ",
      describe_pair(broad[which.min(broad$p), ]),
      ", are associated only by a broad trend, which can look like a link. Unless a covariate",
      " carries it, adjust for it with trend = ", bandwidth, "."
    )
  })
}

advise_on_tapers <- function(analysis) {
  regressed <- length(adjuster_names(analysis)) + 2
  processes <- min(length(analysis$counts) + length(analysis$fields), regressed)
  ok <- analysis$tapers$count >= 1.5 * processes + 1
  advice(
    "tapers", ok, analysis$tapers$count, " tapers are ",
    if (!ok) "barely ", "enough for ", processes,
    " types and covariates.",
    if (!ok) paste0(" The curves will be noisy: use tapers = ", 2 * processes + 4, ".")
  )
}

advise_on_range <- function(analysis, rmax, options) {
  # The default distances may overrun, but plots then stop at the usable range.
  ok <- rmax <= analysis$tapers$range || is.null(options[["r"]]) && is.null(options$rmax)
  advice(
    "range", ok, "The curves can be read up to r = ", format_number(analysis$tapers$range), ".",
    if (!ok) {
      paste0(
        " You ask for ", format_number(rmax), ", where they are shrunk toward independence.",
        " Lower rmax, or use fewer tapers and pool rare types with mincount."
      )
    }
  )
}

# Under independence the count of pairs within r has a Poisson error, which this carries to L.
poisson_error_of_l <- function(check, analysis) {
  region <- analysis$region
  share <- ball_volume(max(check$r), region$dimension) / region$volume
  max(check$r) / sqrt(share * analysis$counts[check$types]^2 / 2) / region$dimension
}

advise_on_kmax <- function(check, finer, analysis) {
  kmax <- check$settings$kmax
  region <- analysis$region
  # Counts of pairs are compared, where there are enough for their error to be nearly normal.
  pairs <- function(L) {
    t(t(sign(L) * ball_volume(abs(L), region$dimension)) * analysis$counts[check$types]^2) /
      (2 * region$volume)
  }
  chance <- pairs(check$r + 0 * finer)
  moved <- abs(pairs(finer) - pairs(check$ordinary))
  level <- pmax(pairs(finer), chance)
  ok <- !any(chance >= 10 & moved > sqrt(level) + 0.02 * level, na.rm = TRUE)
  advice(
    "kmax", ok, "kmax = ", format_number(kmax),
    if (ok) {
      " is high enough: doubling it hardly changes the curves."
    } else {
      paste0(
        " smooths away real detail at short distances. Try kmax = ", format_number(2 * kmax),
        if (is.null(check$settings$reach)) ", or the default settings, which count close pairs", "."
      )
    }
  )
}

# The pairs whose K more of the finest lattice moves by over a tenth of itself, or of chance, and by
# more than counting alone would. That is the trace of pairs of points that lie 1 / dk apart.
folded_pairs <- function(analysis, r) {
  usual <- ask(analysis, "Estimate", r = r)
  unfolded <- ask_space(analysis, "Unfolded", r = r)
  level <- ball_volume(r, analysis$region$dimension)
  relative <- function(covariance) covariance / outer(level, usual$product)
  pairs <- usual$chance * pmax(1, 1 + relative(unfolded$ordinary))
  moved <- usual$chance * abs(relative(unfolded$partial - usual$partial))
  folded <- colSums(moved > pmax(0.1 * pairs, 3 * sqrt(pairs + 1)), na.rm = TRUE) > 0
  pair_names(analysis)[, folded, drop = FALSE]
}

advise_on_dk <- function(folded, settings) {
  finest <- paste(format_number(1 / settings$tapers$region$sides), collapse = ", ")
  advice(
    "dk", ncol(folded) == 0,
    if (ncol(folded) == 0) {
      "dk is fine enough: no distant pairs of points are folded into the curves."
    } else {
      paste0(
        "dk folds pairs of points that lie about ", format_number(1 / max(settings$dk)),
        " apart into ", ncol(folded), " of the curves, such as that of ",
        describe_pair(list(i = folded[1, 1], j = folded[2, 1])), ". Try dk = c(", finest, ")."
      )
    }
  )
}

advise_on_agreement <- function(check, analysis) {
  # The first distances are left to the check on kmax.
  resolved <- check$r >= min(1 / check$settings$kmax, max(check$r))
  largest <- function(curves) apply(abs(curves[resolved, , drop = FALSE]), 2, max, 0, na.rm = TRUE)
  gap <- largest(check$ordinary - check$classical)
  apart <- check$types[gap > 4 * poisson_error_of_l(check, analysis) + 0.3 * largest(
    check$classical - check$r
  )]
  advice(
    "classical K", length(apart) == 0,
    if (length(apart) == 0) {
      "The ordinary curves agree with the classical estimator."
    } else {
      paste0(
        "For ", list_names(apart), " the ordinary curve is far from the classical estimator's.",
        " Look for broad patches, or for empty regions to cut from the window."
      )
    }
  )
}

#' @rdname partialCheck
#' @export
print.partialCheck <- function(x, ...) {
  warn_of_dots(...)
  check_format(x)
  say(describe_settings(x$settings))
  for (row in seq_len(nrow(x$advice))) {
    label <- if (x$advice$ok[row]) "  OK    " else "  CHECK "
    width <- 0.9 * getOption("width")
    writeLines(strwrap(x$advice$text[row], width, initial = label, prefix = strrep(" ", 8)))
  }
  invisible(x)
}

#' @rdname partialCheck
#' @export
plot.partialCheck <- function(x, ...) {
  warn_of_dots(...)
  check_format(x)
  colours <- grDevices::hcl.colors(length(x$types), "Dark 3")
  local_panels(shape = c(1, 3), mar = c(3.2, 3.2, 2.5, 0.8), oma = c(2, 0, 0, 0))
  levels <- vapply(x$spectra, `[[`, x$spectra[[1]]$mean, "mean")
  graphics::matplot(
    x$spectra[[1]]$k, pmax(levels, 0.01),
    type = "l", lty = 1, col = colours, log = "y",
    xlab = "wavenumber", ylab = "spectrum / intensity", main = "Pilot spectra, and kmax"
  )
  graphics::abline(h = 1, v = x$settings$kmax, lty = 3)
  compare <- function(solid, dashed, main, key) {
    curves <- cbind(solid, dashed) - x$r
    graphics::matplot(
      x$r, curves,
      type = "l", lty = rep(1:2, each = length(x$types)), col = colours,
      ylim = finite_range(curves, 0), xlab = "r", ylab = "L(r) - r", main = main
    )
    graphics::abline(h = 0, lty = 3)
    graphics::legend("bottomright", key, lty = 1:2, bty = "n")
  }
  compare(x$partial, x$doubled, "Partial L within types", c("kmax", "twice kmax"))
  compare(x$ordinary, x$classical, "Ordinary L within types", c("spectral", "classical"))
  draw_outer_legend(x$types, col = colours, lty = 1, lwd = 2)
  invisible(x)
}
