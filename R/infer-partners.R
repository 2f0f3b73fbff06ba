# Covariates as partners: does a type follow a covariate, given the other types and covariates?

partner_names <- function(choice, options) {
  chosen <- if (is.character(choice) || is.factor(choice)) as.character(choice)
  partners <- intersect(chosen, names(options$covariates))
  if (length(partners) > 0 && on_labels(options)) {
    refuse_with_labels("A covariate as a partner")
  }
  partners
}

# For each covariate, its fields: one for a quantity, and one for each level of a factor.
read_partners <- function(names, analysis) {
  covariates <- check_covariates(analysis$options$covariates, names(analysis$counts))
  read <- function(name) {
    fields <- covariate_fields(
      covariates[[name]], name, user_region(analysis), sum(analysis$counts)
    )
    fields <- Filter(function(field) is.finite(field$scale), fields)
    if (length(fields) == 0) {
      fail("Covariate {.val {name}} is constant on the window, so nothing can follow it.")
    }
    fields
  }
  sapply(names, read, simplify = FALSE)
}

# For each test of a type against a field: its density where the field is above its mean, which for
# a factor is in that level, over its density in all, less 1. This is not adjusted.
partner_effects <- function(analysis, i, j, level) {
  coords <- unturn_coords(analysis$coords, analysis$turn)
  effects <- rep(NA_real_, length(i))
  for (field in unlist(unname(analysis$partners), recursive = FALSE)) {
    above <- grid_values_at(field, coords) > 0
    shares <- c(tapply(above, analysis$type, mean, na.rm = TRUE))
    own <- j == field$source & level %in% (field$level %||% NA)
    effects[own] <- shares[i[own]] / mean(field$values[field$inside] > 0) - 1
  }
  effects
}

partner_test <- function(X, i, j, given, options, fun, blocks, name) {
  if (j %in% given) {
    fail("{.val {j}} cannot be adjusted for, being {.arg j}.", i = "Leave it out of {.arg given}.")
  }
  analysis <- pair_analysis(X, i, i, given, options)
  analysis$pairs <- analysis$pairs[, 0]
  graph <- test_pairs(analysis, j, fun, blocks)
  row <- edge_table(graph$tests$partial, graph$r, 0.05, "none")
  if (is.na(row$p)) {
    fail("There are too few points to test.", i = "The type needs two, and should have dozens.")
  }
  levels <- level_table(graph$tests$partial, graph$r)
  settings <- pair_settings(graph$settings, c(row$i, j))
  new_htest(
    row$deviation, row$r.peak, row$p, c(blocks = settings$blocks), settings, graph$r, name,
    "Whitened test of no partial association with a covariate",
    if (nrow(levels) > 0) stats::setNames(levels$deviation, levels$level)
  )
}
