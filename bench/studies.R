# Cohorts: a large one's time and memory, and the error rates and power of comparisons.
# Usage: Rscript bench/studies.R [comparisons] [part: 1 to 13] [part 5's baseline: 1 or 2].
# Parts 2, 6, 10 and 13 need PARTIALK_DATA.

source("bench/common.R")
source("bench/tissues.R")
comparisons <- argument(1, 300)
parts <- if (is.na(argument(2, NA))) 1:13 else argument(2, NA)
finds <- function(...) any(as.data.frame(partialCompare(...))$p.adjusted <= 0.05, na.rm = TRUE)
quiet_study <- function(...) suppressWarnings(suppressMessages(partialStudy(...)))

if (1 %in% parts) {
  set.seed(1)
  tissues <- replicate(8, as_tissue(packed_cells(5000, 2)), simplify = FALSE)
  image <- function(number) {
    X <- label_tissue(tissues[[number %% 8 + 1]], smooth_labels(1, siblings), 15)
    cbind(as.data.frame(X), number, arm = number %% 2)
  }
  cells <- do.call(rbind, lapply(1:400, image))
  workers <- parallel::makeCluster(2)
  future::plan(future::cluster, workers = workers)
  # Otherwise the first job would pay for loading the packages on the workers.
  partialStudy(replicate(4, uniform_types(500, 3), simplify = FALSE))
  print_header(
    "400 images of 5,000 cells and 15 types", "Job", "Time, s", "Peak of the main process, GB"
  )
  for (baseline in c("labels", "space")) {
    taken <- seconds({
      study <- partialStudy(typedPattern(cells, "marks", by = "number"), baseline = baseline)
      partialCompare(study, ~arm)
    })
    print_row(
      paste("Patchy and linked, from table to comparison, by", baseline), show(taken),
      show(peak_memory())
    )
    rm(study)
    invisible(gc())
  }
  images <- replicate(400, uniform_types(5000, 15), simplify = FALSE)
  print_row("Uniform, the estimates alone", show(seconds(partialStudy(images))), "")
  future::plan(future::sequential)
  parallel::stopCluster(workers)
  rm(cells, images)
}

if (2 %in% parts && has_real_data()) {
  study <- suppressMessages(partialStudy(real_patients(), baseline = "labels"))
  count <- length(study$results)
  class <- study$columns$class
  designs <- list(
    "Two groups" = function() finds(study, ~made, data.frame(made = sample(class))),
    "A trend" = function() finds(study, ~made, data.frame(made = rnorm(count))),
    "Groups that agree with the true class in 3 of 4, adjusted for it" = function() {
      finds(study, ~ made + class, data.frame(made = xor(class, sample(count) <= count / 4)))
    },
    "Survival, a third censored, adjusted for age" = function() {
      finds(
        study, Surv(days, died) ~ age, data.frame(days = rexp(count), died = runif(count) < 2 / 3)
      )
    }
  )
  print_header("Made-up labels on the patients: comparisons with any finding, %", "Design", "Rate")
  for (name in names(designs)) {
    print_row(name, rate(simulate_patterns(comparisons, designs[[name]])))
  }
}

# Type 2 gathers within two spacings of type 3.
with_link <- function(X, link) {
  near <- nncross(X, X[marks(X) == 3], what = "dist") < 2 / sqrt(npoints(X))
  marks(X)[marks(X) == 1 & near & runif(npoints(X)) < link] <- 2
  X
}

# Packed cells of five types.
section <- function(count = 900, link = 0, shares = c(10, 3, 2, 2, 1)) {
  X <- packed_cells(count, 5)
  with_link(setmarks(X, factor(sample(5, npoints(X), TRUE, shares), 1:5)), link)
}

# Five species, each in patches of its own. Against space, packed cells of two sizes really differ.
stand <- function(count = 900, link = 0, shares = c(10, 3, 2, 2, 1)) {
  species <- lapply(count * shares / sum(shares) / 60, function(mu) rThomas(60, 0.04, mu))
  with_link(do.call(superimpose, stats::setNames(species, 1:5)), link)
}

two_groups <- function(size, first, second = first) {
  list(
    patterns = c(replicate(size, first(), FALSE), replicate(size, second(), FALSE)),
    group = gl(2, size)
  )
}

