# The number, or the weight, of one type's other points within `r` of each point.
count_near <- function(X, type, r, weights = rep(1, npoints(X))) {
  pairs <- closepairs(X, r, what = "indices")
  totals <- rowsum(
    c((weights * (marks(X) == type))[pairs$j], 0 * weights), c(pairs$i, seq_along(weights))
  )
  unname(totals[, 1])
}

count_all <- function(X, r) tabulate(closepairs(X, r, what = "indices")$i, npoints(X))

smooth_field <- function(X) {
  waves <- matrix(rnorm(60), 2) / 5
  rowSums(cos(cbind(X$x, X$y, 1) %*% rbind(waves, runif(30, 0, 2 * pi)))) / sqrt(15)
}

rows_of <- function(...) as.data.frame(partialResponse(...))
