# How often a comparison finds a planted difference.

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
