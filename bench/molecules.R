# Graphs of molecules: their speed, and their error rates on real and simulated transcripts.
# Usage: Rscript bench/molecules.R [patterns] [part: 1 to 3]. Part 2 needs PARTIALK_DATA.

source("bench/common.R")
patterns <- argument(1, 60)
parts <- if (is.na(argument(2, NA))) 1:3 else argument(2, NA)

# About 100 molecules in each of many packed round cells. A cell is of one of some `kinds`, each
# with its own mix of genes, and no two genes have any other link.
molecules <- function(count, genes, kinds = 12) {
  cells <- packed_cells(count / 100, kinds)
  cell <- rep(seq_len(npoints(cells)), rpois(npoints(cells), 100))
  radius <- 0.45 * sqrt(runif(length(cell)) / npoints(cells))
  angle <- runif(length(cell), 0, 2 * pi)
  usual <- exp(rnorm(genes))
  gene <- integer(length(cell))
  for (members in split(seq_along(cell), marks(cells)[cell])) {
    gene[members] <- sample(genes, length(members), TRUE, usual * exp(rnorm(genes)))
  }
  ppp(
    cells$x[cell] + radius * cos(angle), cells$y[cell] + radius * sin(angle), c(-1, 2), c(-1, 2),
    marks = data.frame(gene = factor(gene), cell = cell), check = FALSE
  )
}

graph_of <- function(X, ...) partialGraph(X, baseline = "labels", mark = "gene", ...)

if (1 %in% parts) {
  set.seed(first_seed)
  print_header(
    "Graphs of molecules", "Molecules", "Genes", "Question", "Time, s", "Over the first", "Peak, GB"
  )
  # Each gives the arguments for some genes, which come commonest first.
  questions <- list(
    "All the pairs" = function(genes) list(),
    "All the pairs, with cells as strata" = function(genes) list(strata = "cell"),
    "One gene with each other" = function(genes) list(pairs = cbind(genes[100], genes[-100])),
    "The pairs of 300" = function(genes) list(types = genes[seq(1, length(genes), length = 300)])
  )
  jobs <- data.frame(
    molecules = c(2, 2, 2, 1, 1, 1, 10, 10) * 1e6,
    genes = c(20, 6000, 6000, 100, 500, 1000, 20000, 20000), question = c(1, 3, 4, 2, 1, 1, 3, 4)
  )
  times <- NULL
  for (job in split(jobs, seq_len(nrow(jobs)))) {
    X <- molecules(job$molecules, job$genes)
    arguments <- questions[[job$question]](names(sort(-table(marks(X)$gene))))
    saveRDS(X, path <- tempfile(), compress = FALSE)
    taken <- in_own_process(function(path, graph_of, arguments) {
      X <- readRDS(path)
      c(seconds(do.call(graph_of, c(list(quote(X)), arguments))), peak_memory())
    }, path, graph_of, arguments)
    times <- c(times, taken[1])
    sizes <- format(c(job$molecules, job$genes), big.mark = ",", scientific = FALSE, trim = TRUE)
    figures <- c(taken[1], taken[1] / times[1], taken[2])
    print_row(sizes, names(questions)[job$question], vapply(figures, show, ""))
  }
}

if (2 %in% parts && has_real_data()) {
  X <- typedPattern(real_table("molecules.csv.xz"), "gene")
  found <- simulate_patterns(patterns, function() {
    graph <- partialGraph(setmarks(X, sample(marks(X))), baseline = "labels")
    c(any(graph$direct$edge), any(graph$ordinary$edge))
  })
  print_header("Real molecules, shuffled: graphs with an edge, %", "Direct", "Ordinary")
  print_row(apply(found, 1, rate))
}

if (3 %in% parts) {
  print_header(
    "53,000 molecules of 40 genes with no link of their own: mean edges among 780 pairs",
    "Analysis", "One cell type", "Twelve cell types"
  )
  analyses <- list(
    "Ordinary, by labels" = function(X) graph_of(X)$ordinary,
    "Direct, by labels" = function(X) graph_of(X)$direct,
    "Direct, by labels, with cells as strata" = function(X) graph_of(X, strata = "cell")$direct,
    "Direct, against space" = function(X) partialGraph(X[owin()], mark = "gene")$direct
  )
  of_kinds <- function(kinds) {
    rowMeans(simulate_patterns(patterns, function() {
      X <- molecules(5.3e4, 40, kinds)
      vapply(analyses, function(analysis) sum(analysis(X)$edge), 0)
    }))
  }
  edges <- cbind(of_kinds(1), of_kinds(12))
  for (name in names(analyses)) {
    print_row(name, sprintf("%.1f", edges[name, ]))
  }
}
