# The links that every image of a study of labels is adjusted for.

# The links that the user gave, as a table of `i` and `j`.
given_links <- function(links, shared, types) {
  adjusting <- is.null(shared$given) || any(shared$given %in% types)
  if (on_labels(shared$options) && shared$direct && length(types) >= 3 && adjusting) {
    return(remark_on_unknown_links(read_links(links), types))
  }
  if (NROW(links) > 0) {
    fail(
      "{.arg links} has no use here.",
      i = "It needs {.code baseline = \"labels\"}, {.code direct = TRUE}, three types or more, and
           some in {.arg given}."
    )
  }
}

# A batch may lack a type that the whole cohort has, so an unknown name is no error.
remark_on_unknown_links <- function(links, types) {
  unknown <- setdiff(unlist(links), types)
  if (length(unknown) > 0) {
    caution(
      "{.arg links} names {.val {unknown}}, of which there are no points.",
      i = "The types are {.val {types}}."
    )
  }
  links
}

read_links <- function(links) {
  if (length(dim(links)) != 2 || ncol(links) != 2 || anyNA(links)) {
    fail(
      "{.arg links} must be a table with two columns of types, such as another study's
       {.field links}.",
      x = "It is {describe_value(links)}."
    )
  }
  links <- as.data.frame(links)
  link_table(as.character(links[[1]]), as.character(links[[2]]))
}

# Each link once, in an order that does not depend on that of the types.
link_table <- function(i, j) {
  names <- sort(unique(c(i, j)), method = "radix")
  ends <- cbind(match(i, names), match(j, names))
  first <- pmin(ends[, 1], ends[, 2])
  second <- pmax(ends[, 1], ends[, 2])
  distinct <- !duplicated(cbind(first, second)) & first != second
  kept <- intersect(order(first, second), which(distinct))
  data.frame(i = names[first[kept]], j = names[second[kept]])
}

# An image that fails here fails again when it is estimated, and is reported then.
survey_items <- function(items, shared, types) {
  surveys <- run_jobs(items, survey_item, c(shared, list(known = types)), "Links")
  Filter(Negate(is_failure), surveys)
}

survey_item <- function(item, shared) {
  analysis <- noting_warnings(item_analysis(item, shared))$value
  ask_labels(analysis, "Survey", types = match(names(analysis$counts), shared$known))
}

# Whether some images were adjusted in one way and some in another. Before format 4, what differed
# was whether the types' competition was fitted.
is_mixed <- function(study) {
  adjustment <- function(result) {
    settings <- result$settings
    is_old <- is.null(settings$adjusted)
    list(is_superseded(result), if (is_old) isTRUE(settings$competition) else settings$study.links)
  }
  length(unique(lapply(study$results, adjustment))) > 1
}

remark_on_mixed <- function(study) {
  if (is_mixed(study)) {
    caution(
      "The images were not all adjusted alike, so a difference between them may be only that.",
      i = "Run them as one study, or give each batch the same {.arg links}, such as the first's."
    )
  }
}

describe_links <- function(study) {
  if (is_mixed(study)) {
    return("The images were not all adjusted alike: see the argument links.")
  }
  links <- study$links
  if (!is.null(links)) {
    named <- if (nrow(links) > 0) list_names(paste(links$i, "with", links$j)) else "none"
    paste0("Links in every image's model: ", named, ".")
  }
}
