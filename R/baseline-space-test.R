# The test against space, between two types or between a type and a covariate. The core whitens
# each process, so that patchy types do not seem linked because their few patches happen to meet.

# The most blocks in which a pair that stands out is checked for resting on one chance meeting.
whitened_blocks <- 1024
# The kernels have soft edges, so more distances than this would add nothing to the test.
whitened_distances <- 16
# The test's grid is kept to about this many bytes. It is a constant, and not the user's budget,
# so that no result depends on that.
whitened_bytes <- 1e9

# The highest wavenumber tested. It gives large patterns two nodes to a point, small ones 4,000
# modes, and the longest distance two waves.
whitened_kmax <- function(analysis, partners, rmax) {
  region <- analysis$region
  processes <- process_count(analysis) + length(partners)
  # The ball that holds this many modes, and their opposites.
  for_modes <- function(count) ball_radius(2 * count / region$volume, region$dimension)
  density <- density_wavenumber(analysis)
  for_small <- min(for_modes(4000), 4 * density)
  usual <- analysis$options$kmax %||% max(0.7 * density, for_small, 2 / rmax)

  nodes <- whitened_bytes / (9 * processes + 140)
  affordable <- (nodes / prod(region$sides))^(1 / region$dimension) / 2
  # The regression needs several tiles, each with several modes for each process.
  least <- for_modes(max(100, 25 * processes))
  kmax <- max(min(usual, affordable), least)
  step <- min(1 / region$sides)
  step * ceiling(kmax / step - 1e-6)
}

# Geometric steps, from about the shortest distance that the wavenumbers resolve.
whitened_radii <- function(analysis, partners) {
  r <- test_distances(analysis)
  if (!is.null(analysis$options[["r"]])) {
    return(r)
  }
  rmax <- max(r)
  shortest <- min(0.5 / whitened_kmax(analysis, partners, rmax), rmax / 8)
  count <- max(analysis$options$nrval %||% whitened_distances, 2)
  rmax * (shortest / rmax)^seq(1, 0, length.out = count)
}

test_pairs.space <- function(analysis, partners, fun, blocks) { # nolint: object_name_linter.
  settings <- curve_settings(analysis, fun)
  fields <- read_partners(partners, analysis)
  r <- whitened_radii(analysis, partners)
  settings$blocks <- choose_blocks(blocks %||% whitened_blocks, analysis)
  settings$tested.kmax <- whitened_kmax(analysis, partners, max(r))

  # The first question is of the pairs of types, if there are any. Then each field has one.
  has_pairs <- ncol(analysis$pairs) > 0
  of_types <- if (has_pairs) list(analysis[c("pairs", "adjusters")])
  questions <- c(of_types, partner_questions(analysis, fields))
  questions <- lapply(questions, lapply, as.integer)
  job <- whitened_job(analysis, fields, settings$tested.kmax)
  request <- engine_request(analysis, r, settings$bw)
  answers <- run_engine(rust_whitened, job, questions, request, settings$blocks)

  named_test <- function(which) {
    tests <- lapply(answers, `[[`, which)
    of_types <- if (has_pairs) list(name_pairs(tests[[1]], analysis))
    of_fields <- utils::tail(tests, length(fields))
    of_fields <- Map(partner_counts, of_fields, fields, list(analysis))
    bind_tests(c(of_types, of_fields))
  }
  tests <- list(partial = named_test("partial"), ordinary = named_test("ordinary"))
  list(r = r, tests = tests, settings = settings)
}

# The lattice of the test has the spacing 1 / side, whatever the curves have.
whitened_job <- function(analysis, fields, kmax) {
  ones <- rep(1L, analysis$region$dimension)
  lattice <- list(kmax = kmax, stride = 2L * ones, refinement = ones)
  engine_job(analysis, refined = TRUE, lattice, c(analysis$fields, fields))
}
