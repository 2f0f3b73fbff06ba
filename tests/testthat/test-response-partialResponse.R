set.seed(1)
cells <- patchy_labels(packed_tissue(70), 5, 1, linked = TRUE)
beside_b <- log1p(count_near(cells, "b", 2.2))
noise <- function() rnorm(npoints(cells))

test_that("with no field, an effect and its error are those of lm() and glm()", {
  set.seed(2)
  size <- runif(npoints(cells))
  own <- marks(cells) == "a"
  numbers <- 10 + 3 * (0.4 * beside_b + size + noise())
  outcomes <- runif(npoints(cells)) < plogis(0.8 * beside_b + size - 1.5)
  crowding <- log1p(count_all(cells, 2.2))
  fits <- list(
    lm(numbers ~ beside_b + size + crowding, subset = own),
    glm(outcomes ~ beside_b + size + crowding, binomial, subset = own)
  )
  table <- rows_of(
    cells, data.frame(numbers, outcomes), "a", covariates = list(size = size), r = 2.2
  )
  expect_equal(table$edge, table$near == "b")
  for (at in 1:2) {
    row <- subset(table, near == "b")[at, ]
    wanted <- summary(fits[[at]])$coefficients["beside_b", 1:2] * log(2)
    expect_close(row$effect, wanted[1], 0.4 * wanted[2])
    expect_close((row$upper - row$lower) / (2 * 1.96 * wanted[2]), 1, 0.25)
  }
  expect_equal(unique(table$event), c(NA, "TRUE"))
  expect_equal(unique(table$n), sum(own))
})

test_that("a smooth field gives no findings, and hides neither an effect nor its size", {
  set.seed(3)
  fields <- replicate(60, smooth_field(cells) + 0.7 * noise())
  null <- rows_of(cells, fields, c("a", "c"), adjust = "none")
  expect_close(mean(null$edge), 0.04, 0.03)
  planted <- partialResponse(cells, fields + 0.5 * beside_b, "a", r = 2.2, adjust = "none")
  cause <- subset(planted$partial, near == "b")
  expect_mean(rbind(cause$effect), 0.5 * log(2))
  expect_gt(mean(cause$lower < 0.5 * log(2) & 0.5 * log(2) < cause$upper), 0.85)
})

test_that("a type that only accompanies the cause is found in the ordinary table alone", {
  set.seed(10)
  X <- recruited_tissue(60, "Z")
  values <- replicate(20, log1p(count_near(X, "Z", 2.2)) + rnorm(npoints(X)))
  found <- partialResponse(X, values, "background", adjust = "none")
  share <- function(which, type) mean(subset(found[[which]], near == type)$edge)
  expect_equal(share("partial", "Z"), 1)
  expect_lte(share("partial", "X"), 0.15)
  expect_gt(share("ordinary", "X"), 0.5)
})

test_that("missing neighbours at the edge are no effect, in the plane or in a volume", {
  set.seed(4)
  X <- uniform_types(5000, c("a", "b"), square(70))
  at <- matrix(runif(15000, 0, 17), ncol = 3)
  volume <- box_pattern(at, rep(list(c(0, 17)), 3), marks(X))
  depths <- list(bdist.points(X), apply(cbind(at, 17 - at), 1, min))
  for (case in Map(list, list(X, volume), depths)) {
    values <- replicate(10, 2 * exp(-case[[2]] / 2) + rnorm(5000))
    expect_close(mean(rows_of(case[[1]], values, r = 3)$deviation), 0, 0.6)
  }
  near <- log1p(colSums(as.matrix(dist(at))[marks(X) == "b", ] <= 1.5))
  expect_equal(rows_of(volume, 0.4 * near + rnorm(5000), "a")$edge, c(FALSE, TRUE))
})

test_that("neighbours count by their weights", {
  set.seed(5)
  area <- rexp(npoints(cells))^2
  crowding <- log1p(count_near(cells, "b", 3, area / ave(area, marks(cells))))
  row <- rows_of(cells, 0.5 * crowding + 0.3 * noise(), "a", near = "b", weights = area, r = 3)
  expect_close(row$effect, 0.5 * log(2), 0.03)
})

