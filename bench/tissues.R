# Simulated labels on given positions, for bench/labels.R. Each model is a function of a tissue
# and the number of types, and gives a type for every cell. The types' shares fall with their rank.

# A pattern's positions in spacings, and which cells lie within 1.5 and 2.2 spacings of each other.
as_tissue <- function(X) {
  X <- rescale(unmark(X), median(nndist(X, k = 18)) * sqrt(pi / 18))
  within <- function(reach) {
    pairs <- closepairs(X, reach, what = "indices")
    Matrix::sparseMatrix(pairs$i, pairs$j, x = 1, dims = rep(npoints(X), 2))
  }
  list(X = X, n = npoints(X), touching = within(1.5), near = within(2.2))
}

rank_shares <- function(types) prop.table(seq_len(types)^-0.7)

# Each cell goes to the highest bid, so that with no other term the labels are random.
random_bids <- function(count, types) {
  gumbel <- -log(rexp(count * types))
  matrix(gumbel + rep(log(rank_shares(types)), each = count), count)
}

winners <- function(bids) max.col(bids, "first")

# A sum of 100 waves with a variance of 1, and a scale between two numbers of spacings.
wave_field <- function(X, scales = c(1.5, 10)) {
  waves <- matrix(rnorm(200), 2) / exp(runif(1, log(scales[1]), log(scales[2])))
  phases <- cbind(X$x, X$y, 1) %*% rbind(waves, runif(100, 0, 2 * pi))
  rowSums(cos(phases)) / sqrt(50)
}

# What a number of sources within 2.2 spacings adds to the log of a target's bid.
adding <- function(share) function(near) log1p(share * near) - log1p(share / 3)
multiplying <- function(factor) function(near) log(factor) * (near - 1)

# Each type has a smooth field of its own, and any `shared` bids. A link goes from a source to a
# target, and has an `effect`.
smooth_labels <- function(strength, links = list(), effect = adding(2), shared = NULL) {
  function(tissue, types) {
    bids <- random_bids(tissue$n, types) + if (is.null(shared)) 0 else shared(tissue, types)
    for (type in seq_len(types * (strength > 0))) {
      bids[, type] <- bids[, type] + strength * runif(1, 0.5, 1.5) * wave_field(tissue$X)
    }
    for (link in links) {
      sources <- winners(bids) == link[1]
      bids[, link[1]] <- ifelse(sources, 1e9, -1e9)
      bids[, link[2]] <- bids[, link[2]] + effect(as.vector(tissue$near %*% sources))
    }
    winners(bids)
  }
}

# Two broad fields, which every type follows by its own amounts.
shared_gradients <- function(tissue, types) {
  replicate(2, wave_field(tissue$X, c(6, 15))) %*% matrix(rnorm(2 * types), 2)
}

# Five niches, each with its own mix of types, in Dirichlet tiles of this many cells.
shared_niches <- function(cells) {
  function(tissue, types) {
    tiles <- max(tissue$n %/% cells, 5)
    tile <- nncross(tissue$X, tissue$X[sample(tissue$n, tiles)], what = "which")
    matrix(rnorm(5 * types), 5)[sample(rep_len(1:5, tiles))[tile], ]
  }
}

# Small cells lie where it is crowded. Each type follows the crowding by its own amount.
shared_crowding <- function(tissue, types) {
  crowding <- log1p(Matrix::rowSums(tissue$near))
  outer(crowding - mean(crowding), rnorm(types, sd = 1.5))
}

# Each type bids 33 times as high in discs of its own, which cover 15% of the tissue.
disc_labels <- function(tissue, types) {
  bids <- random_bids(tissue$n, types)
  for (type in seq_len(types)) {
    radius <- runif(1, 3, 9)
    centres <- tissue$X[sample(tissue$n, max(rpois(1, 0.15 * tissue$n / (pi * radius^2)), 1))]
    bids[, type] <- bids[, type] + 3.5 * (nncross(tissue$X, centres, what = "dist") < radius)
  }
  winners(bids)
}

