# The neighbour model in the plane, written plainly from its formulae and fitted by optim(). It
# shares no code with the package, and has no strata or weights. Types are positions among the
# levels, which must be in order of abundance.

plain_spacing <- function(X) stats::median(spatstat.geom::nndist(X, k = 18)) * sqrt(pi / 18)

# Each type's measures at each point, as matrices by point and type.
plain_measures <- function(X) {
  distances <- spatstat.geom::pairdist(X) / plain_spacing(X)
  diag(distances) <- Inf
  Y <- diag(nlevels(X$marks))[X$marks, ]
  put_back <- function(kernel) rowSums(kernel) / (X$n - 1)
  total <- function(kernel) kernel %*% Y + put_back(kernel) * Y
  share <- function(reach) {
    kernel <- pmax(1 - (distances / reach)^2, 0)^2
    log((total(kernel) + 0.5) / (rowSums(kernel) %o% colMeans(Y) + 0.5))
  }
  usual <- function(r) rep(pi * r^2 * colMeans(Y), each = X$n)
  count <- function(r) total(distances <= r)
  tested <- function(r) {
    near <- (distances <= r) %*% Y
    log1p(near) + put_back(distances <= r) * Y * (log(near + 2) - log1p(near))
  }
  list(
    Y = Y, count = count, tested = tested, distances = distances,
    crowding = log((1 + rowSums(distances <= 2.2)) / (1 + pi * 2.2^2)),
    touching = (count(1.5) - usual(1.5)) / 5,
    linking = c(
      lapply(c(2, 4, 8), share),
      list((count(2.2) - usual(2.2)) / 5, log1p(count(2.2)) - log1p(usual(2.2)))
    )
  )
}

# The columns `U` enter the log odds of their `owner`s.
plain_logit <- function(Y, U, owner, offset, precision) {
  owned <- diag(ncol(Y))[owner, , drop = FALSE]
  log_odds <- function(beta) offset + U %*% (owned * beta)
  chances <- function(beta) prop.table(exp(log_odds(beta)), 1)
  loss <- function(beta) sum(precision * beta^2) / 2 - sum(log(rowSums(Y * chances(beta))))
  slope <- function(beta) precision * beta - colSums(U * (Y - chances(beta))[, owner])
  control <- list(maxit = 2000, reltol = 1e-13)
  beta <- stats::optim(0 * owner, loss, slope, method = "BFGS", control = control)$par
  list(beta = beta, log_odds = log_odds, p = chances(beta), U = U, owner = owner, prior = precision)
}

# The model with one `link`, whose terms are the last ten, or with none.
plain_model <- function(measures, link = NULL) {
  Y <- measures$Y
  types <- seq_len(ncol(Y))
  offset <- 0 * Y + rep(log(colMeans(Y)), each = nrow(Y))
  own <- c(list(1 + 0 * Y, measures$crowding + 0 * Y, measures$touching), measures$linking)
  fit <- function(U, owner) {
    plain_logit(Y, U, owner, offset, ifelse(seq_along(owner) %in% types[-1], 0.01, 1))
  }
  first <- fit(do.call(cbind, own), rep(types, length(own)))
  pressure <- log(rowSums(exp(first$log_odds(first$beta))))
  linked <- lapply(measures$linking, function(measure) measure[, rev(link)])
  U <- do.call(cbind, c(own, list(pressure - mean(pressure) + 0 * Y), linked))
  fit(U, c(first$owner, types, rep(link, length(linked))))
}

# The probabilities with the link's terms switched off, and its two intercepts refitted.
plain_switched_off <- function(model, Y, link) {
  beta <- replace(model$beta, length(model$beta) - 0:9, 0)
  plain_logit(Y, matrix(1, nrow(Y), 2), link, model$log_odds(beta), 0.01)$p
}

plain_predicted <- function(p, measures, pair, r) {
  p <- t(t(p) * colSums(measures$Y) / colSums(p))
  mean(colSums(p[, pair] * measures$count(r)[, rev(pair)]))
}

# The deviation of a pair that has no link, for four blocks: halves in x, each halved in y.
plain_deviation <- function(X, model, measures, pair, r) {
  p <- model$p
  v <- p * (1 - p)
  residuals <- measures$Y - p
  information <- function(A, a, B, b) {
    crossprod(A * p[, a], B) * outer(a, b, "==") - crossprod(A * p[, a], B * p[, b])
  }
  w <- scale(measures$tested(r)[, rev(pair)], scale = FALSE)
  crossed <- rowSums(information(model$U, model$owner, w, pair))
  hessian <- information(model$U, model$owner, model$U, model$owner) + diag(model$prior)
  slopes <- solve(hessian, crossed)
  left <- sum(information(w, pair, w, pair)) - sum(slopes * crossed)

  east <- rank(X$x) > X$n %/% 2
  block <- 2 * east + stats::ave(X$y, east, FUN = function(y) rank(y) > length(y) %/% 2)
  own <- rowSums(residuals[, pair] * w) - (model$U * residuals[, model$owner]) %*% slopes
  parts <- rowsum(own, block)
  shares <- prop.table(rowSums(rowsum(v[, pair], block) * rowsum(measures$Y[, rev(pair)], block)))
  close <- measures$distances <= r
  inside <- sum(close & outer(block, block, "==")) / sum(close)
  scatter <- sum((parts - shares * sum(parts))^2) * 2 / (1 + inside)

  counts <- measures$count(r)[, rev(pair)]
  spread <- function(u) sum(v[, pair] * u^2) - sum(colSums(v[, pair] * u)^2 / colSums(v[, pair]))
  free <- sum(v[, pair] * counts) / 2
  size <- free / (sqrt(spread(counts) / spread(w)) / 2)
  blocks <- 1 / (sum(shares^2) + 2 / free)
  variance <- (blocks * scatter + 10 * 2 * left) / (blocks + 10)
  skew <- 1 + max(sum(parts), 0) / (3 * size + 1)
  t <- sum(parts) / sqrt(variance * skew + (0.03 * left)^2 + 0.25)
  freedom <- (blocks + 10)^2 / blocks
  sign(t) * sqrt((freedom - 0.5) * log1p(t^2 / freedom))
}

# With the levels in order of abundance.
by_abundance <- function(X) {
  spatstat.geom::setmarks(X, factor(X$marks, names(sort(-table(X$marks)))))
}
