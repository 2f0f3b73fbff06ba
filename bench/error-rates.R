# Size and power of the tests, coverage of the band, and recovery of the graph.
# Usage: Rscript bench/error-rates.R [patterns] [part: 1 to 11]

source("bench/common.R")
source("bench/forests.R")
patterns <- argument(1, 400)
parts <- if (is.na(argument(2, NA))) 1:11 else argument(2, NA)

poisson <- function(...) function(W) lapply(c(...), rpoispp, win = W)
model <- function(name, ...) function(W) rPartialModel(name, W, ...)
strong <- model("independent", mu = 10, sigma = 1.5)

clustered_pair <- function(W) {
  list(
    X = rThomas(0.005, 2, 6, win = W), Y = rThomas(0.005, 2, 6, win = W), Z = rpoispp(0.01, win = W)
  )
}

# Five types of offspring, of the same parents Z.
six_types <- function(W) {
  Z <- rpoispp(0.01, win = grow.rectangle(W, 12))
  brood <- function(name) rjitter_gaussian(Z[rep(seq_len(npoints(Z)), rpois(npoints(Z), 3))])[W]
  c(sapply(c("X", "Y", "A", "B", "C"), brood, simplify = FALSE), list(Z = Z[W]))
}

rjitter_gaussian <- function(X) {
  X$x <- X$x + rnorm(X$n, sd = 2)
  X$y <- X$y + rnorm(X$n, sd = 2)
  X
}

in_polygon <- function(W) {
  shape <- spatstat.data::letterR
  rPartialModel("independent", affine(shape, diag(2) * sqrt(area(W) / area(shape))))
}

# Two Cox processes that are linear in one smooth field.
driven_by_field <- function(W) {
  pixels <- diff(W$xrange) / 2
  field <- blur(as.im(matrix(rnorm(pixels^2), pixels), W), 6, normalise = TRUE)
  intensity <- 0.03 * exp(0.7 * field / sd(field$v) - 0.245)
  structure(
    list(X = rpoispp(intensity), Y = rpoispp(intensity)), covariates = list(field = intensity)
  )
}

# The independent offspring model in a cube, with parents of intensity 0.0002.
in_cube <- function(W) {
  side <- diff(W$xrange)
  parents <- matrix(runif(3 * rpois(1, 0.0002 * (side + 24)^3), -12, side + 12), ncol = 3)
  brood <- function() {
    centres <- parents[rep(seq_len(nrow(parents)), rpois(nrow(parents), 3)), ]
    centres + rnorm(length(centres), sd = 2)
  }
  types <- lapply(
    list(X = brood(), Y = brood(), Z = parents), function(at) at[rowSums(at < 0 | at > side) == 0, ]
  )
  at <- do.call(rbind, types)
  pp3(
    at[, 1], at[, 2], at[, 3], box3(c(0, side)),
    marks = factor(rep(names(types), vapply(types, nrow, 0L)))
  )
}

# Noisy weights on the parents would hide part of them, and the null would no longer hold.
with_weights <- function(W) {
  X <- rPartialModel("independent", W)
  structure(X, weights = ifelse(marks(X) == "Z", 1, rgamma(npoints(X), shape = 2)))
}

case <- function(simulate, i = "X", j = "Y", ...) {
  list(simulate = simulate, arguments = list(i = i, j = j, ...))
}

rejects <- function(case, side, ...) {
  function() {
    X <- case$simulate(square(side))
    extras <- list(covariates = attr(X, "covariates"), weights = attr(X, "weights"), ...)
    do.call(partialTest, c(list(quote(X)), case$arguments, extras))$p.value <= 0.05
  }
}

