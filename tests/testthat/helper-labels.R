# The neighbour model in the plane, written plainly from its formulae and fitted by optim(). It
# shares no code with the package. Types are positions among the levels, which must be in order of
# abundance.

plain_spacing <- function(X) {
  dimension <- ncol(spatstat.geom::coords(X))
  radius <- stats::median(spatstat.geom::nndist(X, k = 18))
  radius * (c(2, pi, 4 / 3 * pi)[dimension] / 18)^(1 / dimension)
}

# Each type's measures at each point, as matrices by point and type.
plain_measures <- function(X, strata = rep(1, X$n), weights = NULL) {
  distances <- spatstat.geom::pairdist(X) / plain_spacing(X)
  diag(distances) <- Inf
  Y <- diag(nlevels(X$marks))[X$marks, ]
  w <- if (is.null(weights)) rep(1, X$n) else weights / stats::ave(weights, X$marks)
  alike <- outer(strata, strata, "==")
  shares <- alike %*% Y / rowSums(alike)
  own_chance <- function(kernel) rowSums(kernel * alike) / (rowSums(alike) - 1)
  total <- function(kernel, w = 1) kernel %*% (w * Y) + own_chance(kernel) * w * Y
  share <- function(reach) {
    kernel <- pmax(1 - (distances / reach)^2, 0)^2
    log((total(kernel) + 0.5) / (kernel %*% shares + 0.5))
  }
  usual <- function(r) pi * r^2 * shares
  number <- function(r) total(distances <= r)
  tested <- function(r) {
    near <- (distances <= r) %*% (w * Y)
    log1p(near) + own_chance(distances <= r) * Y * (log1p(near + w) - log1p(near))
  }
  list(
    Y = Y, w = w, strata = strata, shares = shares, distances = distances, tested = tested,
    count = function(r) total(distances <= r, w),
    own = c(
      list(1, log((1 + rowSums(distances <= 2.2)) / (1 + pi * 2.2^2))),
      list((number(1.5) - usual(1.5)) / 5),
      if (!is.null(weights)) list((w - mean(w)) / sqrt(mean((w - mean(w))^2)))
    ),
    linking = c(
      lapply(c(2, 4, 8), share),
      list((number(2.2) - usual(2.2)) / 5, log1p(number(2.2)) - log1p(usual(2.2)))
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

# The model with these `links`. Its `terms` leave out the strata's shifts, which come last.
plain_model <- function(measures, links = list()) {
  Y <- measures$Y
  types <- seq_len(ncol(Y))
  strata <- unique(measures$strata)
  shifts <- if (length(strata) > 1) lapply(strata, function(one) (measures$strata == one) + 0 * Y)
  fit <- function(columns, owner) {
    precision <- replace(rep(1, length(owner) + length(shifts) * ncol(Y)), types[-1], 0.01)
    all <- do.call(cbind, c(columns, shifts))
    owners <- c(owner, rep(types, length(shifts)))
    model <- plain_logit(Y, all, owners, log(measures$shares), precision)
    c(model, list(terms = seq_along(owner)))
  }
  own <- c(lapply(measures$own, `+`, 0 * Y), measures$linking)
  first <- fit(own, rep(types, length(own)))
  inclusive <- log(rowSums(exp(first$log_odds(first$beta))))
  of_link <- function(link) lapply(measures$linking, function(measure) measure[, rev(link)])
  fit(
    c(own, list(inclusive - mean(inclusive) + 0 * Y), unlist(lapply(links, of_link), FALSE)),
    c(rep(types, length(own) + 1), unlist(lapply(links, rep, length(measures$linking))))
  )
}

# The Voronoi cells of the points with the lowest draws, after twelve of Lloyd's steps.
plain_blocks <- function(X, count) {
  squares <- spatstat.geom::nndist(X, k = 1:3)^2
  draws <- (61.80339887498949 * (squares[, 1] + 2 * squares[, 2]) / squares[, 3]) %% 1
  at <- as.matrix(spatstat.geom::coords(X))
  nearest <- function(at, centres) {
    max.col(2 * tcrossprod(at, centres) - rep(rowSums(centres^2), each = nrow(at)), "first")
  }
  followed <- at[utils::head(order(draws), 150 * count), ]
  centres <- followed[seq_len(count), ]
  for (step in 1:12) {
    block <- nearest(followed, centres)
    centres <- rowsum(followed, block) / tabulate(block)
  }
  nearest(at, centres)
}

# The deviation of a pair that has no link.
plain_deviation <- function(model, measures, block, pair, r) {
  p <- model$p
  U <- model$U[, model$terms]
  owner <- model$owner[model$terms]
  residuals <- measures$Y - p
  information <- function(A, a, B, b) {
    crossprod(A * p[, a], B) * outer(a, b, "==") - crossprod(A * p[, a], B * p[, b])
  }
  tested <- measures$tested(r)[, rev(pair)]
  z <- measures$w * (tested - apply(tested, 2, stats::ave, measures$strata))
  crossed <- rowSums(information(U, owner, z, pair))
  slopes <- solve(information(U, owner, U, owner) + diag(model$prior[model$terms]), crossed)
  left <- sum(information(z, pair, z, pair)) - sum(slopes * crossed)

  v <- (measures$w^2 * p * (1 - p))[, pair]
  parts <- rowsum(rowSums(residuals[, pair] * z) - (U * residuals[, owner]) %*% slopes, block)
  shares <- prop.table(rowSums(rowsum(v, block) * rowsum(measures$Y[, rev(pair)], block)))
  close <- measures$distances <= r
  inside <- sum(close & outer(block, block, "==")) / sum(close)
  scatter <- sum((parts - shares * sum(parts))^2) * 2 / (1 + inside)

  counts <- measures$count(r)[, rev(pair)]
  spread <- function(u) sum(v * u^2) - sum(colSums(v * u)^2 / colSums(v))
  free <- sum(v * counts) / 2
  size <- free / (sqrt(spread(counts) / spread(tested)) / 2)
  blocks <- 1 / (sum(shares^2) + 2 / free)
  variance <- (blocks * scatter + 10 * 2 * left) / (blocks + 10)
  skew <- 1 + max(sum(parts), 0) / (3 * size + 1)
  t <- sum(parts) / sqrt(variance * skew + (0.03 * left)^2 + 0.25)
  freedom <- (blocks + 10)^2 / blocks
  sign(t) * sqrt((freedom - 0.5) * log1p(t^2 / freedom))
}

# Links enter one at a time, the clearest first, and the model is fitted again after each.
plain_links <- function(measures, block) {
  open <- utils::combn(ncol(measures$Y), 2, simplify = FALSE)
  least <- stats::qnorm(0.1 / (2.2 * length(open)) / 2, lower.tail = FALSE)
  links <- list()
  repeat {
    model <- plain_model(measures, links)
    clarity <- function(pair) {
      max(abs(sapply(c(1.5, 2.2, 3.2), plain_deviation, model = model, measures = measures,
                     block = block, pair = pair)))
    }
    sizes <- vapply(open, clarity, 0)
    if (max(sizes) < least) {
      return(links)
    }
    links <- c(links, open[which.max(sizes)])
    open <- open[-which.max(sizes)]
  }
}

# With the levels in order of abundance.
by_abundance <- function(X) {
  spatstat.geom::setmarks(X, factor(X$marks, names(sort(-table(X$marks)))))
}
