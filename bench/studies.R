# Cohorts: a large one's time and memory, and the error rates and power of comparisons.
# Usage: Rscript bench/studies.R [comparisons] [part: 1 to 13] [part 5's baseline: 1 or 2].
# Parts 2, 6, 10 and 13 need PARTIALK_DATA.

source("bench/common.R")
source("bench/tissues.R")
comparisons <- argument(1, 300)
parts <- if (is.na(argument(2, NA))) 1:13 else argument(2, NA)
quiet_study <- function(...) suppressWarnings(suppressMessages(partialStudy(...)))

# The table of each answer.
compare_groups <- function(groups) {
  study <- do.call(partialStudy, c(groups, baseline = "labels"))
  lapply(c("partial", "direct"), function(which) partialCompare(study, ~group, which = which)$table)
}

for (file in c("images", "level", "power")) source(sprintf("bench/studies/%s.R", file))

if (1 %in% parts) {
  set.seed(1)
  tissues <- replicate(8, as_tissue(packed_cells(5000, 2)), simplify = FALSE)
  image <- function(number) {
    X <- label_tissue(tissues[[number %% 8 + 1]], smooth_labels(1, siblings), 15)
    cbind(as.data.frame(X), number, arm = number %% 2)
  }
  cells <- do.call(rbind, lapply(1:400, image))
  workers <- parallel::makeCluster(2)
  future::plan(future::cluster, workers = workers)
  # Otherwise the first job would pay for loading the packages on the workers.
  partialStudy(replicate(4, uniform_types(500, 3), simplify = FALSE))
  print_header(
    "400 images of 5,000 cells and 15 types", "Job", "Time, s", "Peak of the main process, GB"
  )
  for (baseline in c("labels", "space")) {
    taken <- seconds({
      study <- partialStudy(typedPattern(cells, "marks", by = "number"), baseline = baseline)
      partialCompare(study, ~arm)
    })
    print_row(
      paste("Patchy and linked, from table to comparison, by", baseline), show(taken),
      show(peak_memory())
    )
    rm(study)
    invisible(gc())
  }
  images <- replicate(400, uniform_types(5000, 15), simplify = FALSE)
  print_row("Uniform, the estimates alone", show(seconds(partialStudy(images))), "")
  future::plan(future::sequential)
  parallel::stopCluster(workers)
  rm(cells, images)
}

if (13 %in% parts && has_real_data()) {
  study <- quiet_study(real_patients(), baseline = "labels")
  for (which in c("partial", "direct")) print(partialCompare(study, ~class, which = which))
}
