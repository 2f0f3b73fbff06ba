# Choosing among a pattern's types, and saying what is odd about them.

# Curves of a type with fewer points are flagged, and with fewer than two they are NA.
few_points <- 10

type_counts <- function(type) stats::setNames(tabulate(type, nlevels(type)), levels(type))

# Names for a choice made by name or by position.
match_names <- function(choice, arg, names) {
  if (!is.atomic(choice) || anyNA(choice)) {
    fail("{.arg {arg}} must give names or positions.", x = "It is {describe_value(choice)}.")
  }
  if (is.numeric(choice)) {
    return(names_at(choice, arg, names))
  }
  choice <- as.character(choice)
  unknown <- setdiff(choice, names)
  if (length(unknown) > 0) {
    fail(
      "{.arg {arg}} asks for {.val {unknown}}, which {?is/are} not in the data.",
      i = "The nearest is {.val {nearest_name(unknown[1], names)}}.",
      i = "The choices are {.val {names}}."
    )
  }
  choice
}

nearest_name <- function(name, names) {
  names[which.min(utils::adist(substr(name, 1, 100), names, ignore.case = TRUE))]
}

names_at <- function(positions, arg, names) {
  if (!all(positions %in% seq_along(names))) {
    fail(
      "{.arg {arg}} must be a name, or a position from 1 to {length(names)}.",
      x = "It is {describe_value(positions)}.", i = "The choices are {.val {names}}."
    )
  }
  chosen <- names[positions]
  if (any(as.character(positions) %in% names & as.character(positions) != chosen)) {
    caution(
      "{.arg {arg}} is a number, so it is taken as a position, and means {.val {chosen}}.",
      i = "To choose a type by a name that looks like a number, put it in quotes."
    )
  }
  chosen
}

match_types <- function(choice, arg, counts) {
  chosen <- match_names(choice, arg, names(counts))
  empty <- chosen[counts[chosen] == 0]
  if (length(empty) > 0) {
    fail(
      "{.arg {arg}} asks for {.val {empty}}, of which there are no points.",
      i = "The types with points are {.val {names(counts)[counts > 0]}}."
    )
  }
  chosen
}

# The names of one pair. `i` defaults to the first type that has points, and `j` to `i`.
match_pair <- function(i, j, counts) {
  one <- function(choice, arg) {
    if (length(choice) != 1) {
      fail("{.arg {arg}} must be one type.", i = "For several, use {.fn partialPairs}.")
    }
    match_types(choice, arg, counts)
  }
  first <- one(i %||% names(counts)[counts > 0][1], "i")
  c(first, if (is.null(j) || identical(i, j)) first else one(j, "j"))
}

remark_on_types <- function(counts) {
  if (any(counts == 0)) {
    mention("Dropped {?a type/types} with no points: {.val {names(counts)[counts == 0]}}.")
  }
  used <- names(counts)[counts > 0]
  twins <- lapply(ask_input("TwinTypes", names = valid_text(used)), function(at) used[at])
  if (length(twins$spelling) > 0) {
    caution(
      "The types {.val {twins$spelling}} differ only by case or spaces, a full stop, or the width of
       their letters.",
      i = "They are kept apart. If they are the same, merge them with {.fn mergeLevels}."
    )
  }
  if (length(twins$accent) > 0) {
    caution(
      "The types {.val {twins$accent}} seem to differ only in how an accent is encoded.",
      i = "They are kept apart. If they are the same, merge them with {.fn mergeLevels}."
    )
  }
}

remark_on_counts <- function(reported, mincount) {
  if (any(reported < few_points)) {
    caution(
      "{.val {names(reported)[reported < few_points]}} {?has/have} fewer than {few_points} points,
       too few for a reliable curve.",
      i = if (any(reported < 2)) "Curves for a type with one point are NA.",
      i = if (mincount >= few_points) {
        "{.code mincount = {mincount}} does not pool a type that is asked for by name."
      } else if (mincount > 0) {
        "Raise {.arg mincount} from {mincount} to {few_points} to pool such types."
      } else {
        "{.code mincount = {few_points}} pools such types, and only adjusts for them."
      },
      class = "partialK_rare"
    )
  }
}

pool_name <- function(types) utils::tail(make.unique(c(types, "(rare)")), 1)

# Merges into one type those with fewer than `mincount` points, except any in `spared`.
pool_rare <- function(type, mincount, spared) {
  counts <- type_counts(type)
  rare <- counts > 0 & counts < mincount & !names(counts) %in% spared
  if (!any(rare)) {
    return(list(type = type))
  }
  name <- pool_name(names(counts))
  levels(type)[rare] <- name
  list(type = type, name = name, members = names(counts)[rare])
}

# A table of `i`, `j` and, if they may be `classed`, any `class`, with each pair once.
read_pairs <- function(pairs, counts, ordered = FALSE, classed = FALSE) {
  if (is.atomic(pairs) && is.null(dim(pairs)) && length(pairs) == 2) {
    pairs <- rbind(as.vector(pairs))
  }
  if (length(dim(pairs)) != 2 || !ncol(pairs) %in% c(2, 2 + classed) || nrow(pairs) == 0) {
    fail(
      "{.arg pairs} must be a table with two columns of types, and a row for each pair.",
      x = "It is {describe_value(pairs)}.",
      i = "For example, {.code pairs = rbind(c(\"a\", \"b\"), c(\"a\", \"c\"))}."
    )
  }
  columns <- unname(as.list(as.data.frame(pairs)))
  table <- data.frame(
    i = match_types(columns[[1]], "pairs", counts), j = match_types(columns[[2]], "pairs", counts)
  )
  table$class <- if (length(columns) == 3) as.character(columns[[3]])
  places <- lapply(table[c("i", "j")], match, names(counts))
  ends <- if (ordered) places else list(do.call(pmin, places), do.call(pmax, places))
  data.frame(table[!duplicated(do.call(cbind, c(ends, list(table$class)))), ], row.names = NULL)
}
