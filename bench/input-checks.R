# How often typedPattern() finds images on top of each other, and how often it cries wolf.
# Usage: Rscript bench/input-checks.R [tables of each kind]. It needs PARTIALK_DATA.

source("bench/common.R")
tables <- argument(1, 30)
real <- function(name) read.csv(file.path(Sys.getenv("PARTIALK_DATA"), paste0(name, ".csv.xz")))
breast <- real("breast")[c("patient", "x", "y", "type")]
fates <- setNames(real("forest-fates"), c("tree", "type", "x", "y", "dbh", "fate"))
set.seed(first_seed)

is_flagged <- function(table) {
  flagged <- FALSE
  note <- function(warning) flagged <<- TRUE
  suppressMessages(suppressWarnings(
    withCallingHandlers(typedPattern(table, "type"), partialK_layers = note)
  ))
  flagged
}
shuffled <- function(table) table[sample(nrow(table)), ]
sorted <- function(table, column) table[order(table[[column]]), ]

# The column's name says nothing.
patients <- function(count) {
  cells <- breast[breast$patient %in% sample(unique(breast$patient), count), ]
  setNames(cells, c("v", "x", "y", "type"))
}
with_states <- function() {
  cells <- patients(1)[-1]
  broad <- match(cells$type, sample(unique(cells$type))) %% 3
  count <- nrow(cells)
  data.frame(
    cells, state = rbinom(count, 1, plogis(3 * sin(cells$x / 150) + broad - 1)), lineage = broad,
    size = rpois(count, 4 + broad), subtype = paste(cells$type, sample(3, count, TRUE))
  )
}
hectares <- function() {
  corner <- runif(2, 0, c(200, 440))
  trees <- fates[abs(fates$x - corner[1] - 100) < 100 & abs(fates$y - corner[2] - 100) < 100, ]
  trees[c("x", "y")] <- list(trees$x - corner[1], trees$y - corner[2])
  data.frame(trees, size = findInterval(trees$dbh, c(20, 100)))
}
plots <- function() do.call(rbind, lapply(1:3, function(v) cbind(hectares()[2:4], v)))

cases <- list(
  "Two to five tumours on top of each other, in turn" = function() patients(sample(2:5, 1)),
  "The same, with their rows shuffled" = function() shuffled(patients(sample(2:5, 1))),
  "Three forest plots on top of each other, in turn" = plots,
  "The same plots, with their rows shuffled" = function() shuffled(plots()),
  "Two censuses of a plot" = function() {
    trees <- hectares()
    shuffled(rbind(cbind(trees, v = 1), cbind(trees[trees$fate == trees$fate[1], ], v = 2)))
  },
  "One tumour with states, lineages, sizes and subtypes" = with_states,
  "The same, sorted by one of those" = function() sorted(with_states(), sample(3:7, 1)),
  "One plot with sizes and fates" = hectares,
  "The same, sorted by species, size or fate" = function() {
    sorted(hectares(), sample(c("type", "dbh", "fate"), 1))
  },
  "The same, sorted by species, with size or fate as the type" = function() {
    trees <- sorted(hectares(), "type")
    data.frame(trees[c("x", "y")], v = trees$type, type = trees[[sample(c("size", "fate"), 1)]])
  }
)
print_header("Tables with a warning of superimposed images, %", "Table", "Rate")
for (name in names(cases)) {
  print_row(name, rate(replicate(tables, is_flagged(cases[[name]]()))))
}
