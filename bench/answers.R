# The sizes of the three answers, what is named as explaining a pair, trends and traits.
# Usage: PARTIALK_DATA=folder Rscript bench/answers.R [patterns] [part: 1 to 7]

source("bench/common.R")
source("bench/tissues.R")
source("bench/forests.R")
patterns <- argument(1, 100)
parts <- if (is.na(argument(2, NA))) 1:7 else argument(2, NA)
sections <- c(real_patients(), list(real_embryo()))

# The `count` real cells that are nearest to a random one.
some_tissue <- function(count) {
  large <- Filter(function(X) npoints(X) >= count, sections)
  X <- large[[sample(length(large), 1)]]
  centre <- sample(npoints(X), 1)
  as_tissue(X[order((X$x - X$x[centre])^2 + (X$y - X$y[centre])^2)[seq_len(count)]])
}

# Random labels with these `shares`, in which type 1 changes the odds of the `targets` near it.
recruited <- function(tissue, shares, targets, effect = adding(2), patchy = integer(0)) {
  bids <- t(t(-log(matrix(rexp(tissue$n * length(shares)), tissue$n))) + log(shares))
  for (type in patchy) {
    bids[, type] <- bids[, type] + wave_field(tissue$X)
  }
  sources <- winners(bids) == 1
  bids[, 1] <- ifelse(sources, 1e9, -1e9)
  bids[, targets] <- bids[, targets] + effect(as.vector(tissue$near %*% sources))
  setmarks(tissue$X, factor(winners(bids), seq_along(shares)))
}
with_others <- function(shares, others) c(shares, rep((1 - sum(shares)) / others, others))

# Types 1 and 2 fill a few small clumps between them.
sharing_clumps <- function(tissue, others) {
  inside <- nncross(tissue$X, tissue$X[sample(tissue$n, tissue$n / 500)], what = "dist") < 2.2
  setmarks(
    tissue$X, factor(ifelse(inside, sample(2, tissue$n, TRUE), 2 + sample(others, tissue$n, TRUE)))
  )
}

explained_row <- function(X, pair, ...) {
  as.data.frame(partialGraph(X, pairs = as.character(pair), ...), which = "explained")
}
# log(O / Q) with nothing adjusted for, given the other types, and for the direct answer.
log_ratios <- function(X, pair = 1:2, ...) {
  row <- explained_row(X, pair, ...)
  predicted <- c(1, 1 + row$ordinary - row$partial)
  c(log((1 + row$ordinary) / predicted), log1p(row$direct))
}
of_labels <- function(X, pair = 1:2) log_ratios(X, pair, baseline = "labels", r = 2.2)
means <- function(values) sprintf("%.3f", rowMeans(values))

if (1 %in% parts) {
  print_header(
    "Mean log(O / Q) among unrelated types", "Association", "Others", "Ordinary", "Partial",
    "Direct"
  )
  for (others in c(3, 20)) {
    one <- function() of_labels(recruited(some_tissue(5000), with_others(c(0.04, 0.08), others), 2))
    print_row("One link", others, means(simulate_patterns(patterns, one)))
    one <- function() of_labels(sharing_clumps(some_tissue(5000), others))
    print_row("Shared clumps", others, means(simulate_patterns(patterns, one)))
  }
}

if (2 %in% parts) {
  print_header(
    "The same for one link among 8 types", "Cells", "Partner's share", "Ordinary", "Partial",
    "Direct"
  )
  for (case in list(c(500, 0.08), c(2000, 0.08), c(8000, 0.08), c(5000, 0.015), c(5000, 0.25))) {
    one <- function() {
      of_labels(recruited(some_tissue(case[1]), with_others(c(0.06, case[2]), 6), 2))
    }
    print_row(case, means(simulate_patterns(patterns, one)))
  }
}

# Species 2 and 3 each have stems beside those of species 1.
with_siblings <- function(species) {
  hosts <- species[[1]]
  for (guest in 2:3) {
    added <- scatter(
      hosts[sample(hosts$n, min(hosts$n, species[[guest]]$n), TRUE)], 2.5, Window(hosts)
    )
    species[[guest]] <- superimpose(species[[guest]], added, W = Window(hosts))
  }
  species
}
random_forest <- function(count) {
  lapply(stats::setNames(nm = seq_len(count)), function(name) runifpoint(1000, plot_rectangle))
}

if (3 %in% parts) {
  print_header(
    "Two types that a third recruits, and two that are linked", "Pattern",
    "Share of log(O / Q) left",
    "Partial interval holds 0", "The third is named", "For a link: any is named"
  )
  tissue_case <- function(others, patchy = integer(0)) {
    shares <- with_others(c(0.03, 0.05, 0.05), others)
    draw <- function(targets) recruited(some_tissue(5000), shares, targets, adding(4), patchy)
    list(siblings = function() draw(2:3), link = function() draw(2), baseline = "labels")
  }
  forest_case <- function(forest) {
    linked <- function() with_links(forest(10), 1)
    list(siblings = function() with_siblings(forest(10)), link = linked, baseline = "space")
  }
  cases <- list(
    "6 random labels" = tissue_case(3), "23 random labels" = tissue_case(20),
    "10 labels, 8 of them patchy" = tissue_case(7, c(1, 4:10)),
    "10 random species" = forest_case(random_forest),
    "10 patchy species" = forest_case(patchy_forest)
  )
  for (name in names(cases)) {
    case <- cases[[name]]
    found <- simulate_patterns(patterns, function() {
      row <- explained_row(case$siblings(), 2:3, baseline = case$baseline)
      link <- explained_row(case$link(), 1:2, baseline = case$baseline)
      c(
        log(pmax(1 + row$ordinary, 0.1) / pmax(c(1, 1 + row$ordinary - row$partial), 0.1)),
        row$partial.lower * row$partial.upper <= 0, row$via %in% "1", !is.na(link$via)
      )
    })
    print_row(
      name, sprintf("%.2f", sum(found[2, ]) / sum(found[1, ])), apply(found[3:5, ], 1, rate)
    )
  }
}

