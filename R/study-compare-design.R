# A comparison's formula, read against what is known of each pattern.

# The model `frame` and the `subjects`, for the patterns that have results. For counts as the
# response, also the design's `columns`, the `contrasts` of those that are tested, their `labels`,
# and whether the term varies `within` subjects.
read_comparison <- function(study, formula, data, subject) {
  if (!inherits(formula, "formula")) {
    fail(
      "{.arg formula} must be a formula, such as {.code ~ class + age}.",
      x = "It is {describe_value(formula)}."
    )
  }
  table <- pattern_table(study, data, subject)
  kept <- match(names(study$results), row.names(table))
  subjects <- if (is.null(subject)) study_subjects(study) else
    read_labels(subject, "subject", table, row.names(table))[kept]
  subjects <- match(subjects, unique(subjects))
  frame <- comparison_frame(formula, table, kept)
  if (is.null(subject) && is.null(study$labels$subject) && ncol(frame) > 0) {
    others <- Filter(is.atomic, table[kept, !names(table) %in% all.vars(formula), drop = FALSE])
    remark_on_subjects(others, naming_columns(table), frame[[1]])
  }
  if (length(formula) == 3) survival_design(frame, subjects) else linear_design(frame, subjects)
}

# The columns whose values make up the patterns' names, as those of `by` do.
naming_columns <- function(table) {
  between_dots <- function(x) paste0(".", x, ".")
  in_names <- function(x) {
    all(mapply(grepl, between_dots(x), between_dots(row.names(table)), fixed = TRUE))
  }
  names(Filter(in_names, table))
}

# Images that share a value of one of the `columns`, and always the `tested` value, may be one
# subject's. That is likelier for the columns that are `naming` them.
remark_on_subjects <- function(columns, naming, tested) {
  codes <- function(values) match(values, values)
  values <- apply(as.matrix(unclass(tested)), 2, codes) + 0
  found <- ask_study(
    "NestedColumn", columns = lapply(columns, codes), naming = names(columns) %in% naming,
    tested = values
  )
  suspect <- names(columns)[found]
  if (length(suspect) > 0) {
    caution(
      "Patterns that share a {.val {suspect}} are counted as independent subjects.",
      i = "If they are not, p-values are too small. Give {.code subject = {deparse(suspect)}}."
    )
  }
}

# A row for each pattern, with those that failed unless `data` leaves them out.
pattern_table <- function(study, data, subject) {
  table <- study$columns
  labels <- study$labels[match(row.names(table), study$labels$pattern), , drop = FALSE]
  new <- setdiff(names(labels), names(table))
  table[new] <- labels[new]
  if (is.null(data)) {
    return(table)
  }
  if (!inherits(data, c("data.frame", "hyperframe"))) {
    fail("{.arg data} must be a data frame.", x = "It is {describe_value(data)}.")
  }
  data <- if (is.data.frame(data)) as.data.frame(data) else as.data.frame(data, warn = FALSE)
  kept <- names(study$results)
  data <- data[rows_by_pattern(data, table[kept, , drop = FALSE], subject), , drop = FALSE]
  if (nrow(data) == length(kept)) {
    table <- table[kept, , drop = FALSE]
  }
  if (nrow(data) != nrow(table)) {
    fail(
      "{.arg data} has {nrow(data)} row{?s}, for {nrow(table)} patterns.",
      i = "Give it one for each."
    )
  }
  table[names(data)] <- data
  table
}

# The rows of `data` for those of `table`: by the columns that name patterns or subjects, or by row
# names, or as they stand.
rows_by_pattern <- function(data, table, subject) {
  is_subject <- function(x) identical(as.character(x), as.character(table$subject))
  keys <- c(naming_columns(table), names(Filter(is_subject, table)), subject[length(subject) == 1])
  keys <- Reduce(intersect, list(keys, names(table), names(data)))
  if (length(keys) == 0) {
    rows <- seq_len(nrow(data))
    names(rows) <- if (is.character(attr(data, "row.names"))) row.names(data)
    return(in_pattern_order(rows, row.names(table), "data"))
  }
  wanted <- do.call(paste, unname(table[keys]))
  offered <- do.call(paste, unname(data[keys]))
  if (identical(wanted, offered)) {
    return(seq_along(wanted))
  }
  unmatched <- union(setdiff(wanted, offered), intersect(wanted, offered[duplicated(offered)]))
  if (length(unmatched) > 0) {
    fail(
      "{.arg data} is matched by {.val {keys}}, and has no row or several for {.val {unmatched}}.",
      i = "Give it one row for each."
    )
  }
  match(wanted, offered)
}

# Other packages give these a meaning that would be lost here, where they would be plain terms.
special_terms <- c(
  "strata", "cluster", "offset", "tt", "pspline", "ridge", "frailty", "frailty.gamma",
  "frailty.gaussian", "frailty.t"
)

# The functions that some code calls, with or without their package's name.
called_functions <- function(code) {
  if (is.call(code)) {
    own <- utils::tail(all.names(code[[1]]), 1)
    in_arguments <- lapply(as.list(code)[-1], called_functions)
    c(own, unlist(in_arguments))
  }
}

