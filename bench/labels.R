# Error rates and power under baseline = "labels", on the positions of real cells.
# Usage: PARTIALK_DATA=folder Rscript bench/labels.R [patterns] [part: 1 to 3]

source("bench/common.R")
patterns <- argument(1, 660)
parts <- if (is.na(argument(2, NA))) 1:3 else argument(2, NA)
patients <- real_patients()
tissues <- list(Breast = function() patients[[sample(length(patients), 1)]], Embryo = local({
  embryo <- real_embryo()
  function() embryo
}))
count_for <- function(tissue) if (tissue == "Embryo") patterns / 3 else patterns

both_graphs <- function(X, ...) {
  graph <- partialGraph(X, baseline = "labels", ...)
  lapply(c(partial = "partial", ordinary = "ordinary"), function(w) as.data.frame(graph, which = w))
}
rejects <- function(X, i, j) partialTest(X, i, j, baseline = "labels", nsim = 499)$p.value <= 0.05

if (1 %in% parts) {
  shuffled <- function(X) {
    labels <- as.character(marks(X))
    labels[sample(length(labels), 40)] <- c("twenty", "score")
    marks(X) <- factor(sample(labels))
    graphs <- both_graphs(X)
    sizes <- sort(table(marks(X)), decreasing = TRUE)
    common <- with(graphs$partial, pmin(sizes[i], sizes[j]) >= 20)
    middle <- names(sizes)[4]
    c(
      "Graphs with any edge, partial" = any(graphs$partial$edge),
      "Graphs with any edge, ordinary" = any(graphs$ordinary$edge),
      "A graph's pairs of 20 cells or more, partial" = mean(graphs$partial$p[common] <= 0.05),
      "A graph's pairs of 20 cells or more, ordinary" = mean(graphs$ordinary$p[common] <= 0.05),
      "Test of the two commonest types" = rejects(X, names(sizes)[1], names(sizes)[2]),
      "Test within the commonest type" = rejects(X, names(sizes)[1], names(sizes)[1]),
      "Test within the fourth commonest" = rejects(X, middle, middle),
      "Test of 20 cells with the commonest type" = rejects(X, "twenty", names(sizes)[1]),
      "Test of 20 cells with 20 others" = rejects(X, "twenty", "score"),
      "Test within 20 cells" = rejects(X, "twenty", "twenty")
    )
  }
  found <- lapply(names(tissues), function(name) {
    simulate_patterns(count_for(name), function() shuffled(tissues[[name]]()))
  })
  print_header("Shuffled labels, rejected at 5%", "Case", names(tissues))
  for (case in rownames(found[[1]])) {
    print_row(case, vapply(found, function(events) rate(events[case, ]), ""))
  }
}

# Background cells become `new`, more often near cells of type `source`.
recruit <- function(X, source, new, reach, chance) {
  near <- tabulate(crosspairs(X, X[marks(X) == source], reach, what = "indices")$i, npoints(X))
  marks(X)[marks(X) == "background" & runif(npoints(X)) < chance(near)] <- new
  X
}

# Z recruits X. Y is recruited by Z too, or else by X.
planted <- function(X, second_source, spacings, chance, rest = 0.15) {
  types <- c("background", "Z", "other", "X", "Y")
  marks(X) <- factor(sample(types[1:3], npoints(X), TRUE, c(0.98 - rest, 0.02, rest)), types)
  reach <- spacings * median(nndist(X, k = 18)) * sqrt(pi / 18)
  X <- recruit(recruit(X, "Z", "X", reach, chance), second_source, "Y", reach, chance)
  vapply(both_graphs(X), function(g) (g$sign * (g$p <= 0.05))[g$i == "X" & g$j == "Y"], 0)
}

if (2 %in% parts) {
  designs <- list(
    "Each source within 2.2 spacings adds 12%" = list(2.2, function(near) 0.01 + 0.12 * near),
    "Each within 1.5 spacings adds 25%" = list(1.5, function(near) 0.01 + 0.25 * near),
    "Each within 3.5 spacings adds 5%" = list(3.5, function(near) 0.005 + 0.05 * near),
    "Any within 2 spacings gives 20%" = list(2, function(near) 0.02 + 0.18 * (near > 0))
  )
  print_header(
    "Planted labels, X with Y at 5%", "Recruitment", "Positions",
    "Shared cause: ordinary attraction",
    "partial attraction", "partial repulsion", "Direct link: partial attraction"
  )
  for (design in names(designs)) {
    for (name in names(tissues)) {
      run <- function(source) {
        one <- function() do.call(planted, c(list(tissues[[name]](), source), designs[[design]]))
        simulate_patterns(count_for(name) / 3, one)
      }
      shared <- run("Z")
      print_row(
        design, name, rate(shared[2, ] > 0), rate(shared[1, ] > 0), rate(shared[1, ] < 0),
        rate(run("X")[1, ] > 0)
      )
    }
  }
}

if (3 %in% parts) {
  # Each piece has its own mix of eight types, dealt at random.
  mixed_pieces <- function(across) {
    X <- tissues$Breast()
    piece <- tileindex(X$x, X$y, quadrats(X, across[1], across[2]))
    deal <- function(cells) sample(8, length(cells), TRUE, rgamma(8, 1))
    marks(X) <- factor(ave(seq_along(piece), piece, FUN = deal))
    c(any(both_graphs(X)$partial$edge), any(both_graphs(X, strata = piece)$partial$edge))
  }
  print_header(
    "Pieces with different mixes: graphs with any edge", "Pieces", "Alone", "With strata"
  )
  for (across in list(c(2, 1), c(4, 4))) {
    found <- simulate_patterns(patterns / 2, function() mixed_pieces(across))
    print_row(prod(across), rate(found[1, ]), rate(found[2, ]))
  }
}
