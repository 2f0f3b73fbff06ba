test_that("the spectrum matches direct sums at every wavenumber", {
  set.seed(1)
  X <- uniform_types(150, window = owin(c(1, 4), c(0, 2)))
  table <- as.data.frame(partialSpectrum(X, "a", "b", kmax = 3, tapers = c(4, 3)))
  k <- as.matrix(table[c("kx", "ky")])
  processes <- type_processes(X, c("a", "b", "c"), c(1, 0))
  transforms <- lapply(
    processes, direct_transform, sine_design(c(3, 2), c(4, 3)), k, weighted = TRUE
  )
  expect_close(table$partial, direct_spectrum(transforms), 1e-4)
  expect_close(table$ordinary, direct_spectrum(transforms[1:2]), 1e-4)
})

test_that("shell means match the cluster model's closed forms", {
  set.seed(2)
  patterns <- replicate(20, rPartialModel("independent", square(300)), simplify = FALSE)
  for (known in cluster_spectra) {
    shells <- function(X) {
      as.fv(partialSpectrum(X, known$i, known$j, known$given, kmax = 0.2))[c(10, 25, 40, 55), ]
    }
    product <- prod(c(X = 0.03, Y = 0.03, Z = 0.01)[c(known$i, known$j)])
    simulations <- vapply(patterns, function(X) excess(shells(X)) / product, numeric(4))
    expect_mean(simulations, known$excess(offspring_transform(shells(patterns[[1]])$k)), bias = 2)
  }
})

shifted_copy <- function(step) {
  Z <- rpoispp(0.02, win = owin(c(-20, 320), c(-20, 220)))
  window <- owin(c(0, 300), c(0, 200))
  list(X = shift(Z, step)[window], Z = Z[window])
}

test_that("a shifted copy has the shift's phase, and is coherent", {
  set.seed(3)
  coherence <- partialCoherence(shifted_copy(c(2, -1)), "X", "Z", kmax = 0.2)
  table <- as.data.frame(coherence)
  expect_close(table$partial, exp(-2i * pi * (2 * table$kx - table$ky)), 0.2)
  expect_true(all(Mod(table$partial) <= 1))
  expect_close(as.im(coherence, "phase")[list(x = 0.1, y = 0)], -0.4 * pi, 0.1)
  expect_equal(range(as.im(coherence)), range(Mod(table$partial)))
})

test_that("unrelated types have the coherence that theo gives", {
  set.seed(4)
  shells <- as.fv(partialCoherence(uniform_types(3000), "a", "b", kmax = 150))
  expect_close(mean(shells$partial), shells$theo[1], 0.01)
})

test_that("spectra print and plot in every dimension", {
  set.seed(5)
  spectrum <- partialSpectrum(woods, "hickory", "maple")
  expect_output(print(spectrum), "Partial spectrum of \"hickory\" and \"maple\"")
  expect_true(all(c("Ordinary spectrum", "Partial spectrum") %in% drawn_text(plot(spectrum))))
  for (X in list(offspring_in_box(2000, 1, 0.05), offspring_in_box(50, 3, 0.001))) {
    spectrum <- partialSpectrum(X, "X", "Y")
    expect_true("Means over shells" %in% drawn_text(plot(spectrum)))
    expect_refusal(as.im(spectrum), "does not cover a plane")
  }
})

peak <- function(image) unlist(coords(where.max(image)), use.names = FALSE)

test_that("the kernel and the pair correlation map of a shifted copy peak at the shift", {
  set.seed(6)
  X <- shifted_copy(c(6, -3))
  expect_close(peak(partialKernel(X, "X", rmax = 12)$Z), c(6, -3), 0.4)
  expect_close(peak(partialPcfMap(X, "Z", "X", rmax = 12)), c(6, -3), 0.4)
})

test_that("the pair correlation map averages to the pair correlation", {
  map <- partialPcfMap(woods, "hickory", "maple", bw = 0.015, rmax = 0.12)
  ring <- list(x = 0.06 * cos(1:360 * pi / 180), y = 0.06 * sin(1:360 * pi / 180))
  wanted <- partialPcf(
    woods, "hickory", "maple", bw = 0.015, r = 0.06, inversion = "direct"
  )$partial
  expect_close(mean(interp.im(map, ring)), wanted, 0.005)
})