if (4 %in% parts) {
  print_header(
    "Mean log(O / Q) of a link among random types", "Link", "Ordinary", "Partial", "Direct"
  )
  effects <- list(
    "Each source adds 50% to the odds" = adding(0.5), "Each adds 200%" = adding(2),
    "Each adds 1,000%" = adding(10), "Each multiplies them by 0.7" = multiplying(0.7),
    "Each multiplies them by 0.2" = multiplying(0.2)
  )
  for (name in names(effects)) {
    draw <- function() {
      recruited(some_tissue(5000), with_others(c(0.05, 0.1), 6), 2, effects[[name]])
    }
    print_row(name, means(simulate_patterns(patterns, function() of_labels(draw()))))
  }
  forests <- list(
    "Stems are added within a few metres" = function() with_links(random_forest(8), 1),
    "A few are moved there" = function() with_weak_links(random_forest(8), 1),
    "Half of those within 5 m are removed" = function() {
      with_weak_repulsions(random_forest(8), 1, 0.5)
    }
  )
  for (name in names(forests)) {
    print_row(name, means(simulate_patterns(patterns, function() log_ratios(forests[[name]]()))))
  }
}

if (5 %in% parts) {
  print_header("The test of the partial curve: pairs rejected at 5%", "Pattern", "Rejected")
  census <- commonest(split(real_forest()))
  rejects <- function(X, ...) partialTest(X, "1", "2", which = "partial", ...)$p.value <= 0.05
  of_tissue <- function(strength) {
    X <- label_tissue(some_tissue(3000), smooth_labels(strength), 8)
    rejects(setmarks(X, factor(sample(8)[marks(X)])), baseline = "labels")
  }
  cases <- list(
    "2 independent patchy species" = function() rejects(patchy_forest(2)),
    "20 independent patchy species" = function() rejects(patchy_forest(20)),
    "10 of them, in a polygon" = function() rejects(patchy_forest(10, plot_polygon)),
    "The census's species, shifted apart" = function() rejects(shifted_apart(census)),
    "10 random species" = function() rejects(random_forest(10)),
    "Two species that a third recruits" = function() {
      rejects(stats::setNames(with_siblings(random_forest(5)), c(3, 1, 2, 4, 5)))
    },
    "Two that are linked, among 10 patchy species" = function() {
      rejects(with_links(patchy_forest(10), 1))
    },
    "8 random labels" = function() of_tissue(0), "8 patchy labels" = function() of_tissue(1)
  )
  for (name in names(cases)) print_row(name, rate(simulate_patterns(patterns, cases[[name]])))
}

if (6 %in% parts) {
  print_header(
    "Two species that share a trend on 500 by 500 m: tests rejected", "Trend", "Stems of each",
    "Alone", "trend = 25", "trend = 50", "trend = 100", "Partial, trend = 50", "A link, trend = 50",
    "Noticed by partialCheck"
  )
  trends <- list(
    None = function(x, y) 1 + 0 * x, "A slope" = function(x, y) exp(x / 250),
    "A hill" = function(x, y) 1 + 4 * exp(-((x - 300)^2 + (y - 200)^2) / 2 / 70^2),
    "A corner with sharp edges" = function(x, y) 1 + 3 * (x < 200 & y < 200)
  )
  for (name in names(trends)) {
    for (stems in c(1000, 5000)) {
      found <- simulate_patterns(patterns, function() {
        X <- lapply(c(a = 1, b = 2), function(at) rpoint(stems, trends[[name]], win = square(500)))
        rejects <- function(trend, ...) partialTest(X, "a", "b", trend = trend, ...)$p.value <= 0.05
        advice <- partialCheck(X)$advice
        null <- c(vapply(list(NULL, 25, 50, 100), rejects, NA), rejects(50, which = "partial"))
        X$b <- superimpose(X$b, scatter(X$a[seq_len(stems / 10)], 2, Window(X$a)))
        c(null, rejects(50), !advice$ok[advice$check == "trend"])
      })
      print_row(name, stems, apply(found, 1, rate))
    }
  }
}

if (7 %in% parts) {
  print_header(
    "anova of 24 patchy species in 8 families: rejected at 5%", "Links", "Direct", "Ordinary"
  )
  family <- stats::setNames(gl(8, 3), 1:24)
  # The links join species 1 with 2, 3 with 4, and so on.
  related <- stats::setNames(factor(c(rep(1:8, each = 2), 1:8)), 1:24)
  tests <- function(species, traits) anova(partialGraph(species), traits, nsim = 999)$p <= 0.05
  cases <- list(
    None = function() tests(patchy_forest(24), family),
    "Eight, whatever the family" = function() {
      tests(with_links(patchy_forest(24), 8), stats::setNames(sample(family), 1:24))
    },
    "Eight weak ones, within families" = function() {
      tests(with_weak_links(patchy_forest(24), 8), related)
    }
  )
  for (name in names(cases)) {
    print_row(name, apply(simulate_patterns(patterns, cases[[name]]), 1, rate))
  }
}
