# The results that R and Python must both give for the points in fixtures/cases/points.csv. Each is
# stored beside those by tools/save-cases.R.
shared_cases <- function(points) {
  # Vectors of other widths round the single-precision sums otherwise.
  withr::local_options(partialK.portable = TRUE)
  first <- points[points$image == 1, ]
  corners <- list(x = c(0, 27, 27, 13, 0), y = c(0, 0, 16, 27, 27))
  hole <- list(x = c(5, 5, 9, 9), y = c(5, 9, 9, 5))
  cells <- typedPattern(first, "type", keep = c("value", "size", "side"), window = c(0, 27, 0, 27))
  trees <- typedPattern(first, "type", window = owin(poly = list(corners, hole)))
  images <- typedPattern(points, "type", by = "image", window = c(0, 27, 0, 27))
  study <- function(baseline) partialStudy(images, subject = "patient", baseline = baseline)
  labelled <- study("labels")
  classes <- data.frame(c("a", "a", "b"), c("b", "c", "b"), c("with a", "with a", NA))
  graph <- function(...) as.data.frame(partialGraph(...))
  curve <- function(...) as.data.frame(partialL(...))[c("r", "theo", "partial", "ordinary")]
  list(
    graph_labels = graph(cells, baseline = "labels"),
    graph_adjusted = graph(
      cells, baseline = "labels", strata = "side", covariates = "value", weights = "size"
    ),
    graph_space = graph(cells),
    graph_shape = graph(trees, given = "a"),
    curves_labels = curve(cells, "a", "b", baseline = "labels"),
    curves_space = curve(cells, "a", "b", weights = "size"),
    curves_shape = curve(trees, "b", "c"),
    neighbours = as.data.frame(partialNeighbours(cells, "a", "b", baseline = "labels"))[-1],
    response = as.data.frame(partialResponse(cells, "value")),
    conspecific = partialResponse(cells, "value", weights = "size", conspecific = TRUE)$partial,
    exposure = partialResponse(cells, "value", exposure = "size")$partial,
    compare_labels = as.data.frame(partialCompare(labelled, ~ group + age))[-3],
    compare_direct = partialCompare(labelled, ~group, which = "direct", pairs = classes)$table[-3],
    abundance = partialCompare(labelled, ~group)$abundance[-2],
    explained = as.data.frame(partialGraph(cells, baseline = "labels"), which = "explained"),
    band = as.data.frame(partialBand(cells, "a", "b", baseline = "labels"))[c("lo", "hi")],
    compare_space = as.data.frame(partialCompare(study("space"), ~age))[-3],
    scores = data.frame(partialScores(labelled), check.names = FALSE)
  )
}
