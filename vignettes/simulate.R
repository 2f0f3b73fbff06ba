# Simulated data for the vignettes.

# Packed cells, 10 apart, around a hole. `draw` is how strongly T cells draw in B cells.
simulated_section <- function(side = 80, draw = 0.1) {
  cells <- expand.grid(x = seq_len(side), y = seq_len(side))
  cells$x <- cells$x + cells$y %% 2 / 2
  cells <- round(10 * (cells + runif(2 * side^2, -0.25, 0.25)), 1)
  from <- function(x, y) sqrt((cells$x / side / 10 - x)^2 + (cells$y / side / 10 - y)^2)
  cells$region <- ifelse(from(0.75, 0.7) < 0.3, "tumour", "stroma")
  cells <- cells[from(0.3, 0.35) > 0.12 & from(0.5, 0.5) < 0.6, ]
  chance <- function(p) runif(nrow(cells)) < p
  label <- ifelse(chance(ifelse(cells$region == "tumour", 0.7, 0.02)), "tumour", "fibroblast")
  label[chance(0.015)] <- "vessel"
  label[chance(0.04)] <- "neutrophil"
  X <- spatstat.geom::ppp(cells$x, cells$y, range(cells$x), range(cells$y))
  recruit <- function(label, source, new, strength) {
    near <- tabulate(spatstat.geom::crosspairs(X, X[label == source], 22, what = "indices")$i, X$n)
    replace(label, label == "fibroblast" & chance(0.02 + strength * near), new)
  }
  cells$phenotype <- label |>
    recruit("vessel", "macrophage", 0.2) |>
    recruit("vessel", "T cell", 0.2) |>
    recruit("T cell", "B cell", draw)
  cells
}

# A table of 20 m quadrats by their lower left corners, and the trees of a plot of 400 by 400 m.
simulated_census <- function() {
  habitats <- expand.grid(x = 0:19 * 20, y = 0:19 * 20)
  height <- sin(habitats$x / 45) + cos(habitats$y / 35 + habitats$x / 90) + rnorm(400, sd = 0.4)
  habitats$habitat <- cut(height, c(-9, -0.6, 0.6, 9), c("swamp", "slope", "ridge"))
  around <- function(centres, each, deviation) {
    at <- centres[rep(seq_len(nrow(centres)), rpois(nrow(centres), each)), ]
    at <- at + rnorm(2 * nrow(at), sd = deviation)
    at[rowSums(at < 0 | at >= 400) == 0, ]
  }
  patchy <- function(each, likes = NULL) {
    at <- around(data.frame(gx = runif(120, -40, 440), gy = runif(120, -40, 440)), each, 18)
    habitat <- habitats$habitat[1 + at$gx %/% 20 + 20 * (at$gy %/% 20)]
    at[is.null(likes) | habitat %in% likes | runif(nrow(at)) < 0.1, ]
  }
  trees <- list(
    alder = patchy(60, "swamp"), willow = patchy(60, "swamp"), pine = patchy(50, "ridge"),
    birch = patchy(50, "ridge"), oak = patchy(8), beech = patchy(15), ash = patchy(10)
  )
  trees$holly <- rbind(patchy(5), around(trees$oak, 0.7, 2))
  species <- rep(names(trees), vapply(trees, nrow, 0L))
  census <- data.frame(sp = species, do.call(rbind, unname(trees)), row.names = NULL)
  census$dbh <- round(1 + rexp(nrow(census), 1 / 10), 1)
  gaps <- data.frame(gx = runif(25, 0, 400), gy = runif(25, 0, 400))
  from_gap <- sqrt(outer(census$gx, gaps$gx, "-")^2 + outer(census$gy, gaps$gy, "-")^2)
  risk <- ifelse(rowSums(from_gap < 10) > 0, 0.6, ifelse(species == "ash", 0.4, 0.08))
  census$fate <- ifelse(runif(nrow(census)) < risk, "dead", "alive")
  list(census = census, habitats = habitats)
}

# Round cells of four types, each with its own mix of 40 genes. In every cell, two sets of genes
# each gather in a granule.
simulated_transcripts <- function(side = 26) {
  cells <- 10 * expand.grid(x = seq_len(side), y = seq_len(side))
  genes <- c("A1", "A2", "A3", "B1", "B2", paste0("G", 1:35))
  mixes <- matrix(exp(rnorm(4 * 40, sd = 0.8)), 4)
  in_disc <- function(count) 4.5 * sqrt(runif(count)) * exp(2i * pi * runif(count))
  of_cell <- function(number) {
    gene <- sample(genes, 120, replace = TRUE, mixes[sample(4, 1), ])
    places <- in_disc(120)
    granule <- match(substr(gene, 1, 1), c("A", "B"))
    held <- which(!is.na(granule) & runif(120) < 0.5)
    places[held] <- in_disc(2)[granule[held]] + in_disc(length(held)) / 5
    data.frame(
      cell_id = paste0("cell", number), feature_name = gene,
      x_location = cells$x[number] + Re(places), y_location = cells$y[number] + Im(places)
    )
  }
  table <- do.call(rbind, lapply(seq_len(nrow(cells)), of_cell))
  table$qv <- round(runif(nrow(table), 18, 40))
  table$cell_id[runif(nrow(table)) < 0.03] <- "UNASSIGNED"
  table
}

# The weight of some `sources` within a distance of each of these places.
weight_near <- function(x, y, sources, r) {
  X <- spatstat.geom::ppp(x, y, range(x), range(y))
  pairs <- spatstat.geom::closepairs(X, r, what = "indices")
  c(tapply(sources[pairs$j], factor(pairs$i, seq_along(x)), sum, default = 0), use.names = FALSE)
}

# The counts of three genes. CXCL responds to vessels, and KRT leaks from the tumour.
simulated_expression <- function(cells) {
  near <- function(type, r) weight_near(cells$x, cells$y, cells$phenotype == type, r)
  cells$total <- round(500 * rgamma(nrow(cells), 8, 8))
  counted <- function(mean) rpois(nrow(cells), mean * cells$total / 500)
  cells$CXCL <- counted(2 * (1 + near("vessel", 22)) * exp(0.4 * sin(cells$x / 60)))
  cells$KRT <- counted(ifelse(cells$phenotype == "tumour", 30, 0.3 + 0.3 * near("tumour", 15)))
  cells$ACTB <- counted(10 * exp(0.4 * cos(cells$y / 50)))
  cells
}

# Further deaths: of small trees, and of beeches among large beeches.
simulated_fates <- function(census) {
  beech <- census$sp == "beech"
  crowding <- weight_near(census$gx, census$gy, beech * census$dbh^2 / mean(census$dbh^2), 10)
  risk <- plogis(-1.5 - 0.7 * log(census$dbh) + 1.2 * beech * log1p(crowding))
  census$fate[runif(nrow(census)) < risk] <- "dead"
  census
}
