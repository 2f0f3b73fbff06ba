# The wavenumbers: their spacing `dk`, their limit `kmax`, and the `reach` of the close pairs that
# stand in for those beyond.

# The default `kmax` is the points' density to the power 1/d, or up to this multiple of that
cheap_multiple <- 4
# if it takes no more than this many wavenumbers. More are worth it where close pairs cannot help:
# for the lattice alone, for directions, and for covariates.
cheap_wavenumbers <- c(helped = 12000, alone = 50000)
# A wavenumber's work grows with the processes and a close pair's does not. So beyond this many,
# close pairs take over at a lower wavenumber, but not below this multiple.
many_processes <- 64
lowest_multiple <- 0.4
# Close pairs reach at least this many times 1 / kmax, which lets the two parts meet smoothly.
reach_wavelengths <- 3

# `dk_multiple` is a `dk`, in multiples of 1 / side, for work that is not free to choose it.
with_lattice <- function(analysis, dk_multiple) {
  sides <- analysis$region$sides
  dk <- check_optional(
    analysis$options$dk, check_number, "dk",
    open = TRUE, lengths = c(1, length(sides))
  )
  asked <- if (!is.null(dk)) dk * sides
  if (any(abs(asked / dk_multiple - 1) > 1e-9)) {
    mention("Ignored {.arg dk}: this needs a spacing of {format_number(dk_multiple / sides)}.")
  }
  wanted <- dk_multiple %||% asked %||% default_dk_multiple(analysis)
  wanted <- rep_len(wanted, length(sides))
  if (any(wanted < 1 / 64 | wanted > 1e4)) {
    fail(
      "{.arg dk} is far from one over the window's sides, which is {format_number(1 / sides)}.",
      i = "It is in cycles per unit length. Leave it out for the default."
    )
  }
  fractions <- vapply(2 * wanted, nearest_fraction, integer(2))
  analysis$stride <- fractions[1, ]
  analysis$refinement <- fractions[2, ]
  analysis$dk <- analysis$stride / (2 * analysis$refinement * sides)
  if (any(abs(analysis$dk * sides / wanted - 1) > 1e-6)) {
    mention("Rounded {.arg dk} to {format_number(analysis$dk, 4)}, to fit the window's sides.")
  }
  analysis <- with_kmax(analysis, analysis$options$kmax %||% default_kmax(analysis))
  analysis["reach"] <- list(pair_reach(analysis))
  analysis
}

# In multiples of 1 / side. Many tapers smooth the spectrum, so that fewer wavenumbers will do.
# Sums over single wavenumbers, unlike shells, repeat with period 1 / dk, so they are not thinned.
default_dk_multiple <- function(analysis) {
  if (analysis$options$inversion == "direct" || !is.null(analysis$options$sector)) {
    return(1)
  }
  pmax(1, floor(taper_bandwidth(analysis$tapers, analysis$region) / 3 + 1e-6))
}

# One transform serves all the tapers only if 2 * dk * side is a fraction, and it costs more
# the larger the denominator.
nearest_fraction <- function(x) {
  enough <- max(2, ceiling(4 / x))
  denominators <- seq_len(max(10, enough))
  numerators <- pmax(1, round(x * denominators))
  errors <- round(abs(numerators / denominators / x - 1), 6)
  best <- if (any(errors == 0)) which.min(errors) else which.min(errors[seq_len(enough)])
  as.integer(c(numerators[best], denominators[best]))
}

point_density <- function(analysis) sum(analysis$counts) / analysis$region$volume

density_wavenumber <- function(analysis) point_density(analysis)^(1 / analysis$region$dimension)

wavenumber_count <- function(analysis, kmax) {
  across <- pmax(2 * kmax / analysis$dk, 1)
  in_ball <- if (analysis$options$inversion == "direct") 1 else ball_volume(0.5, length(across))
  prod(across) * in_ball / 2
}

default_kmax <- function(analysis, thrifty = TRUE) {
  kmax <- density_wavenumber(analysis) * 2^(0:log2(cheap_multiple))
  counts <- vapply(kmax, wavenumber_count, 0, analysis = analysis)
  # As if dk were 1 / side.
  full_count <- counts * prod(analysis$dk * analysis$region$sides)
  options <- analysis$options
  helped <- wants_close_pairs(options) && is.null(options$sector) && !analysis$purpose$map &&
    length(analysis$fields) == 0
  cheap <- cheap_wavenumbers[[if (helped) "helped" else "alone"]]
  kmax <- kmax[max(1, which(full_count <= cheap))]
  if (helped && thrifty) {
    multiple <- max(many_processes / process_count(analysis), lowest_multiple)
    kmax <- min(kmax, max(multiple * kmax, reach_wavelengths / analysis$tapers$range))
  }
  step <- min(analysis$dk)
  step * max(8, ceiling(kmax / step - 1e-6))
}

with_kmax <- function(analysis, kmax) {
  remedy <- "{.arg kmax} is in cycles per unit length. About
             {format_number(default_kmax(analysis), 2)} suits this pattern; or leave it out."
  if (kmax < min(analysis$dk) * (1 - 1e-9)) {
    fail(
      "{.arg kmax} is below the spacing {.arg dk}, {format_number(min(analysis$dk))}.", i = remedy
    )
  }
  check_limit(round(wavenumber_count(analysis, kmax)), "wavenumbers", remedy)
  analysis$kmax <- kmax
  analysis
}

# The lattice is all for a `kmax` that the user set, and for the paper's formulae.
wants_close_pairs <- function(options) {
  is.null(options$kmax) && options$correction != "none" && options$debias
}

pair_reach <- function(analysis) {
  options <- analysis$options
  if (!wants_close_pairs(options)) {
    return(options$reach)
  }
  # A small pattern's finer lattice must not shorten the distances at which the count is exact.
  usual <- min(reach_wavelengths / density_wavenumber(analysis), analysis$tapers$range)
  max(reach_wavelengths / analysis$kmax, usual)
}