if (3 %in% parts) {
  designs <- list(
    "Paired: 8 subjects, each with its own link" = function(image) {
      patterns <- lapply(rep(runif(8, 0, 0.4), 2), function(link) image(link = link))
      list(patterns = patterns, group = gl(2, 8), subject = rep(1:8, 2))
    },
    "6 subjects against 6, with 1 to 3 images each" = function(image) {
      subject <- rep(1:12, rep(1:3, 4))
      patterns <- lapply(runif(12, 0, 0.4)[subject], function(link) image(link = link))
      list(patterns = patterns, group = subject > 6, subject = subject)
    },
    "4 subjects against 4" = function(image) {
      two_groups(4, function() image(link = runif(1, 0, 0.3)))
    },
    "4 against 4, one group three times as variable" = function(image) {
      varying <- function(spread) function() image(3600, link = 0.3 + spread * runif(1, -1, 1))
      two_groups(4, varying(0.1), varying(0.3))
    },
    "10 against 10, with four times the density" = function(image) {
      two_groups(10, function() image(400), function() image(1600))
    },
    "10 against 10, with other shares" = function(image) {
      two_groups(10, image, function() image(shares = c(3, 10, 0.3, 4, 0.2)))
    }
  )
  print_header(
    "Simulated cohorts: comparisons with any finding, %", "Design", "Packed, by labels",
    "Patchy, by space"
  )
  for (name in names(designs)) {
    under <- function(baseline, image) {
      rate(simulate_patterns(comparisons * 2 / 3, function() {
        arguments <- c(designs[[name]](image), baseline = baseline, direct = FALSE)
        finds(do.call(partialStudy, arguments), ~group)
      }))
    }
    print_row(name, under("labels", section), under("space", stand))
  }
}

# spicyR's test (Canete et al. 2022): the area between L and r, in a linear model whose weights
# are the inverse of a variance that falls with the numbers of the two types.
area_test <- function(patterns, group, i, j, rmax) {
  r <- seq(0, rmax, length.out = 11)
  area <- vapply(patterns, function(X) sum(Lcross(X, i, j, r = r, correction = "iso")$iso - r), 0)
  pairs <- vapply(patterns, function(X) sum(marks(X) == i) * sum(marks(X) == j), 0)
  images <- data.frame(area, pairs, group)
  variance <- fitted(lm(log((area - mean(area))^2) ~ log(pairs), images))
  summary(lm(area ~ group, images, weights = exp(-variance)))$coefficients[2, 4]
}

if (4 %in% parts) {
  print_header(
    "A link in one of two groups of 10: found among 15 pairs, %", "Share recruited",
    "Partial score", "Ordinary score", "Area between L and r"
  )
  for (link in c(0, 0.1, 0.2)) {
    found <- simulate_patterns(comparisons / 3, function() {
      group <- rep(0:1, each = 10)
      patterns <- Map(section, round(exp(runif(20, log(200), log(2000)))), link * group)
      # Cells are of one size, so an image with more of them is larger.
      patterns <- lapply(patterns, function(X) affine(X, diag(2) * sqrt(npoints(X))))
      study <- partialStudy(patterns, group = group, baseline = "labels", direct = FALSE)
      p <- function(which) {
        subset(partialCompare(study, ~group, which = which)$table, i == 2 & j == 3)$p
      }
      15 * c(p("partial"), p("ordinary"), area_test(patterns, group, "2", "3", 3)) <= 0.05
    })
    print_row(link, apply(found, 1, rate))
  }
}

# Packed cells, one unit apart, of eight types. Type 3 is `relative` times as likely within two
# units of a type 2, and is then thinned to the share `kept`. The cells that it loses become type 1.
linked_cells <- function(count, relative, kept = 1) {
  X <- packed_cells(count, 2)
  X <- affine(X, diag(2) * sqrt(npoints(X)))
  labels <- sample(c(1, 2, 4:8), npoints(X), TRUE, c(45, 3, 14, 12, 10, 8, 8))
  near <- nncross(X, X[labels == 2], what = "dist") < 2
  labels[labels != 2 & runif(npoints(X)) < 0.08 * kept * ifelse(near, relative, 1)] <- 3
  setmarks(X, factor(labels, 1:8))
}

