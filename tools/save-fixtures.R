# Saves one small result of each kind, which every later release must still open.
# Run it once for each new format version, and never overwrite a released file.

library(partialK)
path <- sprintf("tests/testthat/fixtures/format-%d.rds", partialK:::format_version)
stopifnot(!file.exists(path))

set.seed(1)
window <- spatstat.geom::disc(60, npoly = 12)
X <- rPartialModel("cooperative", window)
square <- replicate(4, rPartialModel("cooperative"), simplify = FALSE)
few <- function(f, X, ...) f(X, ..., r = c(0, 2, 5), kmax = 0.1)
tapers <- makeTapers(window, 6)
results <- list(
  sines = makeTapers(spatstat.geom::square(1)),
  slepians = tapers,
  curve = few(partialL, X, "X", "Y", tapers = tapers),
  pairs = few(partialPairs, square[[1]]),
  band = few(partialBand, square[[1]], "X", "Y"),
  envelope = few(partialEnvelope, square[[1]], "X", "Y", nsim = 19),
  graph = few(partialGraph, square[[1]]),
  check = few(partialCheck, square[[1]], types = "X"),
  study = few(partialStudy, square, group = c(1, 1, 2, 2)),
  labels = partialGraph(square[[1]], baseline = "labels"),
  neighbours = partialNeighbours(square[[1]], "Z", "Y", baseline = "labels"),
  spectrum = partialSpectrum(square[[1]], "X", "Y", kmax = 0.05),
  kernel = partialKernel(square[[1]], "X", "Y", kmax = 0.05)
)
results$cohort <- partialStudy(square, baseline = "labels", r = c(0, 2, 5), group = c(1, 1, 2, 2))
results$response <- partialResponse(square[[1]], sin(seq_len(square[[1]]$n)), "X")
results$comparison <- partialCompare(results$study, ~group)
results$summary <- summary(results$graph)
test <- few(partialTest, square[[1]], "X", "Y")
saveRDS(list(pattern = X, results = results, test = test), path, compress = "xz")