three_poisson <- poisson(X = 0.03, Y = 0.03, Z = 0.01)
nulls <- list(
  "Three Poisson types, XY" = case(three_poisson),
  "X and Y separately clustered, XY" = case(clustered_pair),
  "Independent offspring, XY" = case(model("independent")),
  "10 offspring with deviation 1.5, XY" = case(strong),
  "Co-operative, XZ" = case(model("cooperative"), j = "Z"),
  "Six types, XY" = case(six_types),
  "Three Poisson types, XX" = case(three_poisson, j = "X"),
  "Independent offspring, XX" = case(model("independent"), j = "X"),
  "10 offspring with deviation 1.5, XX given Z" = case(strong, j = "X", given = "Z"),
  "Independent predators, XX" = case(model("predators"), j = "X"),
  "Independent offspring in letterR, XY" = case(in_polygon),
  "Cox processes given their field, XY" = case(driven_by_field),
  "Poisson intensities 0.005, 0.1 and 0.02, XY" = case(poisson(X = 0.005, Y = 0.1, Z = 0.02)),
  "Independent offspring in a cube, XY" = case(in_cube),
  "Independent offspring, XY, sector 90 to 180" = case(model("independent"), sector = c(90, 180)),
  "Independent offspring, XY, gamma weights" = case(with_weights),
  "Independent offspring, XX, gamma weights" = case(with_weights, j = "X"),
  "Independent offspring, XY, pair correlation" = case(model("independent"), fun = "pcf"),
  "Wide siblings: 10 offspring with deviation 5, XY" = case(
    model("independent", lambda = 0.004, mu = 10, sigma = 5)
  )
)
alternatives <- list(
  "Co-operative, XY" = case(model("cooperative")),
  "Antagonistic, XY" = case(model("antagonistic")),
  "Packs, XX" = case(model("packs"), j = "X"),
  "Solitary predators, XX" = case(model("solitary"), j = "X")
)

tabulate_cases <- function(title, cases, count) {
  print_header(title, "Case", "Side 100", "Side 200")
  for (name in names(cases)) {
    at_side <- function(side) rate(simulate_patterns(count, rejects(cases[[name]], side)))
    print_row(name, at_side(100), at_side(200))
  }
}

if (1 %in% parts) {
  tabulate_cases("Size of the residual test, %", nulls, patterns)
}

if (2 %in% parts) {
  tabulate_cases("Power of the residual test, %", alternatives, 200)
  schemes <- c("residual", "shift", "shiftall", "cox")
  cases <- c(nulls[c(3, 5, 8, 10)], alternatives[1:3])
  print_header("Rejections on a side of 100, %", "Case", schemes)
  for (name in names(cases)) {
    of_scheme <- function(null) {
      nsim <- if (null == "residual") 999 else 19
      rate(simulate_patterns(patterns / 10, rejects(cases[[name]], 100, null = null, nsim = nsim)))
    }
    print_row(name, vapply(schemes, of_scheme, ""))
  }
}

if (3 %in% parts) {
  source("tests/testthat/helper-known.R")
  print_header("Coverage of the 95% band on a side of 200, %", "Independent offspring", "Coverage")
  for (name in names(cluster_spectra)) {
    known <- cluster_spectra[[name]]
    r <- seq(0, 30, length.out = 33)
    truth <- pi * r^2 + known_excess(known, r)
    covers <- function() {
      X <- rPartialModel("independent", square(200))
      band <- partialBand(X, known$i, known$j, known$given, fun = "K", r = r)
      all(band$lo <= truth & truth <= band$hi)
    }
    print_row(name, rate(simulate_patterns(patterns * 0.4, covers)))
  }
}

