# The partial K function of labels, written plainly from its formulae with a matrix of all the
# distances. It shares no code with the package.

# A numeric covariate's terms: its value, and three polynomials of its rank.
plain_terms <- function(values) {
  u <- (2 * rank(values) - 1) / length(values) - 1
  scale(cbind(values, u, 3 * u^2 - 1, 5 * u^3 - 3 * u)) * sqrt(length(u) / (length(u) - 1))
}

# The pairs of the types `i` and `j` within `r` that the others explain, over the pairs observed.
plain_explained <- function(X, i, j, r, given = levels(type), strata = rep(1, npoints(X)),
                            weights = rep(1, npoints(X)), covariate = NULL, niche = NULL) {
  type <- spatstat.geom::marks(X)
  apart <- as.matrix(stats::dist(spatstat.geom::coords(X))) + diag(Inf, npoints(X))
  spacing <- plain_spacing(X)
  w <- weights / stats::ave(weights, type)
  neighbours <- rowSums(apart <= 2.2 * spacing)
  centred <- function(values, by) {
    values <- as.matrix(values)
    values - (rowsum(by * values, strata) / c(rowsum(by, strata)))[paste(strata), ]
  }

  # The commonest 40 types have columns of their own, and any other shares the last.
  separate <- utils::head(intersect(names(sort(-table(type))), c(given, i, j)), 40)
  column <- match(type, separate, length(separate) + 1)
  members <- outer(column, seq_len(max(column)), "==") + 0
  own <- unique(column[match(c(i, j), type)])
  adjusting <- setdiff(which(separate %in% given), own)
  shares <- colSums(neighbours * members)
  alike <- outer(strata, strata, "==")
  of_reach <- function(reach) {
    kernel <- pmax(1 - (apart / reach)^2, 0)^2
    self <- rowSums(kernel * alike) / (rowSums(alike) - 1)
    mix <- (kernel + diag(self)) %*% centred(members, neighbours) / (1 + rowSums(kernel))
    mix[, adjusting] + rowSums(mix[, own, drop = FALSE]) %o% (shares[adjusting] / sum(shares[-own]))
  }
  U <- do.call(cbind, lapply(c(c(2.2, 5) * spacing, niche), of_reach))
  U <- cbind(U, if (!is.null(covariate)) centred(plain_terms(covariate), neighbours))

  fold <- plain_blocks(X, 8)
  close <- apart <= 3.2 * spacing
  stretch <- 1 / max(sum(close & outer(fold, fold, "==")) / sum(close), 0.5)
  predicted <- function(name) {
    y <- centred(type == name, w * neighbours)
    fitted <- function(used) {
      weighted <- used * w * neighbours * U
      U %*% solve(crossprod(weighted, U) + diag(0.3, ncol(U)), crossprod(weighted, y))
    }
    held_out <- sapply(1:8, function(out) fitted(fold != out))[cbind(seq_along(fold), fold)]
    stretch * held_out + (1 - stretch) * fitted(TRUE)
  }
  pairs <- (apart <= r) * outer(w, w)
  explained <- function(a, b) sum(predicted(a) * pairs %*% centred(type == b, rowSums(pairs)))
  (explained(i, j) + explained(j, i)) / 2 / sum(pairs[type == i, type == j])
}
