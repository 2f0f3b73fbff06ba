#' @rdname partialEnvelope
#' @export
partialTest <- function(X, i = NULL, j = i, given = NULL, ..., fun = "L", null = "residual",
                        nsim = 999, blocks = NULL, simulate = NULL, which = "direct") {
  check_present(missing(X), "X")
  name <- data_name(substitute(X))
  ends <- pair_ends(i, j, list(...))
  covariates <- quietly(as_covariate_list(list(...)[["covariates"]], on_labels(list(...))))
  if (length(ends$j) == 1 && length(partner_names(ends$j, covariates, list(...))) == 1) {
    if (!identical(null, "residual") || !is.null(simulate) || !missing(nsim) || which != "direct") {
      fail(
        "The test of a covariate takes no {.arg null}, {.arg simulate}, {.arg nsim} or
         {.arg which}."
      )
    }
    options <- read_curve_options(fun, list(...), blocks = blocks)
    analysis <- partner_analysis(X, ends$i, as.character(ends$j), given, options)
    method <- "Whitened test of no direct association with a covariate"
    return(counted_htest(analysis, "direct", name, method))
  }
  nsim <- check_nsim(nsim, simulate, missing(nsim))
  analysis <- test_analysis(X, i, j, given, list(...), fun, blocks, null, simulate)
  which <- tested_answer(analysis, which, missing(which))
  null <- describe_null(list(null = analysis$purpose$null, which = which))
  method <- paste0("Global test of ", null, ", by the ", which, " ", fun)
  if (is_counted(analysis)) {
    return(counted_htest(analysis, which, name, method))
  }
  check_curve_memory(nsim, analysis$options[["r"]])
  test <- global_test(analysis, X, nsim, simulate)
  new_htest(clearest_distance(test), pair_settings(test$settings, test$pair), test$r, name, method)
}

counted_htest <- function(analysis, which, name, method) {
  r <- tested_distances(analysis, "test_distances")
  found <- ask(analysis, "Test", which = which)
  table <- named_table(found$table, analysis)
  row <- table$pairs
  if (is.na(row$p)) {
    raise_failure(list(kind = "TooFewPoints"))
  }
  settings <- c(
    pair_settings(test_settings(analysis, found), c(row$i, row$j)), null = analysis$purpose$null,
    which = which
  )
  levels <- stats::setNames(table$levels$deviation, table$levels$level)
  result <- new_htest(row, settings, r, name, method, levels)
  result$conf.int <- structure(c(row$lower, row$upper), conf.level = 0.95)
  result
}

# A row as in a graph's table, for a test by null curves. Their centre is what is predicted.
clearest_distance <- function(test) {
  peak <- which.max(abs(test$observed))
  curves <- list(partial = test$covariance - test$reference$centre, ordinary = test$ordinary)
  counts <- pair_counts(lapply(curves, `/`, test$product), test$chance, test$r, test$settings)
  counts <- lapply(counts[c("observed", "predicted")], function(all) max(all[peak], 0))
  effect <- curves$partial / test$product / independent_level(test$r, test$settings)
  c(
    list(deviation = test$observed[peak], r.peak = test$r[peak], p = test$p),
    counts, effect = effect[peak]
  )
}

new_htest <- function(row, settings, r, name, method, levels = NULL) {
  structure(
    list(
      statistic = c(`largest deviation` = abs(row$deviation)),
      parameter = c(nsim = settings$nsim, blocks = settings$blocks), p.value = row$p,
      estimate = c(r = row$r.peak, deviation = row$deviation, levels, effect = row$effect),
      method = method,
      data.name = paste0(
        describe_pair(settings), " in ", name, ", for r up to ",
        format_distance(max(r), settings$units), ", given ",
        if (length(settings$given) > 0) list_names(settings$given) else "nothing",
        paste(c("", partial_caveat(settings, row$deviation)), collapse = "\n")
      ),
      r = r, settings = settings, observed = row$observed, predicted = row$predicted
    ),
    class = "htest"
  )
}