if (4 %in% parts) {
  print_header("Patterns whose graph is exactly right, %", "Model", "Side 300")
  edges <- list(
    independent = c("XZ", "YZ"), cooperative = c("XY", "YZ"), antagonistic = c("XY", "XZ", "YZ")
  )
  for (name in names(edges)) {
    exact <- function() {
      pairs <- as.data.frame(partialGraph(rPartialModel(name, square(300))))
      setequal(paste0(pairs$i, pairs$j)[pairs$edge], edges[[name]])
    }
    print_row(name, rate(simulate_patterns(patterns / 10, exact)))
  }
  # Twenty unrelated types give 190 pairs. One more is a type's offspring.
  many <- function() {
    X <- split(uniform_types(6000, 20, square(300)))
    X$offspring <- rjitter_gaussian(X[[1]])[square(300)]
    pairs <- as.data.frame(partialGraph(X))
    linked <- pairs$i == "1" & pairs$j == "offspring"
    c(pairs$edge[linked], any(pairs$edge[!linked]))
  }
  found <- simulate_patterns(patterns / 25, many)
  print_row("21 types, one link among 210 pairs: link found", rate(found[1, ]))
  print_row("21 types, one link among 210 pairs: any false edge", rate(found[2, ]))
}

# For the partial graph and then the ordinary: the share of unlinked pairs that are rejected,
# whether any is an edge, and the shares of the links that are rejected and that are edges.
graph_findings <- function(species, links = 0, ...) {
  # The curves play no part in the test, so they are made cheap.
  graph <- partialGraph(species, ..., dk = 0.05, debias = FALSE)
  linked <- paste(graph$partial$i, graph$partial$j) %in% paste(2 * 1:links - 1, 2 * 1:links)
  linked <- linked & links > 0
  of_graph <- function(pairs) {
    c(
      mean(pairs$p[!linked] <= 0.05, na.rm = TRUE), any(pairs$edge[!linked]),
      mean(pairs$p[linked] <= 0.05), mean(pairs$edge[linked])
    )
  }
  c(of_graph(graph$partial), of_graph(graph$ordinary))
}

if (5 %in% parts) {
  print_header(
    "Forests with no link, %", "Species", "Graphs", "Direct: pairs rejected", "any false edge",
    "Ordinary: pairs rejected", "any false edge"
  )
  forests <- list(
    "20 Poisson, on a rectangle" = list(0.5, function() uniform_types(2e4, 20, plot_rectangle)),
    "20 patchy, on a rectangle" = list(0.5, function() patchy_forest(20)),
    "20 patchy, on a polygon" = list(0.25, function() patchy_forest(20, plot_polygon)),
    "100 patchy, on a rectangle" = list(0.1, function() patchy_forest(100)),
    "100 patchy, on a polygon" = list(0.075, function() patchy_forest(100, plot_polygon))
  )
  if (has_real_data()) {
    census <- split(real_forest())
    forests[["The census's 25 commonest, shifted"]] <-
      list(0.5, function() shifted_apart(commonest(census)))
    forests[["The census's 63, shifted"]] <- list(0.25, function() shifted_apart(census))
  }
  for (name in names(forests)) {
    simulate <- forests[[name]][[2]]
    # A polygon's tapers take longer than a graph, so they are made once.
    tapers <- if (grepl("polygon", name)) {
      suppressWarnings(suppressMessages(partialGraph(simulate())))$settings$tapers
    }
    count <- floor(patterns * forests[[name]][[1]])
    found <- simulate_patterns(count, function() graph_findings(simulate(), tapers = tapers))
    print_row(name, count, apply(found[c(1, 2, 5, 6), ], 1, rate))
  }
}

if (6 %in% parts) {
  print_header("Forests: one pair rejected, %", "Case", "Rate")
  cases <- list(
    "Two patchy species, given three others" = function() list(X = patchy_forest(5)),
    "Two patchy species, ordinary" = function() list(X = patchy_forest(2)),
    "Two species that share a map of 20 m quadrats" = function() sharing_habitats(habitat_map(0)),
    "The same, with habitats about 100 m wide" = function() sharing_habitats(habitat_map(40)),
    "Two that share a smooth field, given as a 20 m raster" = sharing_coarse_field
  )
  for (name in names(cases)) {
    found <- simulate_patterns(patterns * 0.5, function() {
      case <- cases[[name]]()
      partialTest(case$X, 1, 2, covariates = case$covariates)$p.value <= 0.05
    })
    print_row(name, rate(found))
  }
}

