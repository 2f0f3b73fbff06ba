# Reading ten million transcripts into a pattern, against the readers' own time.
# Usage: Rscript bench/speed-files.R [millions of rows]. Parquet needs the arrow package.

source("bench/common.R")
best <- function(run) {
  once <- function() {
    gc()
    seconds(run())
  }
  min(replicate(3, once()))
}

print_header("A table of 500 genes", "File", "Rows", "Reader, s", "typedPattern, s", "Ratio")
for (count in argument(1, 10) * c(1e5, 1e6)) {
  set.seed(1)
  table <- data.frame(
    x_location = round(runif(count, 0, 8000), 3), y_location = round(runif(count, 0, 8000), 3),
    feature_name = paste0("gene", 1:500)[sample(500, count, TRUE)],
    qv = round(runif(count, 0, 40), 2)
  )
  table$fov_name <- paste0("F", 0:399)[1 + table$x_location %/% 401 + 20 * table$y_location %/% 401]
  read_text <- function(path) data.table::fread(path, nThread = 2)
  formats <- list(Text = list(data.table::fwrite, read_text))
  if (requireNamespace("arrow", quietly = TRUE)) {
    read_parquet <- function(path) lapply(arrow::read_parquet(path), c)
    formats$Parquet <- list(arrow::write_parquet, read_parquet)
  }
  for (name in names(formats)) {
    formats[[name]][[1]](table, path <- tempfile())
    theirs <- best(function() formats[[name]][[2]](path))
    ours <- best(function() typedPattern(path, "feature_name"))
    rows <- format(count, big.mark = ",", scientific = FALSE)
    print_row(name, rows, show(theirs), show(ours), show(ours / theirs))
    unlink(path)
  }
}
