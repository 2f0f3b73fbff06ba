# How far a pair's deviation moves when a real section is turned or slightly trimmed.
# Usage: PARTIALK_DATA=folder Rscript bench/steadiness.R [repeats]

source("bench/common.R")
repeats <- argument(1, 12)

turned <- function(cells) {
  at <- complex(real = cells$x, imaginary = cells$y) * exp(2i * pi * runif(1))
  data.frame(x = Re(at), y = Im(at), type = cells$type)
}
without_random <- function(cells, count) cells[-sample(nrow(cells), count), ]
without_margin <- function(cells, share) cells[cells$x > quantile(cells$x, share), ]

changes <- list(
  "A turn" = turned,
  "A turn, and three cells dropped" = function(cells) without_random(turned(cells), 3),
  "A turn, and 0.5% cut from one side" = function(cells) without_margin(turned(cells), 0.005),
  "A turn, and 0.5% dropped at random" = function(cells) {
    without_random(turned(cells), nrow(cells) %/% 200)
  }
)

# For the pairs whose mean deviation is 3 to 7 in size: the median of their standard deviations, and
# the ninth decile.
spread <- function(deviations) {
  borderline <- abs(abs(rowMeans(deviations)) - 5) <= 2
  each <- apply(deviations[which(borderline), ], 1, stats::sd)
  sprintf("%.2f, %.2f", stats::median(each), stats::quantile(each, 0.9))
}

print_header(
  "Standard deviations of z: the median and the ninth decile", "Section", "Change", "Direct",
  "Ordinary"
)
for (name in c("expression", "embryo")) {
  cells <- real_table(paste0(name, ".csv.xz"))
  for (change in names(changes)) {
    found <- simulate_patterns(repeats, function() {
      graph <- partialGraph(typedPattern(changes[[change]](cells), "type"), baseline = "labels")
      cbind(as.data.frame(graph)$deviation, graph$ordinary$deviation)
    })
    print_row(name, change, spread(found[, 1, ]), spread(found[, 2, ]))
  }
}
