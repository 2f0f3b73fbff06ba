# Responses to neighbours: error rates on real values, planted effects and leakage, and speed.
# Usage: PARTIALK_DATA=folder Rscript bench/responses.R [patterns] [part: 1 to 7]

source("bench/common.R")
source("bench/tissues.R")
patterns <- argument(1, 100)
parts <- if (is.na(argument(2, NA))) 1:7 else argument(2, NA)

# The share of tests that reject, and whether any is a finding. The focal type is left out as a
# neighbour, as its own density may really matter.
null_rates <- function(X, response, ...) {
  others <- setdiff(levels(marks(X)$type), "focal")
  table <- partialResponse(X, response, "focal", near = others, mark = "type", ...)$partial
  c(mean(table$p <= 0.05, na.rm = TRUE), any(table$edge))
}

# The focal points keep their places and values. The others are new, in patches of their own.
among_strangers <- function(table, others, window) {
  marks <- table[c(seq_len(nrow(table)), rep(NA, nrow(others))), !names(table) %in% c("x", "y")]
  marks$type <- factor(c(rep("focal", nrow(table)), as.character(others$type)))
  marks$size[is.na(marks$size)] <- 1
  ppp(c(table$x, others$x), c(table$y, others$y), window = window, marks = marks, check = FALSE)
}

# Each type is shifted by an amount of its own, on a torus.
shifted_apart <- function(table, window) {
  wrap <- function(x, range) {
    step <- runif(nlevels(factor(table$type)), 0, diff(range))[factor(table$type)]
    range[1] + (x - range[1] + step) %% diff(range)
  }
  data.frame(x = wrap(table$x, window$xrange), y = wrap(table$y, window$yrange), type = table$type)
}

if (1 %in% parts) {
  print_header(
    "Real values, and neighbours that are independent of them, %", "Values", "Tests rejected",
    "Any finding"
  )
  cells <- transform(real_table("expression.csv.xz"), size = total)
  genes <- c("CPAMD8", "COX2", "COX1", "NDUFA3", "COL1A1", "CCL23", "IGF2")
  scarce <- paste0(genes, ".scarce")
  raw <- paste0(genes, ".raw")
  cells[raw] <- cells[genes]
  section <- owin(range(cells$x), range(cells$y))
  common <- cells[cells$type %in% names(sort(-table(cells$type)))[1:12], ]
  of_cells <- function(type, response, ...) {
    simulate_patterns(patterns, function() {
      own <- cells[cells$type == type, ]
      # Keeping a few of each gene's molecules leaves nine cells in ten with none.
      thinned <- function(counts) rbinom(length(counts), counts, 0.1 / max(mean(counts), 0.1))
      own[c(genes, scarce)] <- log1p(cbind(own[genes], lapply(own[genes], thinned)))
      others <- shifted_apart(common[common$type != type, ], section)
      null_rates(among_strangers(own, others, section), response, covariates = "size", ...)
    })
  }
  for (type in c("epithelial.cancer.subtype_1", "epithelial.cancer.subtype_2", "macrophage")) {
    print_row(paste("Seven genes in", type), apply(of_cells(type, genes), 1, rate))
    print_row("The same, mostly zero", apply(of_cells(type, scarce), 1, rate))
    print_row("The same, as raw counts", apply(of_cells(type, raw, exposure = "size"), 1, rate))
  }

  trees <- with(
    real_table("forest-fates.csv.xz"), data.frame(x = gx, y = gy, type = sp, size = dbh, fate)
  )
  trees <- stats::na.omit(trees)
  plot <- owin(c(0, 400), c(0, 640))
  ranked <- names(sort(-table(trees$type)))
  of_trees <- function(kept) {
    simulate_patterns(2 * patterns, function() {
      type <- sample(ranked[1:7], 1)
      own <- trees[trees$type == type, ]
      own$fate <- own$fate == "dead" & runif(nrow(own)) < kept / mean(own$fate == "dead")
      others <- shifted_apart(trees[trees$type %in% setdiff(ranked[1:20], type), ], plot)
      null_rates(among_strangers(own, others, plot), "fate", covariates = "size")
    })
  }
  print_row("Deaths of one of the seven commonest species", apply(of_trees(1), 1, rate))
  print_row("The same, with 2% dying", apply(of_trees(0.02), 1, rate))
}

# About 2,000 focal cells among six other patchy types. Type 4 is the cause, and draws in type 5.
planted_cells <- function(tissue) {
  labels <- smooth_labels(1, list(c(4, 5)))(tissue, 7)
  near <- as.vector(tissue$near %*% (labels == 4))
  list(X = setmarks(tissue$X, factor(labels)), near = near, field = wave_field(tissue$X, c(3, 10)))
}

if (any(2:4 %in% parts)) {
  tissue <- as_tissue(real_patients()[["4"]])
}

