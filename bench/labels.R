# Error rates and power under baseline = "labels", on the positions of real cells.
# Usage: PARTIALK_DATA=folder Rscript bench/labels.R [patterns] [part: 1 to 8]

source("bench/common.R")
source("bench/tissues.R")
patterns <- argument(1, 660)
parts <- if (is.na(argument(2, NA))) 1:8 else argument(2, NA)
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
      "Graphs with any edge, direct" = any(graphs$partial$edge),
      "Graphs with any edge, ordinary" = any(graphs$ordinary$edge),
      "A graph's pairs of 20 cells or more, direct" = mean(graphs$partial$p[common] <= 0.05),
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
    "direct attraction", "direct repulsion", "Direct link: direct attraction"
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

if (any(4:8 %in% parts)) {
  prepared <- lapply(patients, as_tissue)
  embryo <- as_tissue(tissues$Embryo())
  # Each has the share of `patterns` that it is given, and a function that gives a tissue.
  positions <- list(
    Breast = list(share = 1, draw = function() prepared[[sample(length(prepared), 1)]]),
    "Patient 4" = list(share = 1, draw = function() prepared[["4"]]),
    Embryo = list(share = 1 / 4, draw = function() embryo)
  )
}

# `one(tissue)` on each draw of some positions.
on_positions <- function(position, one) {
  simulate_patterns(patterns * position$share, function() one(position$draw()))
}

any_edge <- function(X, ...) any(partialGraph(X, baseline = "labels", ...)$partial$edge)

if (4 %in% parts) {
  counts <- c(4, 5, 8, 15, 30)
  print_header(
    "Independent types on the patients: graphs with a false edge", "Model", paste(counts, "types"),
    "Pairs rejected, 8 types or more"
  )
  for (model in names(independent_models)) {
    of_count <- function(types) {
      on_positions(positions$Breast, function(tissue) {
        X <- label_tissue(tissue, independent_models[[model]], types)
        pairs <- partialGraph(X, baseline = "labels")$partial
        c(any(pairs$edge), mean(pairs$p <= 0.05, na.rm = TRUE))
      })
    }
    found <- lapply(counts, of_count)
    rejected <- unlist(lapply(found[counts >= 8], function(events) events[2, ]))
    print_row(model, vapply(found, function(events) rate(events[1, ]), ""), rate(rejected))
  }
}

# The share of a model's links that are edges of the right sign, whether its indirect pair is an
# edge, whether any is false, and whether any false one has no true link as its alias.
link_findings <- function(tissue, model, shared = NULL, ...) {
  X <- label_tissue(tissue, smooth_labels(1, model$links, model$effect, shared), model$types)
  pairs <- partialGraph(X, baseline = "labels", ...)$partial
  named <- function(set) vapply(set, paste, "", collapse = " with ")
  among <- function(set) paste(pairs$i, "with", pairs$j) %in% named(set)
  right <- among(model$links) & pairs$sign == sign(model$effect(2) - model$effect(0))
  false <- pairs$edge & !among(model$links)
  c(
    sum(pairs$edge & right) / max(length(model$links), 1), any(false & among(list(model$indirect))),
    any(false), any(false & !pairs$alias %in% named(model$links))
  )
}

if (5 %in% parts) {
  print_header(
    "Links among patchy types", "Model", "Positions", "Links found", "Indirect edge",
    "Any false edge", "Any that names no true alias"
  )
  for (model in names(linked_models)) {
    for (name in c("Patient 4", "Embryo")) {
      one <- function(tissue) link_findings(tissue, linked_models[[model]])
      print_row(model, name, apply(on_positions(positions[[name]], one), 1, rate))
    }
  }
}

if (6 %in% parts) {
  print_header("Further cases with 15 independent patchy types", "Case", "Any false edge")
  patchy <- function(tissue, strength = 2) label_tissue(tissue, smooth_labels(strength), 15)
  # Each half of the tissue has a mix of its own.
  two_mixes <- function(tissue) {
    X <- patchy(tissue)
    east <- X$x > median(X$x)
    marks(X)[east] <- sample(levels(marks(X)))[marks(X)[east]]
    any_edge(X, strata = east)
  }
  cases <- list(
    "Two strata with different mixes" = two_mixes,
    "Tiles of 5 by 5 as strata" = function(tissue) {
      any_edge(patchy(tissue), strata = quadrats(Frame(tissue$X), 5, 5))
    },
    "Gamma weights" = function(tissue) any_edge(patchy(tissue), weights = rgamma(tissue$n, 2)),
    "Given three of the types" = function(tissue) any_edge(patchy(tissue), given = c(1, 3, 5))
  )
  for (case in names(cases)) {
    print_row(case, rate(on_positions(positions$Breast, cases[[case]])))
  }
}

if (7 %in% parts) {
  print_header(
    "Ten types that share a cause, on patient 4", "Shared", "Links",
    "Without niches: any false edge",
    "With niches: any false edge", "links found"
  )
  cases <- list(
    list("Smooth gradients", shared_gradients), list("Niches of 400 cells", shared_niches(400)),
    list("Niches of 100 cells", shared_niches(100)),
    list("Niches of 400 cells", shared_niches(400), siblings)
  )
  for (case in cases) {
    model <- linked(10, if (length(case) > 2) case[[3]])
    run <- function(niche) {
      one <- function(tissue) link_findings(tissue, model, case[[2]], niche = niche)
      on_positions(positions[["Patient 4"]], one)
    }
    with <- run(TRUE)
    found <- if (length(case) > 2) rate(with[1, ]) else ""
    print_row(case[[1]], length(model$links), rate(run(FALSE)[3, ]), rate(with[3, ]), found)
  }
}

# The patients' positions side by side, with gaps between them.
joined_patients <- function(prepared, cells) {
  chosen <- prepared[seq_len(which(cumsum(vapply(prepared, `[[`, 0, "n")) >= cells)[1])]
  step <- 10 + max(vapply(chosen, function(tissue) max(sidelengths(Frame(tissue$X))), 0))
  place <- function(tissue, at) {
    shift(shift(tissue$X, origin = "bottomleft"), step * c(at %% 6, at %/% 6))
  }
  as_tissue(do.call(superimpose, unname(Map(place, chosen, seq_along(chosen) - 1))))
}

if (8 %in% parts) {
  large <- joined_patients(prepared, 1.5e5)
  counts <- 8
  print_header(
    paste(large$n, "cells: graphs with a false edge, of", patterns), "Model", paste(counts, "types")
  )
  for (model in names(independent_models)) {
    of_count <- function(types) {
      one <- function() any_edge(label_tissue(large, independent_models[[model]], types))
      sum(simulate_patterns(patterns, one))
    }
    print_row(model, vapply(counts, of_count, 0))
  }
}
