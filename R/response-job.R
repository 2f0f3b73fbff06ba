# From one pattern or many images to what the core needs for responses.

# A list of `ppp` is one pattern if it has one type in each, as for `partialK()`.
is_image_list <- function(X, subject) {
  if (!is.list(X) || inherits(X, c("ppp", "ppx", "data.frame")) || length(X) == 0) {
    return(FALSE)
  }
  is_multitype <- function(one) {
    inherits(one, "ppx") || inherits(one, "ppp") && inherits(one$marks, c("factor", "data.frame"))
  }
  inherits(X, "hyperframe") || !is.null(subject) || all(vapply(X, is_multitype, NA))
}

# The `images`, each with its pattern, covariates' values and responses, and their `subjects`.
read_sample <- function(X, response, subject, options) {
  named <- Filter(is.character, list(response, options$exposure))
  options$response <- if (length(named) > 0) as.list(unlist(named))
  if (!is_image_list(X, subject)) {
    if (!is.null(subject)) {
      fail(
        "{.arg subject} is for a list of images.", i = "Make one with {.code typedPattern(by =)}."
      )
    }
    return(list(images = list(read_image(X, response, options))))
  }
  design <- read_design(X, NULL, subject, options$covariates)
  names <- design$labels$pattern
  if (!is.character(response) || !is.null(dim(response))) {
    response <- responses_by_image(response, names)
  } else {
    response <- list(response)
  }
  read <- function(item, response, name) {
    options["covariates"] <- list(item$covariates)
    refuse <- function(error) {
      fail("Image {.val {name}} cannot be read.", x = "{conditionMessage(error)}")
    }
    tryCatch(read_image(item$X, response, options), partialK_error = refuse)
  }
  subjects <- as.integer(design$labels$subject %||% seq_along(names))
  if (length(names) > 1 && max(subjects) == 1) {
    fail(
      "All the images are of one subject, so there is no variation between subjects to judge by.",
      i = "Leave out {.arg subject}, to learn about that one from its images."
    )
  }
  list(
    images = Map(read, design$items, response, names), subjects = if (length(names) > 1) subjects
  )
}

responses_by_image <- function(response, names) {
  if (!rlang::is_bare_list(response) || length(response) != length(names)) {
    fail(
      "For {length(names)} images, {.arg response} must name columns of the marks, or be a list with
       a matrix for each image.",
      i = "The images' points are not in the table's order. Use {.code typedPattern(genes =)}."
    )
  }
  in_pattern_order(response, names, "response")
}

read_image <- function(X, response, options) {
  pattern <- read_pattern(X, options)
  check_label_weights(pattern$weights)
  covariates <- check_covariates(options$covariates, levels(pattern$type))
  c(
    pattern[c("region", "coords", "type", "weights", "strata")],
    list(
      covariates = covariate_values(c(pattern, list(covariates = covariates))),
      responses = response_table(response, X, pattern),
      exposure = check_optional(options$exposure, read_exposure, X, pattern)
    )
  )
}

response_job <- function(sample, of, near, options) {
  images <- sample$images
  parts <- function(name) lapply(images, `[[`, name)
  if (length(unique(lengths(parts("coords")))) > 1) {
    fail("The images must all have the same number of coordinates.")
  }
  # Joining factors merges their levels.
  joined <- function(each) do.call(c, unname(each))
  by_part <- function(name) do.call(Map, c(function(...) joined(list(...)), unname(parts(name))))
  type <- joined(parts("type"))
  counts <- type_counts(type)
  of <- check_optional(of, match_types, "of", counts)
  near <- check_optional(near, match_types, "near", counts)
  type <- droplevels(pool_rare(type, options$mincount, c(of, near))$type)
  check_response_types(type, of)
  r <- check_optional(options[["r"]], check_response_distances, images)
  sizes <- lengths(parts("type"))
  c(
    list(
      coords = by_part("coords"), type = type, weights = joined(parts("weights")),
      strata = joined(parts("strata")), covariates = by_part("covariates"), r = r,
      exposure = joined(parts("exposure")), of = check_optional(unique(of), match, levels(type)),
      near = check_optional(unique(near), match, levels(type)),
      images = if (length(images) > 1) rep(seq_along(images), sizes),
      subjects = check_optional(sample$subjects, rep, sizes),
      units = spatstat.geom::unitname(images[[1]]$region$window)
    ),
    read_responses(stack_responses(parts("responses")))
  )
}

check_response_types <- function(type, of) {
  check_size(nlevels(type))
  enough <- rust_constants()$enough_values
  if (length(of) == 0 && all(type_counts(type) < enough)) {
    fail("No type has {enough} points.", i = "Merge some types, or name one as {.arg of}.")
  }
}

check_response_distances <- function(r, images) {
  diameter <- max(vapply(images, function(image) sqrt(sum(image$region$sides^2)), 0))
  if (length(r) > 16 || r[1] <= 0 || max(r) > diameter / 2) {
    fail(
      "{.arg r} must be at most 16 distances, above 0 and up to {format_number(diameter / 2)}, which
       is half the pattern's width.",
      x = "It is {describe_value(r)}.", i = "Give it in the pattern's units, or leave it out."
    )
  }
  r
}