if (2 %in% parts) {
  print_header(
    "An effect of 0.3 for each unit of log(1 + neighbours), on patient 4, %", "Response", "r",
    "Found", "Its companion found", "Interval covers it", "Mean estimate over truth"
  )
  draws <- list(
    Number = function(linear) linear + rnorm(length(linear), sd = sqrt(0.5)),
    `Two outcomes, 0.8` = function(linear) runif(length(linear)) < plogis(linear - 1)
  )
  for (kind in names(draws)) {
    for (r in list(NULL, 2.2)) {
      found <- simulate_patterns(2 * patterns, function() {
        cells <- planted_cells(tissue)
        slope <- if (kind == "Number") 0.3 else 0.8
        values <- draws[[kind]](slope * log1p(cells$near) + sqrt(0.5) * cells$field)
        table <- partialResponse(cells$X, values, "1", r = r)$partial
        truth <- slope * log(2)
        with(table, c(edge[4], edge[5], lower[4] < truth & truth < upper[4], effect[4] / truth))
      })
      print_row(kind, c(r, "Default")[1], apply(found[1:3, ], 1, rate), show(mean(found[4, ])))
    }
  }
}

if (3 %in% parts) {
  print_header(
    "Type 4 has 30 molecules of a gene and the others 1, and none responds: findings, %",
    "Share of a cell's molecules that each touching cell gets", "Without leakage", "With leakage",
    "Flagged"
  )
  for (share in c(0.005, 0.02)) {
    found <- simulate_patterns(patterns, function() {
      cells <- planted_cells(tissue)
      own <- ifelse(marks(cells$X) == 4, 30, 1) * rgamma(tissue$n, 3, 3)
      values <- log1p(rpois(tissue$n, own + share * as.vector(tissue$touching %*% own)))
      row <- function(leakage) partialResponse(cells$X, values, "1", leakage = leakage)$partial[4, ]
      c(row(FALSE)$edge, row(TRUE)$edge, row(FALSE)$leaky)
    })
    print_row(paste0(100 * share, "%"), apply(found, 1, rate))
  }
}

if (4 %in% parts) {
  print_header("Further cases, %", "Case", "Tests rejected", "Any finding")
  at_edge <- function() {
    X <- rpoispp(1, win = square(60))
    type <- factor(c("focal", 1:3)[winners(random_bids(npoints(X), 4))])
    values <- exp(-bdist.points(X) / 2) + rnorm(npoints(X), sd = 0.5)
    null_rates(setmarks(X, data.frame(type, values)), "values")
  }
  small <- replicate(5, as_tissue(packed_cells(1000, 2)), simplify = FALSE)
  # Each subject has an effect of its own, around `mean`, in two images.
  cohort <- function(mean) {
    image <- function(slope) {
      cells <- planted_cells(small[[sample(5, 1)]])
      values <- slope * log1p(cells$near) + cells$field + rnorm(length(cells$near))
      setmarks(cells$X, data.frame(type = marks(cells$X), values))
    }
    images <- lapply(rep(rnorm(10, mean, 0.2), each = 2), image)
    table <- partialResponse(images, "values", "1", subject = rep(1:10, each = 2))$partial
    c(table$p[4] <= 0.05, any(table$edge))
  }
  cases <- list(
    "Values are two deviations higher at the plot's edge" = at_edge,
    "10 subjects whose effects vary around 0: that type" = function() cohort(0),
    "The same around 0.3, which should be found" = function() cohort(0.3)
  )
  for (case in names(cases)) {
    print_row(case, apply(simulate_patterns(patterns, cases[[case]]), 1, rate))
  }
}

if (5 %in% parts) {
  set.seed(first_seed)
  large <- as_tissue(packed_cells(1e5, 2))
  X <- label_tissue(large, smooth_labels(1, siblings), 15)
  near <- log1p(as.vector(large$near %*% (marks(X) == 4)))
  fields <- replicate(10, wave_field(large$X))
  # One gene in five responds to type 4. About a fifth of the values are not 0.
  gene <- function(number) {
    mean <- 0.2 * exp(0.5 * fields[, number %% 10 + 1] + 0.3 * near * (number %% 5 == 0))
    Matrix::Matrix(log1p(rpois(large$n, mean)), sparse = TRUE)
  }
  path <- tempfile()
  saveRDS(list(X, do.call(cbind, lapply(1:500, gene))), path, compress = FALSE)
  taken <- in_own_process(function(path) {
    loadNamespace("Matrix")
    data <- readRDS(path)
    graph <- min(replicate(2, seconds(partialGraph(data[[1]], baseline = "labels"))))
    c(graph, seconds(partialResponse(data[[1]], data[[2]])), peak_memory())
  }, path)
  print_header("100,000 cells of 15 types", "Graph, s", "500 genes, s", "Ratio", "Peak, GB")
  print_row(show(taken[1]), show(taken[2]), show(taken[2] / taken[1]), show(taken[3]))
}

