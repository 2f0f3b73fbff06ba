# Default results against space on small patterns, as plain numbers. They are stored in
# fixtures/space-defaults.rds, so that a change which should alter no number is seen not to.
space_defaults <- function() {
  set.seed(1)
  plane <- rPartialModel("cooperative", square(70))
  habitat <- cut(as.im(function(x, y) sin(x / 11) + cos(y / 17), Window(plane), dimyx = 9), 3)
  soil <- as.im(function(x, y) sin(x / 9) * y, Window(plane), dimyx = 20)
  cases <- list(
    weights = list(plane, weights = rexp(npoints(plane))),
    shape = list(rPartialModel("independent", holed_polygon(80))),
    maps = list(plane, covariates = list(soil = soil, habitat = habitat))
  )
  some <- function(x) unname(unlist(x))[even_sample(length(unlist(x)), 97)]
  of_case <- function(case) {
    call <- function(f, ...) {
      set.seed(2)
      do.call(f, c(case, list(...)))
    }
    list(
      curves = some(call(partialPairs, fun = "K")$partial),
      pcf = some(call(partialPcf, "X", "Z")$partial),
      within = call(partialEnvelope, "X", fun = "K", nsim = 19)$hi,
      band = call(partialBand, "X", fun = "K", nsim = 19)$lo,
      coherence = some(Mod(call(partialCoherence, "X", "Y")$partial)),
      kernel = some(call(partialKernel, "X")[[2]]$v),
      intensity = some(call(partialIntensity, "X")$v)
    )
  }
  strip <- rotate(rPartialModel("independent", owin(c(0, 120), c(0, 25))), 0.7)
  c(lapply(cases, of_case), list(
    # With `dk` set, none of the finest lattice is used.
    strip = some(partialK(strip, "X", "Y", dk = attr(partialK(strip), "settings")$dk)$partial),
    volume = some(partialK(offspring_in_box(50, 3, 5e-4), "X", "Y")$partial),
    sector = some(partialK(plane, "X", "Y", sector = c(20, 100))$partial),
    map = some(partialPcfMap(plane, "X", "Y")$v)
  ))
}