test_that("columns, dense and sparse matrices agree, whatever the threads, units or gaps", {
  skip_if_not_installed("Matrix")
  set.seed(6)
  genes <- log1p(replicate(10, rpois(npoints(cells), 0.2 * exp(0.4 * beside_b))))
  genes[sample(npoints(cells), 300), 2] <- NA
  colnames(genes) <- paste0("g", 1:10)
  wanted <- rows_of(cells, genes)
  expect_equal(rows_of(cells, Matrix::Matrix(genes, sparse = TRUE)), wanted)
  expect_equal(
    rows_of(cells, methods::as(Matrix::Matrix(genes, sparse = TRUE), "TsparseMatrix")), wanted
  )
  expect_equal(
    rows_of(setmarks(cells, data.frame(kind = marks(cells), genes)), colnames(genes)), wanted
  )
  withr::with_options(list(partialK.threads = 1), expect_identical(rows_of(cells, genes), wanted))
  expect_equal(
    subset(wanted, response == "g2" & near == "a")$n, c(table(marks(cells)[!is.na(genes[, 2])])),
    ignore_attr = TRUE
  )
  scaled <- rows_of(rescale(cells, 1e-3), 1e6 * genes[, 2, drop = FALSE] + 5)
  expect_equal(scaled$effect, 1e6 * subset(wanted, response == "g2")$effect, tolerance = 1e-3)
  expect_equal(rows_of(cells, genes, near = "b")$p, subset(wanted, near == "b")$p)
  marks(cells)[1:5] <- NA
  expect_equal(quietly(rows_of(cells, genes)), rows_of(cells[-(1:5)], genes[-(1:5), ]))
})

test_that("leakage is flagged, and adjusting for it lessens it", {
  set.seed(7)
  own <- ifelse(marks(cells) == "b", 30, 1) * rgamma(npoints(cells), 3, 3)
  leaked <- count_near(cells, "b", 1.5, own)
  gene <- data.frame(gene = log1p(rpois(npoints(cells), own + 0.02 * leaked)))
  found <- partialResponse(cells, gene, "a")
  expect_equal(found$partial$leaky, found$partial$near == "b")
  expect_output(print(found), "wrong\\s+cell")
  adjusted <- rows_of(cells, gene, "a", leakage = TRUE)
  expect_gt(found$partial$deviation[2], 5)
  expect_lt(adjusted$deviation[2], found$partial$deviation[2] / 2)
})

test_that("with many images the subject is the unit of evidence", {
  set.seed(8)
  image <- function(slope) {
    X <- packed_tissue(30)
    values <- rnorm(1, sd = 5) + slope * log1p(count_near(X, "b", 2.2)) + rnorm(X$n, sd = 0.1)
    setmarks(X, data.frame(type = marks(X), values))
  }
  slopes <- rnorm(8, 0.5, 0.5)
  images <- lapply(rep(slopes, each = 2), image)
  row <- rows_of(images, "values", "a", near = "b", subject = rep(1:8, each = 2), r = 2.2)
  wanted <- t.test(slopes * log(2))
  expect_close(row$effect, wanted$estimate, 0.05)
  expect_close(row$deviation / qnorm(1 - wanted$p.value / 2), 1, 0.15)
  listed <- lapply(images, function(X) marks(X)["values"])
  expect_equal(rows_of(images, listed, "a", near = "b", subject = rep(1:8, each = 2), r = 2.2), row)
  expect_refusal(partialResponse(images, do.call(rbind, listed)), "a matrix for each image")
  expect_refusal(partialResponse(images, "values", subject = rep(1, 16)), "of one subject")
  expect_refusal(partialResponse(images[[1]], "values", subject = 1), "for a list of images")
})

test_that("results print, and plot as a heat map or as one trend", {
  set.seed(9)
  fate <- ifelse(runif(npoints(cells)) < plogis(beside_b - 1.5), "dead", "alive")
  found <- partialResponse(cells, data.frame(fate, growth = noise() - beside_b))
  expect_output(print(found), "log\\s+odds\\s+of\\s+\"dead\"")
  for (draw in list(plot, ggplot2::autoplot)) {
    expect_true(all(c("growth in a", "fate in e") %in% drawn_text(draw(found))))
    expect_true("Adjusted chance of dead" %in% drawn_text(draw(found, "fate", "a", "b")))
  }
  row <- subset(found$partial, response == "growth" & of == "a" & near == "b")
  trend <- response_trend(found, row, "partial")
  expect_close(coef(lm(value ~ log2(1 + neighbours), trend$bins))[2], row$effect, 0.1)
  expect_refusal(plot(found, "size"), "not in the data")
})

