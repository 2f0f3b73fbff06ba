#' Partial spectrum and coherence
#'
#' The same association as [partialK()] measures, resolved by spatial frequency and not by
#' distance. Use it to see at which scales adjusting makes a difference.
#'
#' The spectrum of one type tends to its intensity at high wavenumbers. It is higher at scales where
#' the type clusters, and lower where it is regular. Between two types it is complex, and 0 with no
#' association. If type `i` is type `j` shifted by \eqn{s}, its phase is \eqn{-2\pi k \cdot s}.
#'
#' The coherence is the cross-spectrum over the root of the product of the two spectra. Its modulus
#' lies between 0 and 1. Even with no association that is positive, from noise: its expected value
#' for the partial coherence is the `theo` curve.
#'
#' @inheritParams partialK
#' @param ... For the estimators, further arguments of [partialK()], such as `covariates` or `kmax`.
#'   For `plot`, arguments for the curves of shell means.
#' @param x This is a result of `partialSpectrum` or `partialCoherence`.
#' @param part `"real"`, `"imaginary"`, `"modulus"` or `"phase"`. The default is the real part of a
#'   spectrum and the modulus of a coherence.
#' @param which `"partial"` or `"ordinary"`.
#' @param row.names,optional These are ignored.
#' @return An object of class `partialSpectrum`, with complex arrays `partial` and `ordinary` over
#'   the `wavenumbers` of each axis, in cycles per unit length.
#' * `plot` shows both as pictures, and their means over shells.
#' * `as.im` gives one part as an image, for planar patterns.
#' * `as.fv` gives the shell means of the default part, as a function of `k`.
#' * `as.data.frame` has a row for each wavenumber.
#' @examples
#' X <- rPartialModel("independent", spatstat.geom::square(200))
#' plot(partialSpectrum(X, "X", "Y", kmax = 0.3))
#' plot(spatstat.explore::as.fv(partialCoherence(X, "X", "Z", kmax = 0.3)))
#' @export
partialSpectrum <- function(X, i = NULL, j = i, given = NULL, ...) {
  check_present(missing(X), "X")
  new_spectrum(spectrum_analysis(X, i, j, given, list(...)), "spectrum")
}

#' @rdname partialSpectrum
#' @export
partialCoherence <- function(X, i = NULL, j = i, given = NULL, ...) {
  check_present(missing(X), "X")
  new_spectrum(spectrum_analysis(X, i, j, given, list(...)), "coherence")
}

spectrum_analysis <- function(X, i, j, given, arguments) {
  options <- read_options(arguments, unused = c("r", "rmax", "sector", "bw", "trend"))
  map_analysis(X, i, j, given, options, "spectrum")
}

new_spectrum <- function(analysis, kind) {
  found <- ask_space(analysis, "Spectrum", coherence = kind == "coherence")
  joined <- function(parts) parts$real + 1i * as.array(parts$imaginary)
  found[c("partial", "ordinary")] <- lapply(found[c("partial", "ordinary")], joined)
  structure(
    c(list(kind = kind), found, list(settings = own_pair_settings(analysis))),
    class = "partialSpectrum"
  )
}

# The paper's shells: shell s holds the wavenumbers above s - 1 and up to s steps from 0.
shell_means <- function(values, spectrum) {
  step <- min(spectrum$settings$dk)
  shell <- ceiling(grid_norms(spectrum$wavenumbers) / step - 1e-9)
  used <- !is.na(values) & shell >= 1 & shell <= spectrum$settings$kmax / step + 1e-9
  sums <- rowsum(cbind(values[used], rep(1, sum(used))), shell[used])
  list(k = (as.numeric(rownames(sums)) - 0.5) * step, mean = unname(sums[, 1] / sums[, 2]))
}

spectrum_part <- function(x, part = NULL, which = "partial") {
  parts <- list(real = Re, imaginary = Im, modulus = Mod, phase = Arg)
  part <- part %||% if (x$kind == "spectrum") "real" else "modulus"
  values <- x[[which_curve(which)]]
  parts[[check_choice(part, "part", names(parts))]](values)
}

#' @rdname partialSpectrum
#' @export
print.partialSpectrum <- function(x, ...) {
  warn_of_dots(...)
  check_format(x)
  say(
    paste0(
      "Partial ", x$kind, " of ", describe_pair(x$settings), " at ",
      format_count(sum(!is.na(x$partial))), " wavenumbers."
    ),
    describe_adjustment(x$settings), describe_settings(x$settings)
  )
  invisible(x)
}

#' @rdname partialSpectrum
#' @importFrom spatstat.geom as.im
#' @export
as.im.partialSpectrum <- function(X, ..., part = NULL, which = "partial") {
  check_format(X)
  if (length(X$wavenumbers) != 2 || min(lengths(X$wavenumbers)) < 3) {
    fail("This spectrum does not cover a plane.", i = "Use {.fn as.fv} or {.fn as.data.frame}.")
  }
  # The part is often given by position.
  grid_result(spectrum_part(X, part %||% if (...length() > 0) ..1, which), X$wavenumbers)
}

#' @rdname partialSpectrum
#' @importFrom spatstat.explore as.fv
#' @export
as.fv.partialSpectrum <- function(x) {
  check_format(x)
  settings <- x$settings
  means <- function(which) shell_means(spectrum_part(x, which = which), x)
  ordinary <- means("ordinary")
  partial <- means("partial")
  columns <- list(
    theo = rep(x$theo, length(ordinary$k)),
    partial = partial$mean[match(ordinary$k, partial$k)], ordinary = ordinary$mean
  )
  if (length(ordinary$k) == 0) {
    fail("The {x$kind} is undefined.", i = "One of the types has no points that the tapers see.")
  }
  settings[c("range", "units")] <- list(Inf, NULL)
  symbol <- if (x$kind == "spectrum") "f" else "R"
  new_fv(ordinary$k, columns, c(settings[["i"]], settings[["j"]]), settings, symbol, argument = "k")
}

#' @rdname partialSpectrum
#' @export
as.data.frame.partialSpectrum <- function(x, row.names = NULL, optional = FALSE, ...) {
  warn_of_dots(...)
  check_format(x)
  table <- cbind(
    grid_table(x$wavenumbers, "k"),
    partial = as.vector(x$partial), ordinary = as.vector(x$ordinary)
  )
  data.frame(table[!is.na(table$ordinary), ], row.names = NULL)
}

#' @rdname partialSpectrum
#' @export
plot.partialSpectrum <- function(x, ..., part = NULL) {
  shells <- as.fv(x)
  planar <- length(x$wavenumbers) == 2 && min(lengths(x$wavenumbers)) >= 3
  local_panels(shape = c(1, if (planar) 3 else 1), mar = c(3.5, 3.2, 2.5, 0.8))
  if (planar) {
    values <- lapply(
      c(Ordinary = "ordinary", Partial = "partial"), spectrum_part, x = x, part = part
    )
    limits <- finite_range(unlist(values, use.names = FALSE))
    signed <- limits[1] < 0
    for (name in names(values)) {
      graphics::image(
        x$wavenumbers[[1]], x$wavenumbers[[2]], values[[name]],
        zlim = if (signed) c(-1, 1) * max(abs(limits)) else limits,
        col = if (signed) diverging_colours() else grDevices::hcl.colors(101),
        asp = 1, xlab = expression(k[x]), ylab = expression(k[y]), main = paste(name, x$kind)
      )
    }
  }
  draw_with(graphics::plot, list(shells, main = "Means over shells"), list(...))
  invisible(x)
}
