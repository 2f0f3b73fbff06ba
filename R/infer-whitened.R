# The whitened test, which gives a graph against space its edges, and tests covariates as partners.

# Whitened fields are nearly uncorrelated, so blocks can be small, and there the power comes from.
whitened_blocks <- 1024
whitened_distances <- 8
most_whitened_distances <- 33

# The highest wavenumber tested. For large patterns that is two pixels to a point, if they fit.
whitened_kmax <- function(analysis) {
  region <- analysis$region
  processes <- process_count(analysis) + length(analysis$partners)
  for_modes <- function(count) ball_radius(2 * count / region$volume, region$dimension)
  usual <- analysis$options$kmax %||%
    min(default_kmax(analysis, FALSE), max(0.7 * density_wavenumber(analysis), for_modes(4000)))
  nodes <- 0.6 * memory_budget() / (15 * processes + 200 + 80 * thread_count())
  affordable <- (nodes / prod(region$sides))^(1 / region$dimension) / 2
  # The regression needs several tiles, each with five modes for each process.
  step <- min(1 / region$sides)
  step * ceiling(max(min(usual, affordable), for_modes(max(100, 25 * processes))) / step - 1e-6)
}

# Geometric steps, from about the shortest distance that the wavenumbers resolve.
whitened_radii <- function(analysis) {
  r <- test_distances(analysis)
  if (!is.null(analysis$options[["r"]])) {
    return(r[unique(round(seq(1, length(r), length.out = most_whitened_distances)))])
  }
  shortest <- min(0.5 / whitened_kmax(analysis), max(r) / 8)
  c(
    shortest * (max(r) / shortest)^seq(0, 1, length.out = whitened_distances)[-whitened_distances],
    max(r)
  )
}

# The `partial` and the `ordinary` tests. Each has the names `i`, `j` and
# `level` of its columns, their `deviations` by distance, and the `angles` of Hunter's bound.
whitened_tests <- function(analysis, r, blocks) {
  types <- names(analysis$counts)
  sources <- c(types, vapply(analysis$fields, `[[`, "", "source"))
  partners <- unlist(unname(analysis$partners), recursive = FALSE)
  labels <- c(sources, vapply(partners, `[[`, "", "source"))
  levels <- c(sources[NA], vapply(partners, function(field) field$level %||% NA_character_, ""))
  reported <- match(analysis$reported, types)
  # Each field is tested without the rest of its covariate, so a level is compared with all others.
  with_partner <- function(own) {
    others <- setdiff(analysis$adjusters, which(sources == labels[own]))
    # A lone type can join the adjusters, which makes its test the one it has in a graph.
    lone <- if (length(reported) == 1) reported
    list(pairs = rbind(reported, own), adjusters = c(union(others, lone), own))
  }
  partial <- c(
    if (ncol(analysis$pairs) > 0) list(analysis[c("pairs", "adjusters")]),
    lapply(length(sources) + seq_along(partners), with_partner)
  )
  all_pairs <- do.call(cbind, lapply(partial, `[[`, "pairs"))
  asked <- c(list(list(pairs = all_pairs, adjusters = NULL)), partial)

  analysis[c("fields", "kmax", "stride", "refinement")] <- list(
    c(analysis$fields, partners), whitened_kmax(analysis),
    rep(2L, analysis$region$dimension), rep(1L, analysis$region$dimension)
  )
  request <- engine_request(analysis, r, analysis$bw)
  whole_numbers <- lapply(asked, lapply, as.integer)
  answers <- run_engine(rust_whitened, engine_job(analysis, TRUE), whole_numbers, request, blocks)
  plain <- answers[[1]]
  adjusted <- function(part) do.call(cbind, lapply(answers[-1], `[[`, part))
  # A type that follows a covariate makes the blocks rough by that alone, so there they count less.
  trust <- rep(ifelse(all_pairs[2, ] > length(sources), 0.5, 1), each = length(r))
  test <- function(deviations, roughness) {
    list(
      i = labels[all_pairs[1, ]], j = labels[all_pairs[2, ]], level = levels[all_pairs[2, ]],
      deviations = deviations / sqrt(pmax(roughness, 1)^trust), angles = plain$angles
    )
  }
  partial_deviations <- adjusted("deviations")
  borrowed <- plain$roughness * borrowed_share(partial_deviations, plain$deviations)
  list(
    partial = test(partial_deviations, pmax(adjusted("roughness"), borrowed)),
    ordinary = test(plain$deviations, plain$roughness)
  )
}

# Noise that gathers in a few blocks, as where a rare type meets another or siblings share a parent,
# is smeared over many by the regression. So the partial test borrows the ordinary one's variance,
# as far as the ordinary deviation is explained. The rest may be a real link, and borrowing it all
# would cost power. A quarter keeps one chance meeting to about two standard errors.
borrowed_share <- function(partial, ordinary) {
  left <- standardise(partial * sign(ordinary), abs(ordinary))
  (left > 0) * pmax(1 - left, 1 / 4)
}
