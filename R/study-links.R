# The links that every image of a study of labels is adjusted for.

# A table of `i` and `j`, or `NULL` if no image is to be predicted from its neighbours.
study_links <- function(links, items, shared, types) {
  adjusting <- is.null(shared$given) || any(shared$given %in% types)
  if (!on_labels(shared$options) || length(types) < 3 || !adjusting) {
    if (!is.null(links) && NROW(links) > 0) {
      fail(
        "{.arg links} has no use here.",
        i = "It needs {.code baseline = \"labels\"}, three types or more, and some in {.arg given}."
      )
    }
    return(NULL)
  }
  if (is.null(links)) survey_links(items, shared) else read_links(links)
}

# A batch may lack a type that the whole cohort has, so the names are not checked against it.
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
survey_links <- function(items, shared) {
  shared$links <- link_table(character(0), character(0))
  surveys <- Filter(Negate(is_failure), run_jobs(items, survey_item, shared, "Links"))
  names <- sort(unique(unlist(lapply(surveys, `[[`, "pairs"))), method = "radix")
  numbered <- function(survey) replace(survey, "pairs", list(match(survey$pairs, names)))
  chosen <- core("ChooseLinks", surveys = lapply(surveys, numbered))
  links <- matrix(as.character(names[chosen]), 2)
  link_table(links[1, ], links[2, ])
}

survey_item <- function(item, shared) {
  analysis <- noting_warnings(item_analysis(item, shared))$value
  survey <- ask_labels(analysis, "Survey")
  survey$pairs <- names(analysis$counts)[survey$pairs]
  survey
}

# Whether some images were adjusted in one way and some in another. Before format 4, what differed
# was whether the types' competition was fitted.
is_mixed <- function(study) {
  adjustment <- function(result) {
    settings <- result$settings
    if (is.null(settings$adjusted)) isTRUE(settings$competition) else settings$study.links
  }
  length(unique(lapply(study$results, adjustment))) > 1
}

remark_on_mixed <- function(study) {
  if (is_mixed(study)) {
    caution(
      "The images were not all adjusted alike, so a partial difference may be only that.",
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