# The same for five species in space, of which the last two are patchy.
linked_stems <- function(count, relative, kept = 1) {
  window <- square(sqrt(count))
  around <- rpoispp(0.03, win = grow.rectangle(window, 2))
  third <- rpoispp(0.08 * kept * max(relative, 1), win = window)
  near <- nncross(third, around, what = "dist") < 2
  third <- third[runif(npoints(third)) < ifelse(near, relative, 1) / max(relative, 1)]
  patchy <- function() rThomas(0.04, 1.5, 5, win = window)
  species <- list(rpoispp(0.45, win = window), around[window], third, patchy(), patchy())
  do.call(superimpose, c(stats::setNames(species, 1:5), list(W = window)))
}

if (5 %in% parts) {
  print_header(
    "One association in both groups of 30: the pair rejected, %", "Baseline", "Association",
    "Groups differ in", "Partial", "Ordinary", "Direct", "Survival, partial", "Survival, ordinary",
    "Survival, direct"
  )
  kinds <- list(
    "Images of 500 and 8,000" = list(c(500, 1), c(8000, 1)),
    "Abundance, 10-fold" = list(c(2000, 0.1), c(2000, 1))
  )
  # Each comparison draws its images from these, so that every image need be analysed only once.
  pool_size <- 2 * comparisons
  for (baseline in c("labels", "space")[argument(3, 1:2)]) {
    image <- if (baseline == "labels") linked_cells else linked_stems
    for (relative in c(3, 0.3)) {
      for (kind in names(kinds)) {
        set.seed(first_seed)
        of_size <- function(size) replicate(pool_size, image(size[1], relative, size[2]), FALSE)
        images <- do.call(c, lapply(kinds[[kind]], of_size))
        study <- quiet_study(images, baseline = baseline, types = c("2", "3"))
        found <- simulate_patterns(comparisons, function() {
          group <- rep(0:1, each = 30)
          chosen <- study[sample(pool_size, 60) + pool_size * group]
          table <- data.frame(group, days = rexp(60, 1 + 3 * group), died = runif(60) < 0.8)
          p <- function(formula, which) {
            if (which == "direct" && baseline == "space") {
              return(NA)
            }
            partialCompare(chosen, formula, table, which = which, pairs = c("2", "3"))$table$p
          }
          formulae <- rep(c(~group, Surv(days, died) ~ 1), each = 3)
          mapply(p, formulae, c("partial", "ordinary", "direct")) <= 0.05
        })
        association <- if (relative > 1) "Attraction" else "Repulsion"
        print_row(baseline, association, kind, sub("NA.*", "", apply(found, 1, rate)))
      }
    }
  }
}

if (6 %in% parts && has_real_data()) {
  patients <- real_patients()
  found <- simulate_patterns(comparisons / 3, function() {
    thinned <- sample(length(patients)) <= length(patients) / 2
    relabel <- function(X) {
      labels <- as.character(marks(X))
      labels[labels == "CD8T" & runif(npoints(X)) < 0.9] <- "Other"
      setmarks(X, factor(labels))
    }
    images <- c(lapply(patients[thinned], relabel), patients[!thinned])
    study <- partialStudy(images, baseline = "labels", given = character(0))
    table <- partialCompare(study, ~ sort(thinned, TRUE), which = "ordinary")$table
    # The type that gains the cells really changes.
    table <- subset(table, (i == "CD8T" | j == "CD8T") & i != "Other" & j != "Other")
    c(any(table$p.adjusted <= 0.05, na.rm = TRUE), mean(table$p <= 0.05, na.rm = TRUE))
  })
  print_header("Nine in ten CD8 T cells relabelled, %", "Any finding with them", "Pairs rejected")
  print_row(apply(found, 1, rate))
}

# A function that gives one image of about this many packed cells, labelled by a model.
imager <- function(count, model, types) {
  tissues <- replicate(5, as_tissue(packed_cells(count, 2)), simplify = FALSE)
  function() label_tissue(tissues[[sample(5, 1)]], model, types)
}

