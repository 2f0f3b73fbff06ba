# Stores the cases that R and Python must both match. Run it after a change to the numerics.

suppressPackageStartupMessages(library(spatstat.geom))
attach(as.list(asNamespace("partialK")), name = "internals", warn.conflicts = FALSE)
source("tests/testthat/helper-cases.R")
folder <- "tests/testthat/fixtures/cases"
dir.create(folder, showWarnings = FALSE)
store <- function(table, name) {
  table[] <- lapply(table, function(x) if (is.double(x)) signif(x, 9) else x)
  write.csv(table, file.path(folder, paste0(name, ".csv")), row.names = FALSE, na = "")
}

# Packed cells, of which a draws b to itself in one group. Image 1 is the largest.
set.seed(1)
image <- function(number) {
  step <- if (number == 1) 1 else 1.5
  at <- expand.grid(x = seq(1, 26, step), y = seq(1, 26, step))
  at <- round(at + runif(2 * nrow(at), -0.3, 0.3), 2)
  type <- sample(letters[1:4], nrow(at), TRUE, c(1, 2, 3, 3))
  near <- apply(as.matrix(dist(at))[, type == "a"], 1, min) < 1.3 * step & type != "a"
  patient <- (number + 1) %/% 2
  type[near & runif(nrow(at)) < 0.5 * (patient %% 2)] <- "b"
  data.frame(
    at, type, value = rpois(nrow(at), 2 + 2 * near), size = sample(3, nrow(at), TRUE),
    side = 1 + (at$x > 13), image = number, patient, group = c("p", "q")[1 + patient %% 2],
    age = 40 + patient^2
  )
}
store(do.call(rbind, lapply(1:11, image)), "points")
cases <- quietly(shared_cases(read.csv(file.path(folder, "points.csv"))))
invisible(Map(store, cases, names(cases)))
