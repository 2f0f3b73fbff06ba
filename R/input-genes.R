# The expression of some genes, from an object or an AnnData file, as a column for each.

find_genes <- function(genes, known) {
  unknown <- setdiff(genes, known)
  if (length(unknown) > 0) {
    fail(
      "{.arg genes} asks for {.val {unknown}}, which {?is/are} not among the genes.",
      i = if (length(known) > 0) "The nearest is {.val {nearest_name(unknown[1], known)}}."
    )
  }
  match(genes, known)
}

# From a matrix with a row for each gene.
gene_columns <- function(expression, genes) {
  rows <- find_genes(genes, rownames(expression))
  chosen <- as.matrix(expression[rows, , drop = FALSE])
  stats::setNames(lapply(seq_along(genes), function(row) as.double(chosen[row, ])), genes)
}

experiment_genes <- function(data, genes) {
  assays <- SummarizedExperiment::assayNames(data)
  assay <- c(intersect(c("logcounts", "counts"), assays), assays)[1]
  if (is.na(assay)) {
    fail("{.arg data} has no named assay to take {.arg genes} from.")
  }
  mention("The genes are from the assay {.val {assay}}.")
  gene_columns(SummarizedExperiment::assay(data, assay), genes)
}

# FetchData() gives the default assay's normalised values, or its counts if there are none.
seurat_genes <- function(data, genes, cells) {
  find_genes(genes, rownames(data))
  keyed <- paste0(SeuratObject::Key(data[[SeuratObject::DefaultAssay(data)]]), genes)
  table <- SeuratObject::FetchData(data, keyed)
  stats::setNames(as.list(table[match(cells, row.names(table)), , drop = FALSE]), genes)
}

# The values of `X` that are read at once.
anndata_batch <- 1e7

# `X` is dense, or compressed by rows or by columns. R sees a dense one with its axes reversed.
anndata_genes <- function(file, genes, cells) {
  if (!file$exists("X") || !file$exists("var")) {
    fail("The file has no expression matrix {.field X} to take {.arg genes} from.")
  }
  table <- anndata_table(file, file[["var"]])
  wanted <- find_genes(genes, as.character(table$read(table$names[1])))
  node <- file[["X"]]
  layout <- if (is_h5_group(node)) {
    h5_attribute(node, "encoding-type") %||% h5_attribute(node, "h5sparse_format")
  }
  values <- if (is.null(layout)) {
    t(matrix(node[sort(wanted), ], length(wanted)))[, rank(wanted), drop = FALSE]
  } else {
    compressed_columns(node, wanted, cells, by_rows = startsWith(layout, "csr"))
  }
  stats::setNames(lapply(seq_along(genes), function(at) as.double(values[, at])), genes)
}

compressed_columns <- function(node, wanted, cells, by_rows) {
  starts <- as.double(node[["indptr"]]$read())
  values <- matrix(0, cells, length(wanted))
  # By rows, every value must be looked at. By columns, each gene's lie together.
  total <- starts[length(starts)]
  cuts <- unique(c(seq(0, total, by = anndata_batch), total))
  runs <- if (by_rows) {
    cbind(cuts[-length(cuts)], cuts[-1])
  } else {
    cbind(starts[wanted], starts[wanted + 1])
  }
  for (run in which(runs[, 2] > runs[, 1])) {
    places <- (runs[run, 1] + 1):runs[run, 2]
    inner <- as.integer(node[["indices"]][places]) + 1L
    outer <- findInterval(places - 1, starts)
    at <- if (by_rows) cbind(outer, match(inner, wanted)) else cbind(inner, run)
    kept <- !is.na(at[, 2])
    values[at[kept, , drop = FALSE]] <- as.double(node[["data"]][places])[kept]
  }
  values
}
