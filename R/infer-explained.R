# A graph's three answers side by side: the table, and the same in words.

explained_rows <- function(rows, analysis) {
  types <- names(analysis$counts)
  via <- types[rows$via_type]
  via[is.na(via)] <- covariate_names(analysis)[rows$via_covariate[is.na(via)]]
  rows[c("i", "j")] <- list(types[rows$i], types[rows$j])
  rows <- append(rows, list(via = via), match("edge", names(rows)))
  rows[c("via_type", "via_covariate")] <- NULL
  list2DF(stats::setNames(rows, chartr("_", ".", names(rows))))
}

explained_table <- function(x) {
  x[["explained"]] %||% fail(
    "This graph was made by an earlier release, which did not explain its pairs.",
    i = "Run {.fn partialGraph} again."
  )
}

# With each pair's `kind`: the direct edges, then the pairs that others explain, then the rest. Within
# each kind the attractions come first, and the clearest of those.
ranked_explained <- function(x) {
  rows <- explained_table(x)
  at <- match_pairs(rows$i, rows$j, x$ordinary, x$types)
  deviation <- ifelse(rows$edge, x$partial$deviation[at], x$ordinary$deviation[at])
  rows$kind <- ifelse(rows$edge, "direct", ifelse(is.na(rows$via), "other", "explained"))
  rows[order(match(rows$kind, names(most_explained)), deviation < 0, -abs(deviation)), ]
}

# Such as "+250%".
format_change <- function(effect) {
  paste0(ifelse(effect > 0, "+", ""), format_number(100 * effect, 2), ifelse(effect == 0, "", "%"))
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
  is_clear <- function(answer) row[[paste0(answer, ".lower")]] * row[[paste0(answer, ".upper")]] > 0
  explained <- 1 - row$partial / row$ordinary
  paste(
    sprintf(
      "%s and %s have %s %s pairs within %s than by chance%s.", row$i, row$j,
      format_percent(abs(row$ordinary)), if (row$ordinary > 0) "more" else "fewer",
      format_distance(signif(row$r, 2), settings$units),
      if (is_clear("ordinary")) "" else ", which could be chance"
    ),
    if (!is.na(row$via)) {
      sprintf(
        "The others explain %s of that, and %s alone %s.", describe_share(explained), row$via,
        describe_share(row$via.share)
      )
    } else if (is_clear("ordinary")) {
      if (explained < 0.5) "The others explain little of that." else
        "The others explain much of that, but no one of them does."
    },
    if (row$edge) {
      sprintf("Within their own patches they %s (%s).", if (row$direct > 0) "attract" else "repel",
              format_change(row$direct))
    } else {
      "There is no direct edge."
    }
  )
}

describe_share <- function(share) if (share < 0.995) format_percent(share) else "all"
