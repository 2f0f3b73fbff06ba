# Cohorts: a large one's time and memory, and the error rates and power of comparisons.
# Usage: Rscript bench/studies.R [comparisons] [part: 1 to 4]. Part 2 needs PARTIALK_DATA.

source("bench/common.R")
comparisons <- argument(1, 300)
parts <- if (is.na(argument(2, NA))) 1:4 else argument(2, NA)
finds <- function(...) any(as.data.frame(partialCompare(...))$p.adjusted <= 0.05, na.rm = TRUE)

if (1 %in% parts) {
  set.seed(1)
  image <- function(number) cbind(as.data.frame(packed_cells(5000, 15)), number, arm = number %% 2)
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
      paste("Packed, from table to comparison, by", baseline), show(taken), show(peak_memory())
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

if (3 %in% parts) {
  two_groups <- function(size, first, second = first) {
    list(
      patterns = c(replicate(size, first(), FALSE), replicate(size, second(), FALSE)),
      group = gl(2, size)
    )
  }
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
        arguments <- c(designs[[name]](image), baseline = baseline, rmax = 0.07)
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
      study <- partialStudy(patterns, group = group, baseline = "labels", rmax = 3)
      p <- function(which) {
        subset(partialCompare(study, ~group, which = which)$table, i == 2 & j == 3)$p
      }
      15 * c(p("partial"), p("ordinary"), area_test(patterns, group, "2", "3", 3)) <= 0.05
    })
    print_row(link, apply(found, 1, rate))
  }
}
