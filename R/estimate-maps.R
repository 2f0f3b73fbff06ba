# Estimates kept at every wavenumber, and their inverse transforms.

# Runs an entry point that gives several values per wavenumber. `map(n)` is the nth as an array
# over the whole lattice, with NA beyond `kmax`.
estimate_maps <- function(entry, analysis) {
  result <- run_engine(entry, engine_job(analysis))
  indices <- matrix(result$indices, analysis$region$dimension)
  extent <- apply(indices, 1, max)
  values <- matrix(complex(real = result$real, imaginary = result$imaginary), ncol = ncol(indices))
  result[c("indices", "real", "imaginary")] <- NULL
  result$wavenumbers <- Map(function(most, step) step * (-most:most), extent, analysis$dk)
  result$map <- function(n) {
    whole <- array(NA_complex_, 2 * extent + 1)
    # The data are real, so the engine visits only half the lattice.
    whole[t(extent + 1 - indices)] <- Conj(values[n, ])
    whole[t(extent + 1 + indices)] <- values[n, ]
    whole
  }
  result
}

# The real function with this transform, on any grid of `positions`.
inverse_transform <- function(values, wavenumbers, dk, positions) {
  values[is.na(values)] <- 0
  if (length(dk) == 1) {
    # A matrix of waves would be the square of the size.
    wave_sum <- function(at) Re(sum(values * exp(2i * pi * at * wavenumbers[[1]])))
    return(array(vapply(positions[[1]], wave_sum, 0) * dk))
  }
  waves <- Map(function(at, k) exp(2i * pi * outer(at, k)), positions, wavenumbers)
  Re(along_axes(values, waves)) * prod(dk)
}

# The most grid nodes along one axis of a picture, in one, two and three dimensions.
most_nodes <- c(4097, 513, 65)

# Lags from `-rmax` to `rmax` on each axis, 0 among them, close enough to resolve `kmax`.
lag_grid <- function(analysis) {
  region <- analysis$region
  rmax <- analysis$options$rmax %||%
    min(default_rmax(region, analysis$counts), analysis$tapers$range)
  if (rmax > min(region$sides) / 2) {
    fail("{.arg rmax} can be at most half the window's shortest side, {min(region$sides) / 2}.")
  }
  half <- min(max(ceiling(4 * rmax * analysis$kmax), 32), most_nodes[region$dimension] %/% 2)
  rep(list(rmax * (-half:half) / half), region$dimension)
}

# The paper's shells: shell s holds the wavenumbers above s - 1 and up to s steps from 0.
shell_means <- function(values, wavenumbers, dk, kmax) {
  shell <- ceiling(grid_norms(wavenumbers) / min(dk) - 1e-9)
  used <- !is.na(values) & shell >= 1 & shell <= kmax / min(dk) + 1e-9
  sums <- rowsum(cbind(values[used], rep(1, sum(used))), shell[used])
  middles <- as.numeric(rownames(sums)) - 0.5
  list(k = middles * min(dk), mean = unname(sums[, 1] / sums[, 2]))
}
