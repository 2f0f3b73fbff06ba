# Draws the README's picture, from the forest vignette's simulated census.

library(partialK)
source("vignettes/simulate.R")
set.seed(1)
forest <- simulated_census()
X <- typedPattern(forest$census, "sp", window = spatstat.geom::square(400))

png("man/figures/graph.png", width = 1100, height = 480, res = 130)
plot(partialGraph(X, covariates = list(habitat = forest$habitats)))
invisible(dev.off())
