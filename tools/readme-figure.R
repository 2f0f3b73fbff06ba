# Draws the README's picture, from the first vignette's simulated section.

library(partialK)
source("vignettes/simulate.R")
set.seed(1)
graph <- partialGraph(typedPattern(simulated_section(), "phenotype"), baseline = "labels")

png("man/figures/graph.png", width = 5, height = 3.4, units = "in", res = 150)
plot(graph, style = "explained", types = c("vessel", "macrophage", "T cell", "B cell"))
invisible(dev.off())
