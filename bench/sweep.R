# Draws whole scenarios at random, checks the rules that every result must obey, and reports false
# findings, coverage and power, with the corners in which each is worst.
#
# Usage: Rscript bench/sweep.R [name=value ...]
#   count=200       the scenarios of each family
#   seed=30001      the first scenario's seed
#   family=graph    graph, pair, response or cohort, or several joined by commas
#   cores=2         the processes that share the scenarios
#   compact=yes     holds any of the features in sweep/scenarios.R at one of its levels
# `Rscript bench/sweep.R quick` checks only the rules, on small scenarios, as the tests do.
# Real positions are used if PARTIALK_DATA is set. The exit status is 1 if a rule is broken, unless
# sweep/rules.R lists it as an expected failure.

for (file in c("common", "tissues", "forests")) source(sprintf("bench/%s.R", file))
for (file in list.files("bench/sweep", "\\.R$", full.names = TRUE)) source(file)

families <- list(
  graph = list(run = run_graph, features = pattern_features),
  pair = list(run = run_pair, features = pattern_features),
  response = list(run = run_response, features = response_features),
  cohort = list(run = run_cohort, features = cohort_features)
)

read_command <- function(words) {
  if (identical(words, "quick")) {
    Sys.unsetenv("PARTIALK_DATA")
    return(list(count = "16", seed = "1", points = "hundreds,thousands", quick = "yes"))
  }
  command <- as.list(stats::setNames(sub("^[^=]*=", "", words), sub("=.*", "", words)))
  unknown <- setdiff(names(command), c("count", "seed", "family", "cores", names(features)))
  if (length(unknown) > 0) {
    stop("The sweep has no setting ", unknown[1], ". The head of bench/sweep.R lists them.")
  }
  command
}

# One scenario's `levels`, its `measures` and whether it obeyed each of the `rules`.
run_scenario <- function(family, seed, pinned) {
  options(partialK.threads = 1)
  set.seed(seed)
  levels <- draw_levels(families[[family]]$features, pinned)
  # A scenario may have too little to analyse, but must then be refused in plain words.
  refused <- function(error) {
    is_plain <- inherits(error, "partialK_error") && !grepl("a bug", conditionMessage(error))
    list(rules = c("It runs, or is refused in plain words" = is_plain), error = error)
  }
  outcome <- tryCatch(
    suppressWarnings(suppressMessages(families[[family]]$run(levels))), error = refused
  )
  c(outcome, list(seed = seed, levels = levels))
}

command <- read_command(commandArgs(trailingOnly = TRUE))
setting <- function(name, usual) {
  if (is.null(command[[name]])) usual else strsplit(command[[name]], ",")[[1]]
}
pinned <- sapply(intersect(names(command), names(features)), setting, simplify = FALSE)
seeds <- as.numeric(setting("seed", first_seed)) - 1 + seq_len(as.numeric(setting("count", 200)))

verdicts <- NULL
for (family in setting("family", names(families))) {
  outcomes <- parallel::mclapply(
    seeds, run_scenario, family = family, pinned = pinned, mc.cores = setting("cores", 2)
  )
  cat("\n## ", family, ": ", length(seeds), " scenarios\n", sep = "")
  if (is.null(command$quick)) {
    report_measures(outcomes, family, pinned)
  }
  verdicts <- c(verdicts, report_rules(outcomes, family, pinned))
}
cat("\n", sum(verdicts), " passed, ", sum(!verdicts), " failed\n", sep = "")
quit(status = as.integer(!all(verdicts)))
