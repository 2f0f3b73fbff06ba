odd_values <- list(
  NULL, NA, NA_real_, NA_character_, NaN, Inf, -1, 0, 1, 2,
  0.5, 1e-300, 1e300, 3L, TRUE, "", "a", "%s{",
  character(0), numeric(0), c(1, 2), c(2, 1, 3), c("a", "b"), factor("b"), 1i, as.raw(1), list(),
  list(1), list(a = NULL), matrix(1, 2, 2), sum, quote(x), data.frame(), Sys.Date(), globalenv()
)

odd_patterns <- function() {
  X <- uniform_types(40)
  list(
    X[0], X[1], X[1:2], X[1:4], X[rep(1, 30)], unmark(X),
    setmarks(X, factor(NA)), setmarks(X, factor(1:40)),
    ppp(1:20 / 21, rep(0.5, 20)), corners(square(1)) |> as.ppp(square(1)),
    X[disc(0.3, c(0.5, 0.5))],
    ppp(0, 0.5, window = owin(c(0, 0), 0:1)), X[owin(mask = matrix(FALSE, 2, 2))],
    X[owin(mask = diag(2) > 0, xrange = 0:1, yrange = 0:1)], pp3(0.5, 0.5, 0.5, box3()),
    ppx(data.frame(x = 1:3)), ppx(matrix(runif(20), 5), boxx(0:1, 0:1, 0:1, 0:1)),
    list(a = X, b = X[0])
  )
}

test_that("degenerate arguments give a result or a classed error", {
  set.seed(1)
  X <- uniform_types(90)
  cells <- cbind(as.data.frame(X), image = 1:2)
  study <- repeating(partialStudy(list(X, flipxy(X), X[1:60]), group = c(1, 1, 2)))
  estimators <- c(
    "partialK", "partialL", "partialC", "partialPcf",
    "partialPairs", "partialSpectrum", "partialCoherence",
    "partialPcfMap", "partialKernel", "partialIntensity", "partialCheck", "partialGraph",
    "partialNeighbours"
  )
  valid <- c(
    sapply(estimators, function(name) list(X = X, kmax = 8), simplify = FALSE),
    sapply(
      c("partialEnvelope", "partialTest", "partialBand"),
      function(name) list(X = X, kmax = 8, nsim = 19), simplify = FALSE
    ),
    list(
      makeTapers = list(W = square(1)), typedPattern = list(data = cells, type = "marks"),
      partialStudy = list(patterns = list(X, X), kmax = 8),
      rPartialModel = list(model = "solitary", win = square(30)),
      partialResponse = list(X = uniform_types(300), response = runif(300)),
      partialScores = list(study = study),
      partialCompare = list(study = suppressWarnings(c(study, study)), formula = ~group),
      as.fasp = list(x = study$results[[1]])
    )
  )
  expect_setequal(names(valid), getNamespaceExports("partialK"))
  valid[c("pool.partialStudy", "anova.partialStudy")] <- list(list(x = study), list(object = study))
  labelled <- c("partialK", "partialPcf", "partialPairs", "partialGraph", "partialNeighbours")
  valid <- c(
    valid, sapply(labelled, function(name) list(X = X, baseline = "labels"), simplify = FALSE),
    lapply(
      valid[c("partialTest", "partialBand")], modifyList, list(kmax = NULL, baseline = "labels")
    )
  )
  patterns <- odd_patterns()
  trials <- as.integer(Sys.getenv("PARTIALK_TRIALS", 40))
  for (at in seq_along(valid)) {
    name <- names(valid)[at]
    shared <- if (any(c("kmax", "baseline") %in% names(valid[[at]]))) names(default_options)
    arguments <- setdiff(union(names(formals(name)), shared), c("...", "x", "object"))
    faults <- character(0)
    for (trial in seq_len(trials * (length(arguments) > 0))) {
      call <- valid[[at]]
      changed <- if (trial %% 3 == 0) arguments[1] else sample(arguments, sample(2, 1))
      call[changed] <- sample(if (trial %% 3 == 0) patterns else odd_values, length(changed))
      tryCatch(
        suppressWarnings(suppressMessages(do.call(name, call, quote = TRUE))),
        partialK_error = identity,
        error = function(error) {
          faults <<- c(
            faults,
            paste(
              toString(changed), substr(deparse1(call[changed]), 1, 99), conditionMessage(error)
            )
          )
        }
      )
    }
    expect_equal(faults, character(0), label = name)
  }
})
