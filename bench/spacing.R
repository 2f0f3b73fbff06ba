# What the default dk and kmax cost in accuracy with many types.
# Usage: Rscript bench/spacing.R [patterns]. Set PARTIALK_DATA for the census.

source("bench/common.R")
patterns <- argument(1, 10)

print_header(
  "Mean squared error of the partial L, default dk over dk = 1",
  "Types", "dk", "Between types", "Within clustered types"
)
for (types in c(16, 30, 60)) {
  range <- makeTapers(square(1), 2 * types + 4)$range
  r <- seq(0, range, length.out = 41)
  truth <- sqrt(r^2 + (1 - exp(-(3 * r / range)^2)) / (100 * pi))
  # The types are independent. Every second one is a Thomas process.
  errors <- simulate_patterns(patterns, function() {
    X <- lapply(
      seq_len(types), function(type) if (type %% 2) rpoispp(300) else rThomas(100, range / 6, 3)
    )
    names(X) <- seq_len(types)
    of_spacing <- function(dk) {
      pairs <- partialPairs(X, r = r, dk = dk, kmax = sqrt(300 * types))
      clustered <- pairs$i == pairs$j & as.integer(pairs$i) %% 2 == 0
      c(
        pairs$settings$dk[1], mean((pairs$partial[, pairs$i != pairs$j] - r)^2),
        mean((pairs$partial[, clustered] - truth)^2)
      )
    }
    cbind(of_spacing(NULL), of_spacing(1))
  })
  means <- apply(errors, 1:2, mean)
  print_row(types, round(means[, 1] / means[, 2], 2))
}

# With this many types the default kmax is lower, and close pairs reach further.
print_header(
  "Mean squared error of the partial L with 160 types, default kmax over 1 / spacing",
  "kmax times the spacing", "Unrelated types", "Siblings", "Within clustered types"
)
range <- makeTapers(square(1), 2 * 160 + 4)$range
r <- seq(0, range, length.out = 41)
truth <- sqrt(r^2 + (1 - exp(-(6 * r / range)^2)) / (100 * pi))
errors <- simulate_patterns(patterns / 5, function() {
  family <- function(number) {
    parents <- runifpoint(250)
    brood <- function() {
      at <- as.matrix(coords(parents))[sample(250, 250, replace = TRUE), ]
      at <- (at + rnorm(500, sd = range / 12)) %% 1
      ppp(at[, 1], at[, 2])
    }
    list(parents, brood(), brood(), rThomas(100, range / 12, 2.5))
  }
  X <- stats::setNames(do.call(c, lapply(1:40, family)), 1:160)
  of_kmax <- function(kmax) {
    pairs <- partialPairs(X, r = r, kmax = kmax)
    i <- as.integer(pairs$i)
    j <- as.integer(pairs$j)
    error <- function(wanted, truth) mean((pairs$partial[, wanted] - truth)^2)
    c(
      pairs$settings$kmax / 200, error((i - 1) %/% 4 != (j - 1) %/% 4, r),
      error(i %% 4 == 2 & j == i + 1, r), error(i %% 4 == 0 & j == i, truth)
    )
  }
  cbind(of_kmax(NULL), of_kmax(structure(200, reach = 3 / 200)))
})
means <- apply(errors, 1:2, mean)
print_row(round(means[, 1] / means[, 2], 2))

if (has_real_data()) {
  print_header(
    "The census's K at 20 m, default dk less the finest, over pi r^2", "Curves", "Pairs", "Largest",
    "Beyond 0.1"
  )
  X <- real_forest()
  types <- names(which(table(marks(X)) >= 50))
  of_spacing <- function(dk) {
    suppressWarnings(suppressMessages(partialPairs(X, fun = "K", types = types, r = 20, dk = dk)))
  }
  usual <- of_spacing(NULL)
  finest <- of_spacing(1 / c(diff(X$window$xrange), diff(X$window$yrange)))
  for (which in c("partial", "ordinary")) {
    errors <- abs(usual[[which]] - finest[[which]])[usual$i != usual$j] / (pi * 20^2)
    print_row(which, length(errors), show(max(errors)), sum(errors > 0.1))
  }
}