comparison_frame <- function(formula, table, kept) {
  if (length(formula) == 3) {
    need_package("survival", "to compare survival")
    environment(formula) <- list2env(list(Surv = survival::Surv), parent = environment(formula))
  }
  frame <- tryCatch(
    {
      terms <- stats::terms(formula, keep.order = TRUE)
      special <- intersect(called_functions(formula), special_terms)
      if (length(special) > 0) {
        stop("It cannot have ", special[1], "(). Give subjects as `subject`, and others as terms.")
      }
      if (attr(terms, "intercept") == 0) {
        stop("It cannot drop the intercept.")
      }
      if (any(grepl("|", attr(terms, "term.labels"), fixed = TRUE))) {
        stop("It cannot have random effects: give the subjects as `subject`.")
      }
      stats::model.frame(terms, table, na.action = stats::na.pass)
    },
    error = function(error) {
      fail(
        "{.arg formula} cannot be read.", x = "{conditionMessage(error)}",
        i = "The study has the columns {.val {names(table)}}. Give others as {.arg data}."
      )
    }
  )
  if (nrow(frame) != nrow(table)) {
    fail("{.val {names(frame)[1]}} has {nrow(frame)} values, for {nrow(table)} patterns.")
  }
  frame <- structure(frame[kept, , drop = FALSE], row.names = row.names(table)[kept])
  frame[] <- Map(check_variable, frame, names(frame), list(row.names(frame)))
  frame
}

check_variable <- function(values, name, patterns) {
  unknown <- if (is.numeric(values)) !is.finite(unclass(values)) else is.na(mark_missing(values))
  unknown <- rowSums(as.matrix(unknown)) > 0
  if (any(unknown)) {
    fail(
      "{.val {name}} is missing for {sum(unknown)} pattern{?s}: {.val {patterns[unknown]}}.",
      i = "Fill it in, or leave those out with {.code study[i]}."
    )
  }
  if (NROW(unique(unclass(values))) < 2) {
    fail("{.val {name}} is the same for every pattern, so its effect cannot be estimated.")
  }
  is_label <- is.factor(values) || is.character(values) || is.logical(values)
  if (is_label) factor(as_labels(values), ordered = FALSE) else values
}

# Interactions are coded as if they came last. The attribute `terms` names each column's term.
design_matrix <- function(frame) {
  contrasts <- lapply(Filter(is.factor, frame), function(x) "contr.treatment")
  terms <- stats::terms(stats::formula(attr(frame, "terms")))
  columns <- stats::model.matrix(terms, frame, if (length(contrasts) > 0) contrasts)
  structure(columns, terms = c("", attr(terms, "term.labels"))[attr(columns, "assign") + 1])
}

# Why a contrast cannot be estimated, by the core's codes.
design_faults <- c(
  confounded = "it is confounded with other terms", few = "there are too few subjects",
  single = "it rests on a single subject"
)

mean_design <- function(subjects) {
  list(
    subjects = subjects, columns = matrix(1, length(subjects)), contrasts = matrix(1),
    term = "mean",
    labels = data.frame(term = "mean", level = NA_character_, reference = NA_character_)
  )
}

linear_design <- function(frame, subjects) {
  terms <- attr(attr(frame, "terms"), "term.labels")
  if (length(terms) == 0) {
    return(mean_design(subjects))
  }
  columns <- design_matrix(frame)
  first <- attr(columns, "terms") == terms[1]
  design <- c(
    list(frame = frame, subjects = subjects, term = terms[1], columns = columns),
    term_contrasts(columns, first, levels(frame[[terms[1]]]))
  )
  settled <- ask_study("JudgeDesign", design = design)
  design$within <- settled$within
  crossed <- terms[startsWith(terms, paste0(terms[1], ":"))]
  if (length(crossed) > 0) {
    mention(
      "This tests {.val {terms[1]}} at the first level, or at 0, of what it interacts with.",
      i = "To test the interaction, put {.code {crossed[1]}} first."
    )
  }
  fault <- unname(design_faults[settled$faults])
  if (!anyNA(fault)) {
    fail(
      "The effect of {.val {terms[1]}} cannot be estimated: {fault[1]}.",
      i = if (length(terms) > 1) "It is adjusted for {.val {terms[-1]}}.",
      i = if (design$within) "It varies within subjects, so only those in which it varies count.",
      i = "Each group needs at least two subjects, and there must be more subjects than terms."
    )
  }
  design
}

# A column for each contrast of the design's `columns`, and their `labels`. A factor with `levels`
# has one for each two of those, and any other term has one for each of its own columns.
term_contrasts <- function(columns, first, levels) {
  names <- colnames(columns)[first]
  own <- diag(ncol(columns))[, first, drop = FALSE]
  if (is.null(levels)) {
    labels <- data.frame(term = names, level = NA_character_, reference = NA_character_)
    return(list(contrasts = own, labels = labels))
  }
  pairs <- utils::combn(length(levels), 2)
  reference <- pairs[1, ]
  level <- pairs[2, ]
  own <- cbind(0, own)
  names <- c("", names)
  term <- ifelse(reference == 1, names[level], paste(names[level], "-", names[reference]))
  list(
    contrasts = own[, level, drop = FALSE] - own[, reference, drop = FALSE],
    labels = data.frame(term = term, level = levels[level], reference = levels[reference])
  )
}