test_that("bad responses are refused with their cause", {
  count <- npoints(cells)
  refused <- function(values, message, ...) {
    expect_refusal(partialResponse(cells, values, ...), message)
  }
  refused(rep(0.1, count), "constant")
  refused(rep(NA_real_, count), "constant or too few")
  refused(matrix(1, 3, count), "on its side")
  refused(matrix(1, count - 1, 3), paste("there are", count, "points"))
  refused(rep_len(c("dead", "alive", "lost"), count), "3 outcomes")
  refused(cbind(fine = noise(), logged = log(0:(count - 1))), "\"logged\" has infinite")
  refused("growth", "must name a column")
  refused(noise(), "half the pattern's width", r = 500)
  refused(noise(), "no neighbour is within", r = 0.01)
  refused(noise(), "no use for `kmax`", kmax = 1)
  refused(noise(), "partialResponse", weights = noise())
  expect_caution(partialResponse(cells, cbind(a = noise(), flat = 0)), "\"flat\" cannot be tested")
  expect_refusal(partialResponse(cells[1:60], 1:60), "No type has 50 points")
})

test_that("counts with an exposure have the effect and the error of Poisson's regression", {
  set.seed(11)
  total <- rpois(npoints(cells), 200 * rgamma(npoints(cells), 4, 4))
  gene <- rpois(npoints(cells), total / 200 * exp(0.5 * beside_b))
  own <- marks(cells) == "a"
  wanted <- summary(glm(gene ~ beside_b, poisson, offset = log(total), subset = own))
  wanted <- wanted$coefficients["beside_b", 1:2] * log(2)
  found <- partialResponse(cells, data.frame(gene), "a", exposure = total, r = 2.2)
  row <- subset(found$ordinary, near == "b")
  expect_close(row$effect, wanted[1], 0.4 * wanted[2])
  expect_close((row$upper - row$lower) / (2 * 1.96 * wanted[2]), 1, 0.25)
  expect_output(print(found), "log\\s+of\\s+the\\s+rate")
  expect_true("Adjusted gene" %in% drawn_text(plot(found, near = "b")))

  named <- setmarks(cells, data.frame(type = marks(cells), gene, total))
  expect_equal(rows_of(named, "gene", "a", exposure = "total", r = 2.2), found$partial)
  expect_equal(
    rows_of(cells, gene, "a", exposure = replace(total, 1:99, c(0, NA, 0))),
    rows_of(cells, replace(gene, 1:99, NA), "a", exposure = total)
  )
  expect_refusal(partialResponse(cells, log1p(gene), exposure = total), "raw counts")
  expect_refusal(partialResponse(cells, gene, exposure = total - 100), "negative or infinite")
  expect_refusal(partialResponse(cells, gene, exposure = 1:3), "for each of the")
})

test_that("a total that follows the neighbours is no effect on overdispersed counts", {
  set.seed(12)
  total <- 100 * exp(beside_b)
  genes <- replicate(
    40, rnbinom(npoints(cells), 0.7, mu = total / 200 * exp(smooth_field(cells) / 2))
  )
  expect_lte(mean(rows_of(cells, genes, "a", exposure = total)$p <= 0.05), 0.08)
})

test_that("a gene's model does not depend on its company", {
  set.seed(13)
  genes <- cbind(rare = rbinom(npoints(cells), 1, 0.05), common = rpois(npoints(cells), 3))
  alone <- rows_of(cells, genes[, 1, drop = FALSE], "a", adjust = "none")
  expect_equal(subset(rows_of(cells, genes, "a", adjust = "none"), response == "rare"), alone)
  expect_equal(unique(alone$event), "1")
})

test_that("crowding is no effect of any type, once it is adjusted for", {
  set.seed(14)
  X <- rThomas(0.01, 3, 60, win = square(70))
  marks(X) <- factor(sample(letters[1:4], X$n, TRUE))
  values <- replicate(20, log1p(count_all(X, 2)) + rnorm(X$n))
  found <- partialResponse(X, values, "a", r = 2)
  expect_gt(mean(found$ordinary$p <= 0.05), 0.9)
  expect_lte(mean(found$partial$p <= 0.05), 0.1)
})

test_that("rare and separated outcomes give finite effects, whose intervals agree with p", {
  set.seed(15)
  outcomes <- data.frame(
    never = beside_b == 0 & runif(npoints(cells)) < 0.5, always = beside_b > 0,
    rare = replicate(10, runif(npoints(cells)) < 0.004)
  )
  table <- subset(rows_of(cells, outcomes, r = c(1.5, 2.2)), !is.na(p))
  expect_lt(max(abs(table$effect)), 8)
  expect_true(all(is.finite(c(table$lower, table$upper))))
  expect_equal(table$lower > 0 | table$upper < 0, table$p < 0.05)
  expect_equal(sign(table$effect), table$sign)
  expect_equal(subset(table, near == "b" & of == "a")$sign[1:2], c(-1, 1))
  expect_true(all(subset(table, near == "b" & of == "a")$edge[1:2]))
  expect_gt(min(with(subset(table, startsWith(response, "rare")), upper - lower)), 1)
})
