# The awkward inputs that Python runs too. Each row of awkward.csv changes the first image of
# points.csv: it `assign`s some columns, `rename`s some, and takes some `copies` of its rows. `rows`
# may keep all the images, or one row at each place. With a `window` the baseline is space. The
# `outcome` is the same graph, a warning or an error, and something that is said has the `words`.

read_case_file <- function(name) {
  path <- test_path("fixtures", "cases", name)
  read.csv(path, check.names = FALSE, na.strings = "", encoding = "UTF-8", quote = "\"")
}
points <- read_case_file("points.csv")[c("x", "y", "type", "value", "size", "image")]
parts_of <- function(text, separator) if (!is.na(text)) trimws(strsplit(text, separator)[[1]])

awkward_table <- function(case) {
  table <- points[points$image == 1 | case$rows %in% "all", ]
  table <- eval(
    bquote(within(table, .(str2lang(paste0("{", toString(na.omit(case$assign)), "}")))))
  )
  table <- table[!case$rows %in% "unique" | !duplicated(table[c("x", "y")]), ]
  for (pair in lapply(parts_of(case$rename, ";"), parts_of, "=")) {
    names(table)[names(table) == pair[1]] <- pair[2]
  }
  table[rep(seq_len(nrow(table)), max(case$copies, 1, na.rm = TRUE)), ]
}

awkward_graph <- function(table, window) {
  sides <- if (is.na(window) || window == "box") "box" else as.numeric(parts_of(window, " "))
  X <- typedPattern(table, "type", window = sides)
  as.data.frame(partialGraph(X, baseline = if (is.na(window)) "labels" else "space"))
}

cases <- read_case_file("awkward.csv")
for (case in split(cases, seq_len(nrow(cases)))) {
  test_that(paste("awkward input:", case$case), {
    run <- function() awkward_graph(awkward_table(case), case$window)
    if (case$outcome == "error") {
      return(expect_refusal(quietly(run()), case$words))
    }
    said <- evaluate_promise(run())
    if (!is.na(case$words)) {
      heard <- c(said$warnings, if (case$outcome == "same") said$messages)
      expect_match(gsub("\\s+", " ", heard), case$words, fixed = TRUE, all = FALSE)
    }
    if (case$outcome == "same") {
      clean <- quietly(
        awkward_graph(points[points$image == 1, ], if (is.na(case$window)) NA else "0 27 0 27")
      )
      expect_close(said$result$deviation, clean$deviation, 0.02)
    }
  })
}