if (7 %in% parts) {
  print_header(
    "A patchy species against four habitats, rejected, %", "Survival outside its habitat",
    "partialTest", "Torus translation", "The same, any habitat at 5% each"
  )
  for (survival in c(1, 0.7, 0.5, 0.3)) {
    found <- simulate_patterns(patterns, function() {
      map <- habitat_map(40)
      X <- patchy_forest(1)[[1]]
      X <- X[map[X, drop = FALSE] == levels(map)[1] | runif(npoints(X)) < survival]
      torus <- torus_translation(X, map)
      c(partialTest(X, 1, "map", covariates = list(map = map))$p.value, 4 * torus, torus) <= 0.05
    })
    print_row(survival, apply(found, 1, rate))
  }
}

if (8 %in% parts) {
  print_header(
    "Forests with planted links, %", "Links", "Graphs", "Direct: any false edge", "links rejected",
    "links as edges", "Ordinary: any false edge", "links rejected", "links as edges"
  )
  census <- commonest(split(real_forest()))
  designs <- list(
    "5 strong, among 20 patchy species" = list(5, function() with_links(patchy_forest(20), 5)),
    "8 weak, in the shifted census" = list(8, function() with_weak_links(shifted_apart(census), 8))
  )
  for (share in c(0.3, 0.6)) {
    designs[[paste0("8 repulsions that remove ", 100 * share, "%, in the same")]] <- local({
      removed <- share
      list(8, function() with_weak_repulsions(shifted_apart(census), 8, removed))
    })
  }
  for (name in names(designs)) {
    design <- designs[[name]]
    found <- simulate_patterns(patterns / 2, function() graph_findings(design[[2]](), design[[1]]))
    print_row(name, patterns / 2, apply(found[-c(1, 5), ], 1, rate))
  }
}

# These two parts judge the tests' allowances. Take one out in space/tuning.rs, install, and rerun.
if (9 %in% parts) {
  print_header("The allowances between types, %", "Case", "Rate")
  cases <- c(nulls[19], list(
    "40 offspring with deviation 5, XY" = case(model("independent", mu = 40, sigma = 5))
  ))
  for (name in names(cases)) {
    print_row(name, rate(simulate_patterns(patterns, rejects(cases[[name]], 100))))
  }
  census <- commonest(split(real_forest()))
  found <- simulate_patterns(patterns / 5, function() {
    graph_findings(with_weak_links(shifted_apart(census), 8), 8)
  })
  what <- c("pairs rejected", "any false edge", "links rejected", "links as edges")
  what <- paste0(rep(c("Direct: ", "Ordinary: "), each = 4), what)
  for (row in seq_along(what)) print_row(what[row], rate(found[row, ]))
}

if (10 %in% parts) {
  print_header("The allowances within a type, %", "Case", "Rate")
  cases <- c(nulls[8:9], list(
    "40 offspring with deviation 5, XX given Z" =
      case(model("independent", mu = 40, sigma = 5), j = "X", given = "Z"),
    "12 Poisson points, XX" = case(function(W) list(X = runifpoint(12, W)), j = "X")
  ))
  for (name in names(cases)) {
    print_row(name, rate(simulate_patterns(patterns, rejects(cases[[name]], 100))))
  }
}

if (11 %in% parts) {
  print_header("Intervals that hold a true effect of 0, %", "Pairs", "r", "Direct", "Ordinary")
  cases <- list(
    "Poisson" = function() uniform_types(4000, 8, plot_rectangle),
    "Patchy" = function() patchy_forest(8)
  )
  for (name in names(cases)) {
    for (r in c(5, 25)) {
      found <- simulate_patterns(patterns / 10, function() {
        graph <- partialGraph(cases[[name]](), r = r)[c("partial", "ordinary")]
        vapply(graph, function(pairs) mean(pairs$lower <= 0 & pairs$upper >= 0), 0)
      })
      print_row(name, r, apply(found, 1, rate))
    }
  }
}
