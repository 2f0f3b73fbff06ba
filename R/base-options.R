# The arguments that all estimating functions share, with their defaults.
default_options <- list(
  covariates = NULL, mark = NULL, weights = NULL, sector = NULL, r = NULL, rmax = NULL,
  kmax = NULL, dk = NULL, tapers = NULL, correction = "taper", debias = TRUE,
  inversion = "shells", interpolate = FALSE, mincount = 0, baseline = "space", strata = NULL,
  bw = NULL, niche = FALSE, trend = NULL, from = NULL, to = NULL
)

# Checks those that do not depend on the pattern. `unused` are ones the caller has no use for,
# `labels` says whether it has a form for labels, and `shuffling` whether it shuffles them.
read_options <- function(arguments, unused = NULL, labels = FALSE, shuffling = FALSE) {
  if (length(arguments) > 0 && !has_distinct_names(arguments)) {
    fail("Further arguments must each be given once, by name, such as {.code rmax = 10}.")
  }
  known <- setdiff(names(default_options), unused)
  # spatstat's envelope() passes `zerocor` to every summary function, and `nrval` in a volume.
  unknown <- setdiff(names(arguments), c(known, "zerocor", "nrval"))
  if (length(unknown) > 0) {
    caution(
      "Ignored {?an argument that has/arguments that have} no use here: {.arg {unknown}}.",
      i = "The nearest that does is {.arg {nearest_name(unknown[1], known)}}."
    )
  }
  options <- default_options
  chosen <- intersect(names(arguments), known)
  options[chosen] <- arguments[chosen]
  correction <- check_choice(options$correction, "correction", c("taper", "best", "none"))
  checked <- list(
    r = check_optional(options[["r"]], check_distances),
    nrval = check_optional(arguments[["nrval"]], check_number, "nrval", 2, 1e5, whole = TRUE),
    rmax = check_optional(options$rmax, check_number, "rmax", open = TRUE),
    kmax = check_optional(options$kmax, check_number, "kmax", open = TRUE),
    # envelope() hands the data's default on to its simulations as a `kmax` with this attribute.
    # Saved curves hold it in the same way, so it cannot become an argument.
    reach = check_optional(attr(options$kmax, "reach"), check_number, "kmax", open = TRUE),
    bw = check_optional(options$bw, check_number, "bw"),
    sector = check_optional(options$sector, check_sector),
    correction = if (correction == "none") "none" else "taper",
    debias = check_flag(options$debias, "debias"),
    inversion = check_choice(options$inversion, "inversion", c("shells", "direct")),
    interpolate = check_flag(options$interpolate, "interpolate"),
    mincount = check_number(options$mincount, "mincount"),
    baseline = check_choice(options$baseline, "baseline", c("space", "labels")),
    niche = check_niche_option(options$niche),
    trend = check_optional(options$trend, check_number, "trend", open = TRUE)
  )
  options[names(checked)] <- checked
  options["covariates"] <- list(as_covariate_list(options$covariates, on_labels(options)))
  check_baseline(options, labels, shuffling)
  options
}

# Options for a summary function, of which only the pair correlation has a bandwidth.
read_curve_options <- function(fun, arguments, shuffling = FALSE, blocks = NULL) {
  check_choice(fun, "fun", c("K", "L", "C", "pcf"))
  options <- read_options(arguments, if (fun != "pcf") "bw", labels = fun != "C", shuffling)
  c(options, list(fun = fun, blocks = check_optional(blocks, check_blocks)))
}

# With fewer blocks than this, a test's error rate is not to be trusted.
fewest_blocks <- 36

check_blocks <- function(blocks) {
  blocks <- check_number(blocks, "blocks", 4, 10000, whole = TRUE)
  if (blocks < fewest_blocks) {
    caution(
      "{blocks} blocks are too few to trust the result.",
      i = "Use at least {fewest_blocks} {.arg blocks}."
    )
  }
  blocks
}

check_niche_option <- function(niche) {
  if (!rlang::is_bool(niche) && !isTRUE(is.numeric(niche) && length(niche) == 1 && niche > 0)) {
    fail("{.arg niche} must be TRUE, FALSE or a radius.", x = "It is {describe_value(niche)}.")
  }
  if (is.logical(niche)) unname(niche) else check_number(niche, "niche", open = TRUE)
}

# A sector may pass through 0, as c(315, 45) does.
check_sector <- function(sector) {
  sector <- check_number(sector, "sector", min = -720, max = 720, lengths = 2)
  end <- sector[2] + if (sector[2] < sector[1]) 360 else 0
  if (end <= sector[1] || end > sector[1] + 360) {
    fail(
      "{.arg sector} must span more than 0 and at most 360 degrees.",
      i = "For example, {.code c(90, 180)} is the north-west quadrant."
    )
  }
  c(sector[1], end)
}

sector_share <- function(sector) if (is.null(sector)) 1 else diff(sector) / 360
