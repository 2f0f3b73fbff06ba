#' @rdname partialStudy
#' @export
`[.partialStudy` <- function(x, i) {
  x <- check_format(x)
  if (missing(i)) {
    return(x)
  }
  names <- names(x$results)
  chosen <- if (is_by_position(i, length(names))) names[i] else i
  if (length(chosen) == 0 || anyNA(chosen) || !is.character(chosen) || anyDuplicated(chosen)) {
    fail(
      "{.arg i} must choose some of the {length(names)} patterns, each once.",
      x = "It is {describe_value(i)}."
    )
  }
  rows <- match(match_names(chosen, "i", names), names)
  x$results <- x$results[rows]
  x$inputs <- x$inputs[intersect(chosen, names(x$inputs))]
  x$labels <- droplevels(data.frame(x$labels[rows, , drop = FALSE], row.names = NULL))
  x$columns <- x$columns[chosen, , drop = FALSE]
  x$types <- study_types(x$results, x$types)
  x$links <- if (!is_mixed(x)) x$results[[1]]$settings$study.links
  x$failures <- x$failures[0, ]
  x$warnings <- data.frame(x$warnings[x$warnings$pattern %in% chosen, ], row.names = NULL)
  x
}

is_by_position <- function(i, count) {
  is.numeric(i) && isTRUE(all(i >= 0) || all(i <= 0)) || is.logical(i) && length(i) == count
}

#' @rdname partialStudy
#' @export
c.partialStudy <- function(...) {
  studies <- lapply(unname(list(...)), check_study)
  first <- studies[[1]]
  for (other in studies[-1]) {
    check_joinable(first, other)
  }
  # A name that two studies use, as numbers are, gets a suffix in the later one.
  old <- lapply(studies, function(study) row.names(study$columns))
  owner <- rep(seq_along(old), lengths(old))
  new <- split(make.unique(unlist(old)), owner)
  studies <- Map(rename_patterns, studies, old, new)
  parts <- function(name) lapply(studies, `[[`, name)
  shared <- Reduce(intersect, lapply(parts("columns"), names))
  first$results <- do.call(c, parts("results"))
  first$inputs <- do.call(c, parts("inputs"))
  if (is_mixed(first)) {
    first$links <- NULL
  }
  remark_on_mixed(first)
  repeated <- duplicated(lapply(first$results, function(x) c(x$settings$counts, x$ordinary[, 1])))
  if (any(repeated)) {
    caution(
      "{.val {names(first$results)[repeated]}} repeat{?s/} an earlier pattern, which counts twice.",
      i = "If the batches overlap, leave the repeats out with {.code study[i]}."
    )
  }
  first$types <- unique(unlist(parts("types")))
  columns <- lapply(parts("columns"), function(table) cbind(.row = 1, table[shared]))
  first$columns <- do.call(rbind, columns)[shared]
  for (name in c("labels", "failures", "warnings")) {
    first[[name]] <- do.call(rbind, parts(name))
  }
  first
}

check_study <- function(x) {
  if (!inherits(x, "partialStudy")) {
    fail("This needs a result of {.fn partialStudy}.", x = "It is {describe_value(x)}.")
  }
  check_format(x)
}

check_joinable <- function(a, b) {
  of_study <- function(study) {
    c(
      study$settings, list(r = study$r),
      list(group = is.null(study$labels$group), subject = is.null(study$labels$subject))
    )
  }
  a <- of_study(a)
  b <- of_study(b)
  differ <- Filter(
    function(name) !isTRUE(all.equal(a[[name]], b[[name]])), union(names(a), names(b))
  )
  if (length(differ) > 0) {
    fail(
      "Studies can be joined only if their settings agree, and these differ in {.arg {differ}}.",
      i = if ("r" %in% differ) "Give each batch the same {.arg rmax}, as the default varies."
    )
  }
}

rename_patterns <- function(study, old, new) {
  renamed <- function(names) new[match(names, old)]
  names(study$results) <- renamed(names(study$results))
  if (length(study$inputs) > 0) {
    names(study$inputs) <- renamed(names(study$inputs))
  }
  row.names(study$columns) <- new
  for (name in c("labels", "failures", "warnings")) {
    study[[name]]$pattern <- renamed(study[[name]]$pattern)
  }
  study
}
