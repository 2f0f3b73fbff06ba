# The speed of a whole graph under baseline = "labels", against its peers in this one run.
# Usage: make bench. Set PARTIALK_DATA for the real sections.

source("bench/common.R")
source("bench/tissues.R")

set.seed(1)
sections <- list(
  "150,000 cells of 12 types" = spleen_like_cells(),
  "A million cells of 20 types" = sibling_cells(1e6)
)
if (has_real_data()) {
  sections <- c(list("The embryo" = real_embryo(), "The colon section" = real_colon()), sections)
}

print_header(
  "A graph from Python, against the neighbourhood enrichment of the same AnnData", "Cells",
  "partialk, s", "sm-rust, s", "Times faster", "squidpy, s", "Times faster"
)
for (name in names(sections)) {
  utils::write.csv(as.data.frame(sections[[name]]), path <- tempfile(), row.names = FALSE)
  taken <- numbers_from(".build/python/bin/python", "bench/speed_python.py", path)
  print_row(name, vapply(c(taken[1], rbind(taken[-1], taken[-1] / taken[1])), show, ""))
}
