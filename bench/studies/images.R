# The simulated images of cohorts.

# Type 2 gathers within two spacings of type 3.
with_link <- function(X, link) {
  near <- nncross(X, X[marks(X) == 3], what = "dist") < 2 / sqrt(npoints(X))
  marks(X)[marks(X) == 1 & near & runif(npoints(X)) < link] <- 2
  X
}

# Packed cells of five types.
section <- function(count = 900, link = 0, shares = c(10, 3, 2, 2, 1)) {
  X <- packed_cells(count, 5)
  with_link(setmarks(X, factor(sample(5, npoints(X), TRUE, shares), 1:5)), link)
}

# Five species, each in patches of its own. Against space, packed cells of two sizes really differ.
stand <- function(count = 900, link = 0, shares = c(10, 3, 2, 2, 1)) {
  species <- lapply(count * shares / sum(shares) / 60, function(mu) rThomas(60, 0.04, mu))
  with_link(do.call(superimpose, stats::setNames(species, 1:5)), link)
}

two_groups <- function(size, first, second = first) {
  list(
    patterns = c(replicate(size, first(), FALSE), replicate(size, second(), FALSE)),
    group = gl(2, size)
  )
}

# Packed cells, one unit apart, of eight types. Type 3 is `relative` times as likely within two
# units of a type 2, and is then thinned to the share `kept`. The cells that it loses become type 1.
linked_cells <- function(count, relative, kept = 1) {
  X <- packed_cells(count, 2)
  X <- affine(X, diag(2) * sqrt(npoints(X)))
  labels <- sample(c(1, 2, 4:8), npoints(X), TRUE, c(45, 3, 14, 12, 10, 8, 8))
  near <- nncross(X, X[labels == 2], what = "dist") < 2
  labels[labels != 2 & runif(npoints(X)) < 0.08 * kept * ifelse(near, relative, 1)] <- 3
  setmarks(X, factor(labels, 1:8))
}

# The same for five species in space, of which the last two are patchy.
linked_stems <- function(count, relative, kept = 1) {
  window <- square(sqrt(count))
  around <- rpoispp(0.03, win = grow.rectangle(window, 2))
  third <- rpoispp(0.08 * kept * max(relative, 1), win = window)
  near <- nncross(third, around, what = "dist") < 2
  third <- third[runif(npoints(third)) < ifelse(near, relative, 1) / max(relative, 1)]
  patchy <- function() rThomas(0.04, 1.5, 5, win = window)
  species <- list(rpoispp(0.45, win = window), around[window], third, patchy(), patchy())
  do.call(superimpose, c(stats::setNames(species, 1:5), list(W = window)))
}

# A function that gives one image of about this many packed cells, labelled by a model.
imager <- function(count, model, types) {
  tissues <- replicate(5, as_tissue(packed_cells(count, 2)), simplify = FALSE)
  function() label_tissue(tissues[[sample(5, 1)]], model, types)
}

# Some cells, chosen at random, become a type of their own.
with_type <- function(image, name, share) {
  function() {
    X <- image()
    setmarks(X, factor(replace(paste(marks(X)), sample(npoints(X), share * npoints(X)), name)))
  }
}

# Five types at a spacing of 1. This `share` of the second lie within `reach` of the first.
gathered <- function(reach, share) {
  X <- uniform_types(900, 5, square(30))
  first <- X[marks(X) == 1][seq_len(min(120, 60 / reach))]
  kept <- X[marks(X) != 1]
  moved <- marks(kept) == 2 & runif(npoints(kept)) < share
  superimpose(
    first, kept[!moved],
    setmarks(rjitter(first[sample(first$n, sum(moved), TRUE)], reach), factor(2))
  )
}
