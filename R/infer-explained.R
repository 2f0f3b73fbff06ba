# A graph's three answers side by side: the table, and the same in words.

explained_rows <- function(rows, analysis) {
  types <- names(analysis$counts)
  via <- types[rows$via_type]
  via[is.na(via)] <- covariate_names(analysis)[rows$via_covariate[is.na(via)]]
  via[rows$via_trend] <- "trend"
  rows[c("i", "j")] <- list(types[rows$i], types[rows$j])
  rows <- append(rows, list(via = via), match("edge", names(rows)))
  rows[c("via_type", "via_covariate", "via_trend")] <- NULL
  list2DF(stats::setNames(rows, chartr("_", ".", names(rows))))
}

explained_table <- function(x) {
  x[["explained"]] %||% fail(
    "This graph was made by an earlier release, which did not explain its pairs.",
    i = "Run {.fn partialGraph} again."
  )
}

# With each pair's `kind`: the direct edges, then the pairs that others explain, then the rest.
# Within each kind the attractions come first, and the clearest of those.
ranked_explained <- function(x) {
  rows <- explained_table(x)
  at <- match_pairs(rows$i, rows$j, x$ordinary, x$types)
  deviation <- ifelse(rows$edge, x$partial$deviation[at], x$ordinary$deviation[at])
  rows$kind <- ifelse(rows$edge, "direct", ifelse(is.na(rows$via), "other", "explained"))
  rows[order(match(rows$kind, names(most_explained)), deviation < 0, -abs(deviation)), ]
}

# An effect as a number of pairs, such as "40% fewer" or "3.5 times as many".
describe_effect <- function(effect) {
  if (effect >= 1) {
    return(paste(format_number(1 + effect, 2), "times as many close pairs as"))
  }
  paste(format_percent(abs(effect)), if (effect > 0) "more" else "fewer", "close pairs than")
}

print_explained <- function(x) {
  if (NROW(x[["explained"]]) == 0) {
    return()
  }
  rows <- ranked_explained(x)
  rank <- stats::ave(seq_len(nrow(rows)), rows$kind, FUN = seq_along)
  rows <- rows[rank <= c(direct = 2, explained = 3, other = 1)[rows$kind] | nrow(rows) <= 6, ]
  cat("\n")
  say("Why the clearest pairs lie as they do (all are in which = \"explained\"):")
  say(paste("-", vapply(split(rows, seq_len(nrow(rows))), describe_explained, "", x$settings)))
}

# The type that explains most may only mark a zone, so it is never called the cause.
describe_explained <- function(row, settings) {
  is_clear <- row$ordinary.lower * row$ordinary.upper > 0
  sentences <- c(
    sprintf(
      "Within %s, %s and %s have %s by chance%s.",
      format_distance(signif(row$r, 2), settings$units),
      row$i, row$j, describe_effect(row$ordinary), if (is_clear) "" else ", but that is uncertain"
    ),
    if (is_clear || !is.na(row$via)) describe_via(row),
    if (row$edge) {
      paste0("Within their own patches they have ", describe_effect(row$direct), " predicted.")
    } else {
      "They have no direct edge."
    }
  )
  paste(sentences, collapse = " ")
}

describe_via <- function(row) {
  share <- function(share) if (share < 0.995) format_percent(share) else "all"
  explained <- 1 - row$partial / row$ordinary
  if (explained < rust_constants()$least_explained) {
    return("The other types explain little or none of that.")
  }
  alone <- if (is.na(row$via)) "but none of them clearly does" else
    paste("and", row$via, "alone", share(row$via.share))
  paste0("The others explain ", share(explained), " of that, ", alone, ".")
}