if (7 %in% parts) {
  print_header(
    "300 small images: cohorts with a false consensus edge, %", "Images", "Any",
    "The indirect pair", "Its mean estimate"
  )
  set.seed(first_seed)
  cases <- list(
    "400 cells of 5 shuffled types" = list(imager(400, smooth_labels(0), 5)),
    "400 cells of 7 patchy types" = list(imager(400, smooth_labels(2), 7)),
    "400 cells of 7 types with siblings" =
      list(imager(400, smooth_labels(0, siblings), 7), c("4 5", "4 6"), "5 6"),
    "The same, patchy" = list(imager(400, smooth_labels(1, siblings), 7), c("4 5", "4 6"), "5 6"),
    "Against space: siblings on a side of 70" =
      list(function() rPartialModel("independent", square(70)), c("X Z", "Y Z"), "X Y")
  )
  for (name in names(cases)) {
    case <- c(cases[[name]], list(NULL, NULL))
    found <- simulate_patterns(comparisons / 10, function() {
      baseline <- if (startsWith(name, "Against")) "space" else "labels"
      study <- partialStudy(replicate(300, case[[1]](), FALSE), baseline = baseline)
      which <- if (baseline == "space") "partial" else "direct"
      table <- subset(partialCompare(study, ~1, which = which)$table, i != j)
      pair <- paste(table$i, table$j)
      false <- table$p.adjusted <= 0.05 & !pair %in% case[[2]]
      c(any(false), any(false[pair %in% case[[3]]]), sum(table$estimate[pair %in% case[[3]]]))
    })
    indirect <- if (is.null(case[[3]])) c("", "") else c(rate(found[2, ]), show(mean(found[3, ])))
    print_row(name, rate(found[1, ]), indirect)
  }
}

# Some cells, chosen at random, become a type of their own.
with_type <- function(image, name, share) {
  function() {
    X <- image()
    setmarks(X, factor(replace(paste(marks(X)), sample(npoints(X), share * npoints(X)), name)))
  }
}

# The table of each answer.
compare_groups <- function(groups) {
  study <- do.call(partialStudy, c(groups, baseline = "labels"))
  lapply(c("partial", "direct"), function(which) partialCompare(study, ~group, which = which)$table)
}

if (8 %in% parts) {
  set.seed(first_seed)
  patchy <- imager(1200, smooth_labels(1.5), 5)
  linked <- function(count) imager(count, smooth_labels(1, siblings), 7)
  designs <- list(
    "7 patchy types" = list(imager(1200, smooth_labels(1.5), 7)),
    "4 patchy types" = list(imager(1200, smooth_labels(1.5), 4)),
    "One type holds most cells" = list(with_type(patchy, "1", 0.7)),
    "A rare type has 0.2% or 2%" =
      list(with_type(patchy, "rare", 0.002), with_type(patchy, "rare", 0.02)),
    "A rare type is in one group only" = list(patchy, with_type(patchy, "rare", 0.01)),
    "Images of 600 or 2,400 cells" = lapply(c(600, 2400), imager, smooth_labels(1.5), 5),
    "The same, with two links in both" = lapply(c(600, 2400), linked)
  )
  print_header(
    "10 patchy images against 10: any finding, %", "Design", "Partial", "Between types", "Direct",
    "Between types"
  )
  has_findings <- function(table) {
    significant <- which(table$p.adjusted <= 0.05)
    c(length(significant) > 0, any(table$i[significant] != table$j[significant]))
  }
  for (name in names(designs)) {
    found <- simulate_patterns(comparisons * 2 / 3, function() {
      c(sapply(compare_groups(do.call(two_groups, c(10, designs[[name]]))), has_findings))
    })
    print_row(name, apply(found, 1, rate))
  }
}

if (9 %in% parts) {
  set.seed(first_seed)
  print_header(
    "A link that adds 150% in one of two groups of 10 images of 1,200 patchy cells, %", "Types",
    "Partial: found", "Any other pair of two types", "Direct: found", "Any other pair of two types"
  )
  has_planted <- function(table) {
    table <- subset(table, p.adjusted <= 0.05 & i != j)
    planted <- table$i == "4" & table$j == "5"
    c(any(planted), any(!planted))
  }
  for (types in c(7, 10)) {
    image <- function(links) imager(1200, smooth_labels(1, links, adding(1.5)), types)
    groups <- list(10, image(list()), image(list(c(4, 5))))
    found <- simulate_patterns(comparisons / 3, function() {
      c(sapply(compare_groups(do.call(two_groups, groups)), has_planted))
    })
    print_row(types, apply(found, 1, rate))
  }
}

