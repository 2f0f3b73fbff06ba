# Reading the cells of an AnnData file: its table `obs`, and `obsm["spatial"]`. The expression
# matrix is opened only for named genes.
#
# From version 0.7 a table is a group with a member for each column. Before that it was one compound
# dataset, whose categories were in `uns`.

read_anndata <- function(path, choose, coords, genes) {
  need_package("hdf5r", "to read an AnnData file")
  file <- reading(path, "an AnnData", hdf5r::H5File$new(path, "r"))
  on.exit(file$close_all())
  if (!file$exists("obs")) {
    fail(
      "{.file {path}} is an HDF5 file, but has no table {.field obs}.",
      i = "Save the cells with anndata's {.fn write_h5ad}."
    )
  }
  reading(path, "an AnnData", {
    stored <- anndata_places(file)
    table <- anndata_table(file, file[["obs"]])
    if (is.null(stored) && is.null(coords) && length(coordinate_pairs(table$names)) == 0) {
      fail(
        "{.file {path}} has no coordinates in {.code obsm[\"spatial\"]}.",
        i = "Store them there, or name two columns of {.field obs} as {.arg coords}.",
        i = "Its columns are {.val {table$names}}."
      )
    }
    wanted <- table$names[choose(table$names, !is.null(stored))]
    columns <- sapply(wanted, table$read, simplify = FALSE)
    columns[genes] <- if (length(genes) > 0) anndata_genes(file, genes, length(columns[[1]]))
    new_source(columns, stored, image_column = "library_id")
  })
}

is_h5_group <- function(node) inherits(node, "H5Group")

h5_attribute <- function(node, name) if (node$attr_exists(name)) hdf5r::h5attr(node, name)

# A table's `names`, with its index first, and a function to `read` one column.
anndata_table <- function(file, node) {
  if (is_h5_group(node)) {
    names <- setdiff(names(node), "__categories")
    index <- intersect(h5_attribute(node, "_index"), names)
    return(list(names = union(index, names), read = function(name) anndata_column(node, name)))
  }
  columns <- node$read()
  read <- function(name) {
    categories <- paste0(name, "_categories")
    coded <- file$exists("uns") && file[["uns"]]$exists(categories)
    values <- columns[[name]]
    if (coded) from_codes(values, file[["uns"]][[categories]]) else as_plain(values)
  }
  list(names = names(columns), read = read)
}

anndata_column <- function(table, name) {
  node <- table[[name]]
  if (!is_h5_group(node)) {
    coded <- table$exists("__categories") && table[["__categories"]]$exists(name)
    return(if (coded) from_codes(node$read(), table[["__categories"]][[name]]) else h5_values(node))
  }
  if (node$exists("codes")) {
    return(from_codes(node[["codes"]]$read(), node[["categories"]]))
  }
  h5_values(node)
}

# A dataset, or a group of `values` and a `mask` of those that are missing.
h5_values <- function(node) {
  if (!is_h5_group(node)) {
    return(as_plain(node$read()))
  }
  if (node$exists("values")) replace(h5_values(node[["values"]]), node[["mask"]]$read(), NA)
}

# Whole numbers too long for a double are identifiers, so they become text.
as_plain <- function(values) {
  if (inherits(values, "integer64")) {
    return(as.character(values))
  }
  if (is.character(values)) {
    Encoding(values) <- "UTF-8"
  }
  values
}

# Codes count from 0, and -1 is a missing value.
from_codes <- function(codes, categories) {
  labels <- as.character(h5_values(categories))
  factor(labels, unique(labels))[replace(codes + 1L, codes < 0, NA)]
}

# A vector for each axis, or `NULL`. R sees an array of HDF5 with its axes reversed.
anndata_places <- function(file) {
  if (!file$exists("obsm")) {
    return(NULL)
  }
  arrays <- file[["obsm"]]
  if (!is_h5_group(arrays)) {
    return(compound_places(arrays))
  }
  name <- intersect(c("spatial", "X_spatial"), names(arrays))
  if (length(name) == 0) {
    return(NULL)
  }
  node <- arrays[[name[1]]]
  if (is_h5_group(node)) {
    return(lapply(h5_attribute(node, "column-order"), anndata_column, table = node))
  }
  if (length(node$dims) == 2) asplit(node$read(drop = FALSE), 1)
}

# The oldest layout has one field for each array, in which the cells' values follow each other.
compound_places <- function(arrays) {
  name <- intersect(c("spatial", "X_spatial"), arrays$get_type()$get_cpd_labels())
  if (length(name) > 0) {
    type <- arrays$get_type()
    place <- match(name[1], type$get_cpd_labels())
    field <- hdf5r::H5T_COMPOUND$new(name[1], type$get_cpd_types()[place])
    bytes <- arrays$read_low_level(mem_type = field)
    asplit(matrix(unlist(bytes), ncol = arrays$dims), 1)
  }
}
