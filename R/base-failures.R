# Words for each way in which the core can fail. `size` holds the numbers that it gave.

raise_failure <- function(failure, size = NULL) {
  usual_kmax <- "{.arg kmax} is in cycles per unit length. About {format_number(size[2], 2)} suits
                 this pattern; or leave it out."
  switch(failure,
    cancelled = rlang::interrupt(),
    `one type` = fail(
      "Labels can be compared only among two or more types, and there is one.",
      i = "Keep all the cells in the pattern, or use {.code baseline = \"space\"}."
    ),
    `unmixed strata` = fail(
      "Every stratum holds a single type, so there are no labels to compare.",
      i = "Use {.arg strata} for regions, such as tumour and stroma, that each hold several types."
    ),
    `mixed strata` = fail(
      "The strata are mixed in space: over {format_count(size)} pairs of them meet, which would take
       too long.",
      i = "Strata are for regions, tiles or cells. Give classes that mix as {.arg covariates}.",
      class = "partialK_size_error"
    ),
    `no spacing` = fail(
      "All the points lie at one place, so there are no distances to compare.",
      i = "Check the coordinates: they may be rounded, or be those of the image or quadrat."
    ),
    `no threads` = fail(
      "The system would not start {size} threads.",
      i = "Use fewer, with {.code options(partialK.threads = n)}."
    ),
    `too little memory` = check_memory(
      size,
      "Use fewer distances, fewer types (see {.arg mincount}) or strata. Against space, a lower
       {.arg kmax} helps too."
    ),
    `too many pairs` = fail(
      "This would count about {format_number(size, 2)} pairs of points, and the limit is
       {format_number(rust_constants()$most_pairs)}.",
      i = "Use shorter distances {.arg r} or a smaller {.arg niche}.",
      i = "If many points lie at almost one place, thin them.",
      class = "partialK_size_error"
    ),
    `thin window` = fail(
      "The window is too thin for the test's grid, which has no node well inside it.",
      i = "Raise {.arg kmax}, or analyse straight parts of the window with {.fn partialStudy}.",
      class = "partialK_size_error"
    ),
    `basis too large` = fail(
      "The tapers cannot resolve this window: they would need {format_number(size)} terms, and the
       limit is {format_count(rust_constants()$most_terms)}.",
      i = "That number grows with the tapers, and as the window fills less of its bounding box.",
      i = "Analyse distant parts with {.fn partialStudy}, or use fewer types (see {.arg mincount}).
           For a map or spectrum, rotate a slanted window.",
      class = "partialK_size_error"
    ),
    unresolved = fail(
      "The tapers cannot resolve this window: only {size[1]} of {size[2]} could be made.",
      i = "Its parts are too thin or scattered. Simplify it, or use fewer types."
    ),
    `no sides` = fail(
      "The tapers have a number for each side, but the window is not a rectangle.",
      i = "Give one number, such as {size}."
    ),
    `foreign tapers` = fail(
      "{.arg tapers} were made for another window.", i = "Use {.code makeTapers(X)}."
    ),
    `too few tapers` = fail(
      "{size[1]} types and covariates need at least {size[1] + 1} tapers, not {size[2]}.",
      i = "Raise {.arg tapers}, leave it out for the default, or name fewer in {.arg given}."
    ),
    `far spacing` = fail(
      "{.arg dk} is far from one over the window's sides, which is {format_number(size)}.",
      i = "It is in cycles per unit length. Leave it out for the default."
    ),
    `low kmax` = fail(
      "{.arg kmax} is below the spacing {.arg dk}, {format_number(size[1])}.", i = usual_kmax
    ),
    `too many wavenumbers` = refuse_size(
      size[1], "wavenumbers", rust_constants()$most_wavenumbers, usual_kmax
    ),
    `too many pixels` = refuse_size(
      size, "covariate pixels", rust_constants()$most_pixels, "Lower {.arg kmax}."
    ),
    `long lag` = fail("{.arg rmax} can be at most half the window's shortest side, {size}."),
    `too many results` = check_memory(
      size, "Report fewer {.arg types}, or use fewer distances {.arg r}."
    ),
    `too few points` = fail(
      "There are too few points to test.", i = "Each type needs two, and should have dozens."
    )
  )
  fail("The computation was stopped.")
}