if (10 %in% parts && has_real_data()) {
  patients <- real_patients()
  redealt <- function(X) {
    others <- which(marks(X) != "Tumor")
    setmarks(X, replace(marks(X), others, marks(X)[others[sample(length(others))]]))
  }
  found <- simulate_patterns(comparisons / 6, function() {
    study <- partialStudy(lapply(patients, redealt), baseline = "labels")
    of_answer <- function(which) {
      table <- subset(partialCompare(study, ~1, which = which)$table, i != "Tumor" & j != "Tumor")
      c(any(table$p.adjusted <= 0.05, na.rm = TRUE), mean(table$p <= 0.05, na.rm = TRUE))
    }
    c(sapply(c("partial", "direct"), of_answer))
  })
  print_header(
    "The consensus among redealt labels, with the tumour kept, %", "Partial: any finding",
    "Pairs rejected", "Direct: any finding", "Pairs rejected"
  )
  print_row(apply(found, 1, rate))
}

# Five types at a spacing of 1. This `share` of the second lie within `reach` of the first.
gathered <- function(reach, share) {
  X <- uniform_types(900, 5, square(30))
  first <- X[marks(X) == 1][seq_len(min(120, 60 / reach))]
  kept <- X[marks(X) != 1]
  moved <- marks(kept) == 2 & runif(npoints(kept)) < share
  superimpose(
    first, kept[!moved],
    setmarks(rjitter(first[sample(first$n, sum(moved), TRUE)], reach), factor(2))
  )
}

if (11 %in% parts) {
  print_header(
    "A difference between two groups of 10, at one range: found, %", "Baseline", "Range, spacings",
    "Default", "Best single distance", "At two spacings"
  )
  for (baseline in c("labels", "space")) {
    for (case in list(c(0.5, 0.045), c(1, 0.08), c(2, 0.12), c(4, 0.2))) {
      found <- simulate_patterns(comparisons / 3, function() {
        groups <- two_groups(
          10, function() gathered(case[1], 0), function() gathered(case[1], case[2])
        )
        study <- do.call(partialStudy, c(groups, baseline = baseline, direct = FALSE))
        p <- function(r) partialCompare(study, ~group, r = r, pairs = c("1", "2"))$table$p
        c(p(NULL), vapply(2^(-4:4 / 2), p, 0)) <= 0.05
      })
      best <- 1 + which.max(rowMeans(found)[-1])
      print_row(baseline, case[1], apply(found[c(1, best, 8), ], 1, rate))
    }
  }
}

if (12 %in% parts) {
  set.seed(first_seed)
  print_header(
    "That of part 9 in small cohorts: the pair rejected by the direct answer, %",
    "Subjects in a group",
    "With no link", "With it", "With it, and without the terms for abundance"
  )
  image <- function(links) imager(1200, smooth_labels(1, links, adding(1.5)), 7)
  pool <- two_groups(comparisons / 2, image(list()), image(list(c(4, 5))))
  study <- quiet_study(pool$patterns, baseline = "labels")
  for (size in c(3, 4, 6, 10)) {
    found <- simulate_patterns(comparisons, function() {
      group <- gl(2, size)
      drawn <- sample(comparisons / 2, 2 * size)
      compare <- function(rows) {
        partialCompare(study[rows], ~group, which = "direct", pairs = c("4", "5"))
      }
      linked <- compare(drawn + comparisons / 2 * (group == 2))
      bare <- lapply(linked$counts, function(counts) counts[names(counts) != "terms"])
      level <- list(alpha = 0.05, adjust = "none")
      plain <- partialK:::compare_counts(linked$design, bare, level)$contrasts$p
      c(compare(drawn)$table$p, linked$table$p, plain) <= 0.05
    })
    print_row(size, apply(found, 1, rate))
  }
}

if (13 %in% parts && has_real_data()) {
  study <- quiet_study(real_patients(), baseline = "labels")
  for (which in c("partial", "direct")) print(partialCompare(study, ~class, which = which))
}