# Dirichlet tiles of 25 to 150 cells. In each, one random type takes from half the cells to all.
mosaic_labels <- function(tissue, types) {
  tiles <- max(tissue$n %/% sample(c(25, 60, 150), 1), 8)
  tile <- nncross(tissue$X, tissue$X[sample(tissue$n, tiles)], what = "which")
  owners <- winners(random_bids(tiles, types))
  owned <- runif(tissue$n) < sample(c(0.5, 0.8, 1), 1)
  ifelse(owned, owners[tile], winners(random_bids(tissue$n, types)))
}

# The same, but a third of the types are scattered evenly over 8% of the cells, as blood cells are.
scattered_labels <- function(tissue, types) {
  regional <- types - types %/% 3
  scattered <- regional + sample(types - regional, tissue$n, replace = TRUE)
  ifelse(runif(tissue$n) < 0.08, scattered, mosaic_labels(tissue, regional))
}

# Twenty rounds of a Potts model in which cells draw only their own type. Half the cells are
# updated in each, and a field keeps the types' shares from running away.
potts_labels <- function(tissue, types) {
  attraction <- runif(1, 0.4, 0.9)
  labels <- winners(random_bids(tissue$n, types))
  field <- numeric(types)
  for (round in 1:20) {
    alike <- as.matrix(tissue$touching %*% diag(types)[labels, ])
    bids <- attraction * alike + random_bids(tissue$n, types) + rep(field, each = tissue$n)
    labels <- ifelse(runif(tissue$n) < 0.5, winners(bids), labels)
    field <- field + log(rank_shares(types) * tissue$n / (tabulate(labels, types) + 1)) / 2
  }
  labels
}

independent_models <- list(
  "Smooth, strength 0" = smooth_labels(0), "Smooth, strength 1" = smooth_labels(1),
  "Smooth, strength 2" = smooth_labels(2), "Smooth, strength 4" = smooth_labels(4),
  "Hard-edged discs" = disc_labels, "Mosaic" = mosaic_labels,
  "Mosaic with scattered types" = scattered_labels, "Potts" = potts_labels,
  "Smooth, and following the crowding" = smooth_labels(1, shared = shared_crowding)
)

# Each model's types and links, the pair that is linked only through them, and their effect.
linked <- function(types, links, indirect = NULL, effect = adding(2)) {
  list(types = types, links = links, indirect = indirect, effect = effect)
}
siblings <- list(c(4, 5), c(4, 6))
linked_models <- list(
  "One link among 4 types" = linked(4, list(c(2, 3))),
  "One link among 5 types" = linked(5, list(c(2, 3))),
  "Siblings among 10: each source adds 200%" = linked(10, siblings, c(5, 6)),
  "Siblings among 10: each source adds 50%" = linked(10, siblings, c(5, 6), adding(0.5)),
  "Siblings among 10: each multiplies by 0.74" = linked(10, siblings, c(5, 6), multiplying(0.74)),
  "Siblings among 30: each source adds 200%" = linked(30, siblings, c(5, 6)),
  "A chain among 15: each source adds 200%" = linked(15, list(c(4, 5), c(5, 6)), c(4, 6))
)

label_tissue <- function(tissue, model, types) setmarks(tissue$X, factor(model(tissue, types)))

# Packed cells of patchy types, for the studies of speed. The first has two links among 20 types,
# and the second has 20 among 12, as a spleen does.
sibling_cells <- function(count) {
  label_tissue(as_tissue(packed_cells(count, 2)), smooth_labels(1, siblings), 20)
}

spleen_like_cells <- function() {
  links <- sample(utils::combn(12, 2, simplify = FALSE), 20)
  # Each source is settled before it recruits, so the links go in order.
  links <- links[order(vapply(links, min, 0))]
  label_tissue(as_tissue(packed_cells(1.5e5, 2)), smooth_labels(1, links, multiplying(1.5)), 12)
}
