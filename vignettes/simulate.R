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
