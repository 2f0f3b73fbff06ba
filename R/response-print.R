#' @rdname partialResponse
#' @export
print.partialResponse <- function(x, ...) {
  refuse_dots(...)
  settings <- check_format(x)$settings
  table <- x$partial[order(x$partial$p, na.last = NA), ]
  shown <- if (isTRUE(settings$conspecific)) print_kinds(table, settings) else print_types(table, x)
  say(
    if (any(shown$leaky)) {
      paste(
        "A leaky row's neighbours have far higher values themselves. For a gene, its molecules may",
        "only have been given to the wrong cell, which leakage = TRUE lessens and does not remove."
      )
    },
    if (length(settings$covariates) > 0) {
      paste0("Covariates: ", list_names(settings$covariates), ".")
    },
    sprintf("The evidence is from %d subjects.", settings$subjects)
  )
  invisible(x)
}

# Each of these takes the rows from the clearest, and returns those that it showed.
print_types <- function(table, x) {
  say(paste0(
    sum(table$edge), " of ", format_count(nrow(table)),
    " responses to a neighbouring type are significant, and ", sum(x$ordinary$edge),
    " are when neither crowding nor other types are adjusted for ", describe_level(x$settings), ".",
    describe_shown(table)
  ))
  shown <- print_responses(clearest_responses(table))
  say(paste0(
    "An effect is the change in ", effect_scale(shown$event, x$settings),
    " when one plus the neighbours doubles."
  ))
  shown
}

print_kinds <- function(table, settings) {
  means <- table[is.na(table$of), ]
  if (nrow(means) > 0) {
    say("Own kind against others, as a mean over the types:")
    responses <- utils::head(unique(means$response), 5)
    print_responses(
      means[order(match(means$response, responses), nchar(means$near), na.last = NA), ]
    )
  }
  differences <- table[!is.na(table$of) & table$near == "own - other", ]
  say(paste0(
    "The difference is significant in ", sum(differences$edge), " of ", nrow(differences),
    " tests of single types ", describe_level(settings), ".", describe_shown(differences)
  ))
  shown <- print_responses(clearest_responses(differences))
  say(paste0(
    "\"own\" is the change in ", effect_scale(table$event, settings), " when one plus the ",
    "neighbours of a point's own kind doubles. \"other\" is the change if as many neighbours of ",
    "other kinds are added instead."
  ))
  shown
}

describe_level <- function(settings) {
  sprintf(
    "(%s, alpha = %s, r up to %s)", settings$adjust, settings$alpha,
    format_distance(max(settings$r), settings$units)
  )
}

most_responses_shown <- 20

clearest_responses <- function(table) {
  utils::head(table, if (any(table$edge)) min(sum(table$edge), most_responses_shown) else 3)
}

describe_shown <- function(table) {
  if (!any(table$edge)) {
    " These are the clearest, and are not significant:"
  } else if (sum(table$edge) > most_responses_shown) {
    sprintf(" These are the clearest %d, and as.data.frame() has them all:", most_responses_shown)
  }
}

print_responses <- function(rows) {
  shown <- rows[c("response", if (!anyNA(rows$of)) "of", "near", "effect", "lower", "upper")]
  shown$p.adjusted <- signif(rows$p.adjusted, 1)
  shown$leaky <- if (any(rows$leaky)) ifelse(rows$leaky, "yes", "")
  print(shown, digits = 2, row.names = FALSE)
  rows
}

effect_scale <- function(events, settings) {
  outcomes <- unique(events[!is.na(events)])
  scales <- c(
    if (anyNA(events)) if (isTRUE(settings$exposure)) "the log of the rate" else "the mean",
    if (length(outcomes) > 0) paste("the log odds of", list_names(outcomes))
  )
  paste(scales, collapse = " or ")
}
