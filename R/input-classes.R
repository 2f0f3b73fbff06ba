# Cutting numeric covariates into classes, within which labels are compared.

# What is left of a gradient within K classes makes a deviation of order sqrt(n) / K^2, so K grows
# as the fourth root of the points. Further covariates need more, and a class keeps 200 points.
class_count <- function(points, covariates) {
  wanted <- min(3 * points^(1 / 4) * covariates, points / 200)
  floor(max(wanted, 2^min(covariates, 3)))
}

# A column for each direction in which the points may be cut, scaled by its need to be.
# Crossing several covariates would leave too few classes of each. But only the mix of types
# matters, so the cuts follow the combinations of the covariates that best predict the type.
class_axes <- function(covariates, type) {
  count <- length(type)
  ranks <- vapply(covariates, function(x) rank(x) / count - 0.5, numeric(count))
  if (ncol(ranks) == 1) {
    return(ranks)
  }
  cubics <- qr(scale(cbind(ranks, ranks^2, ranks^3), scale = FALSE))
  basis <- qr.Q(cubics)[, seq_len(cubics$rank), drop = FALSE]
  codes <- as.integer(type)
  # Canonical correlation of that basis with the types.
  canonical <- svd(rowsum(basis, codes) / sqrt(c(table(codes))))
  scores <- basis %*% t(t(canonical$v) * canonical$d) * sqrt(count)
  # The covariates themselves are cut too, more coarsely, for what a cubic in each would miss.
  cbind(scores, ranks * max(canonical$d[1], 1e-6) / 2)
}

# A class for each row, by repeated cuts of the most variable column, into parts of equal count.
equal_classes <- function(axes, count) {
  if (count == 1 || nrow(axes) < 2) {
    return(rep(1, nrow(axes)))
  }
  along <- axes[, which.max(apply(axes, 2, stats::var))]
  lower <- count %/% 2
  threshold <- stats::quantile(along, lower / count, names = FALSE)
  below <- if (threshold < max(along)) along <= threshold else along < threshold
  classes <- numeric(nrow(axes))
  classes[below] <- equal_classes(axes[below, , drop = FALSE], lower)
  classes[!below] <- lower + equal_classes(axes[!below, , drop = FALSE], count - lower)
  classes
}