# For some responses whose true effect is `truth`: the mean estimate over it, and the coverage.
recovery <- function(table, truth) {
  c(mean(table$effect) / truth, mean(table$lower < truth & truth < table$upper))
}

if (6 %in% parts) {
  print_header(
    "An effect of 0.5 for each doubling, in ten responses of each pattern", "Design", "Response",
    "Mean estimate over truth", "Interval covers it, %"
  )
  # A pattern, and the doublings of the neighbours that matter.
  clumps <- function() {
    X <- rThomas(40 / 200^2, 10, 250, win = square(200))
    near <- tabulate(closepairs(X, 5, what = "indices")$i, X$n)
    list(X = setmarks(X, factor(rep("a", X$n))), doublings = log2(1 + near), r = 5)
  }
  mixed <- function(side = NULL) {
    X <- uniform_types(10000, letters[1:5], square(100))
    pairs <- crosspairs(X, X[marks(X) == "b"], 2.2, what = "indices")
    strata <- if (!is.null(side)) factor(X$x %/% side + 1000 * (X$y %/% side))
    list(X = X, doublings = log2(1 + tabulate(pairs$i, X$n)), r = 2.2, strata = strata, near = "b")
  }
  design <- function(draw, scale = 0) list(draw = draw, scale = scale)
  designs <- list(
    "Dense clumps, own density" = design(clumps),
    "The same, with a field as wide as a clump" = design(clumps, 7),
    "The same, with a broader field" = design(clumps, 17),
    "Another type, with a smooth field" = design(mixed, 7),
    "Strata of 5 responding points" = design(function() mixed(5)),
    "Strata of 2" = design(function() mixed(3))
  )
  for (name in names(designs)) {
    scale <- designs[[name]]$scale
    for (kind in c("A number", "Counts", if (scale == 0) "Two outcomes")) {
      found <- simulate_patterns(patterns / 2, function() {
        case <- designs[[name]]$draw()
        draw <- function() {
          field <- if (scale > 0) wave_field(case$X, c(scale, scale)) else 0
          signal <- 0.5 * (case$doublings - mean(case$doublings))
          switch(kind,
            "A number" = signal + field + rnorm(case$X$n),
            Counts = rnbinom(case$X$n, 2, mu = exp(signal + field / 2)),
            runif(case$X$n) < plogis(signal - 1)
          )
        }
        recovery(truth = 0.5, partialResponse(
          case$X, replicate(10, draw()), "a", near = case$near, r = case$r, strata = case$strata,
          exposure = if (kind == "Counts") rep(1, case$X$n)
        )$partial)
      })
      print_row(name, kind, sprintf("%.2f", mean(found[1, ])), rate(found[2, ]))
    }
  }
}

if (7 %in% parts) {
  print_header(
    "Made-up deaths among the census's trees, which count by basal area: own less other",
    "What raises the log odds", "Species rejected, %", "Their mean rejected, %", "Its estimate"
  )
  trees <- stats::na.omit(real_table("forest-fates.csv.xz"))
  X <- ppp(
    trees$gx, trees$gy, range(trees$gx), range(trees$gy), marks = factor(trees$sp), check = FALSE
  )
  area <- trees$dbh^2 / mean(trees$dbh^2)
  pairs <- closepairs(X, 10, what = "indices")
  near <- function(kept) c(rowsum(c(area[pairs$j] * kept, 0 * area), c(pairs$i, seq_along(area))))
  own <- log2(1 + near(marks(X)[pairs$i] == marks(X)[pairs$j]))
  all <- near(TRUE)
  causes <- list(
    "Nothing but a field" = function() 0,
    "Crowding, 0.5 for each doubling" = function() 0.5 * log2(1 + all),
    "Crowding, in proportion" = function() 0.7 * all / sd(all),
    "Own kind, 0.3 for each doubling" = function() 0.3 * own,
    "Own kind, by amounts that vary around 0" = function() {
      rnorm(nlevels(marks(X)), 0, 0.2)[marks(X)] * own
    }
  )
  for (name in names(causes)) {
    found <- simulate_patterns(patterns, function() {
      signal <- causes[[name]]()
      died <- runif(X$n) < plogis(signal - mean(signal) - 1.5 + wave_field(X, c(10, 40)) / 3)
      table <- partialResponse(X, died, weights = area, r = 10, conspecific = TRUE)$partial
      table <- table[table$near == "own - other", ]
      last <- nrow(table)
      c(mean(table$p[-last] <= 0.05, na.rm = TRUE), table$p[last] <= 0.05, table$effect[last])
    })
    print_row(name, apply(found[1:2, ], 1, rate), sprintf("%.3f", mean(found[3, ])))
  }
}
