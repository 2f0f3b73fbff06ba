# How often a comparison finds what is not there.

finds <- function(...) any(as.data.frame(partialCompare(...))$p.adjusted <= 0.05, na.rm = TRUE)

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
