# Default results against space on small patterns, as plain numbers. They are stored in
# fixtures/space-defaults.rds, so that a change which should alter no number is seen not to.
space_defaults <- function() {
  set.seed(1)
  plane <- rPartialModel("cooperative", square(90))
  shape <- rPartialModel("independent", holed_polygon(110))
  strip <- rotate(rPartialModel("independent", owin(c(0, 400), c(0, 30))), 0.5)
  volume <- offspring_in_box(50, 3, 5e-4)
  line <- offspring_in_box(2000, 1, 0.05)
  weights <- rexp(npoints(plane))
  habitat <- cut(as.im(function(x, y) sin(x / 11) + cos(y / 17), Window(plane), dimyx = 9), 3)
  maps <- list(soil = as.im(function(x, y) sin(x / 9) * y, Window(plane), dimyx = 20), h = habitat)
  slope <- list(slope = function(x, y) sin(x / 20))
  cases <- list(
    plane = list(plane), shape = list(shape), strip = list(strip, covariates = slope),
    volume = list(volume), line = list(line), maps = list(plane, covariates = maps),
    weights = list(plane, weights = weights)
  )
  some <- function(x) {
    x <- as.vector(as.matrix(x))
    x[unique(round(seq(1, length(x), length.out = 97)))]
  }
  columns <- function(table, ...) some(as.data.frame(table)[c(...)])
  image <- function(x) some(if (is.im(x)) x$v else x$value)
  of_case <- function(case) {
    call <- function(f, ...) {
      set.seed(2)
      suppressWarnings(suppressMessages(do.call(f, c(case, list(...)))))
    }
    graph <- call(partialGraph)
    spectrum <- call(partialCoherence, "X", "Y")
    list(
      curves = some(call(partialPairs, fun = "K")$partial),
      pcf = some(call(partialPcf, "X", "Z")$partial),
      graph = c(unlist(graph$deviations), graph$partial$p.adjusted, graph$r),
      table = unlist(graph$partial[c("effect", "observed", "predicted", "r.from", "r.to")]),
      between = columns(call(partialEnvelope, "X", "Y", fun = "K", nsim = 19), "lo", "hi"),
      within = columns(call(partialEnvelope, "X", fun = "K", nsim = 19), "obs", "hi"),
      band = columns(call(partialBand, "X", "Y", fun = "K", nsim = 19), "lo", "hi"),
      shift = some(call(partialEnvelope, "X", "Y", fun = "K", null = "shift", nsim = 19)$hi),
      coherence = c(some(Mod(spectrum$partial)), spectrum$theo),
      kernel = image(call(partialKernel, "X")[[2]]),
      intensity = image(call(partialIntensity, "X")),
      neighbours = columns(call(partialNeighbours, "X", "Y"), "observed", "predicted")
    )
  }
  partners <- partialGraph(plane, covariates = maps, types = names(maps))
  other <- list(
    sector = some(partialK(plane, "X", "Y", sector = c(20, 100))$partial),
    map = image(partialPcfMap(plane, "X", "Y")),
    partners = unlist(partners$partial[c("p", "observed", "predicted")])
  )
  rapply(c(lapply(cases, of_case), list(other = other)), unname, how = "list")
}
