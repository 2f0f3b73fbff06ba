# The sweep's family of cohorts: two groups of subjects, with one image each.

cohort_features <- c(
  "baseline", "types", "abundance", "patchiness", "positions", "links", "subjects", "difference"
)

run_cohort <- function(levels) {
  values <- draw_values(c(levels, points = "thousands"))
  values[c("compact", "strata", "types")] <- list(FALSE, Inf, max(min(values$types, 12), 3))
  if (values$difference == "link" && values$links == "none") {
    values$links <- "attraction"
  }
  shared <- draw_model(replace(values, "points", 100))
  changed <- c(shared$links$target, values$types)[1]
  image <- function(is_second) {
    model <- shared
    values$points <- round(exp(runif(1, log(400), log(1200))))
    if (is_second) {
      switch(values$difference,
        abundance = model$shares[changed] <- model$shares[changed] / 8,
        size = values$points <- 5 * values$points,
        link = model$links <- model$links[0, ]
      )
    }
    X <- (if (values$baseline == "space") forest_of else tissue_of)(model, values)$draw()
    setmarks(X, marks(X)$type)
  }
  second <- rep(c(FALSE, TRUE), each = values$subjects)
  study <- partialStudy(lapply(second, image), baseline = values$baseline, group = second)
  answers <- c("partial", if (values$baseline == "labels") "direct")
  tables <- lapply(answers, function(which) partialCompare(study, ~group, which = which)$table)
  measures <- Map(cohort_measures, tables, answers, list(shared), values$difference)
  list(
    measures = unlist(measures),
    rules = table_rules(do.call(rbind, tables), "estimate", most = 10)
  )
}

cohort_measures <- function(table, which, model, difference) {
  planted <- is_planted(table, model)
  differs <- difference == "link"
  # A partial association does change when a type that is adjusted for becomes rarer.
  is_null <- if (difference == "abundance") planted else !differs
  null <- table[is_null & !is.na(table$p), ]
  measures <- c(
    "False: any finding" = if (nrow(null) > 0) any(null$p.adjusted <= 0.05) else NA,
    "False: pairs rejected" = mean(null$p <= 0.05),
    "Coverage: no difference" = mean(null$lower <= 0 & null$upper >= 0),
    "Power: a link in one group" = mean(table$p.adjusted[planted & differs] <= 0.05)
  )
  stats::setNames(measures, paste0(names(measures), ", ", which))
}
