# Reading the cells of an AnnData file: its table `obs`, and `obsm["spatial"]`. The expression
# matrix is opened only for named genes.
#
# From version 0.7 a table is a group with a member for each column. Before that it was one compound
# dataset, whose categories were in `uns`.

# Only a column that was `asked` for must be readable.
read_anndata <- function(path, choose, coords, genes, asked) {
  need_package("hdf5r", "to read an AnnData file")
  check_hdf5_end(path)
  file <- reading(path, "an AnnData", hdf5r::H5File$new(path, "r"))
  # Closing all would close the user's own handles too.
  is_shared <- file$get_obj_count() > 1
  on.exit(if (is_shared) file$close() else file$close_all())
  if (!file$exists("obs")) {
    fail(
      "{.file {path}} is an HDF5 file, but has no table {.field obs}.",
      i = "Save the cells with anndata's {.fn write_h5ad}."
    )
  }
  reading(path, "an AnnData", {
    stored <- anndata_places(file)
    table <- anndata_table(file, file[["obs"]])
    if (is.null(stored) && is.null(coords) && length(coordinate_choices(table$names)) == 0) {
      fail(
        "{.file {path}} has no coordinates in {.code obsm[\"spatial\"]}.",
        i = "Store them there, or name two columns of {.field obs} as {.arg coords}.",
        i = "Its columns are {.val {table$names}}."
      )
    }
    wanted <- table$names[choose(table$names, vapply(table$names, table$few, NA), !is.null(stored))]
    read <- function(name) {
      if (plain_name(name) %in% plain_name(asked)) table$read(name) else or_null(table$read(name))
    }
    columns <- Filter(Negate(is.null), sapply(wanted, read, simplify = FALSE))
    columns[genes] <- if (length(genes) > 0) anndata_genes(file, genes, length(columns[[1]]))
    new_source(columns, stored, image_column = "library_id")
  })
}

or_null <- function(code) tryCatch(code, error = function(error) NULL)

# The superblock gives the address of the file's end. Its place depends on the version, in byte 9.
check_hdf5_end <- function(path) {
  start <- as.integer(readBin(path, "raw", 56))
  at <- c(40, 44, 28, 28)[start[9] + 1]
  end <- if (!is.na(at)) sum(start[at + 1:8] * 256^(0:7))
  wide_addresses <- start[if (isTRUE(start[9] < 2)) 14 else 10] == 8
  if (length(start) < 56 || isTRUE(wide_addresses && end > file.size(path))) {
    refuse_cut_short(path)
  }
}

is_h5_group <- function(node) inherits(node, "H5Group")

h5_attribute <- function(node, name) if (node$attr_exists(name)) hdf5r::h5attr(node, name)

# A table's `names`, with its index first, and functions to `read` one column and to say if it has
# `few` values.
anndata_table <- function(file, node) {
  if (is_h5_group(node)) {
    # A name with a slash is kept as a member of a group, so only this attribute has it whole.
    listed <- as_plain(or_null(h5_attribute(node, "column-order")))
    members <- setdiff(names(node), c("__categories", sub("/.*", "", setdiff(listed, names(node)))))
    index <- intersect(h5_attribute(node, "_index"), members)
    few <- function(name) {
      first_rows <- function(column) column[seq_len(min(column$dims, probe_rows))]
      is_h5_group(node[[name]]) || has_few_values(suppressWarnings(first_rows(node[[name]])))
    }
    return(list(
      names = unique(c(index, members, Filter(is.character, listed))),
      read = function(name) anndata_column(node, name),
      few = function(name) isTRUE(or_null(few(name)))
    ))
  }
  columns <- node$read()
  read <- function(name) {
    categories <- paste0(name, "_categories")
    coded <- file$exists("uns") && file[["uns"]]$exists(categories)
    values <- columns[[name]]
    if (coded) from_codes(values, file[["uns"]][[categories]]) else as_plain(values)
  }
  list(names = names(columns), read = read, few = function(name) TRUE)
}

anndata_column <- function(table, name) {
  node <- table[[name]]
  if (!is_h5_group(node)) {
    categories <- function() table[["__categories"]][[name]]
    coded <- table$exists("__categories") && table[["__categories"]]$exists(name)
    return(if (coded) from_codes(h5_values(node), categories()) else h5_values(node))
  }
  if (node$exists("codes")) {
    return(from_codes(h5_values(node[["codes"]]), node[["categories"]], node))
  }
  h5_values(node)
}

# A dataset, or a group of `values` and a `mask` of those that are missing.
h5_values <- function(node) {
  if (!is_h5_group(node)) {
    return(if (prod(node$dims) > 0) as_plain(read_dataset(node)) else character(0))
  }
  if (node$exists("values")) replace(h5_values(node[["values"]]), node[["mask"]]$read(), NA)
}

read_dataset <- function(node) {
  type <- node$get_type()
  is_unsigned <- inherits(type, "H5T_INTEGER") && type$get_size() == 8 && type$get_sign() == 0
  unreadable <- function(error) {
    creation <- node$get_create_plist()
    filters <- lapply(seq_len(creation$get_nfilters()) - 1, creation$get_filter)
    # hdf5r has a code only for HDF5's own filters.
    foreign <- Filter(function(filter) is.na(as.integer(filter$filter)), filters)
    if (length(foreign) == 0) {
      stop(error)
    }
    fail(
      "The file is compressed with {toupper(foreign[[1]]$name)}, which R's HDF5 library lacks.",
      i = "Save it with {.code compression = \"gzip\"}, or with none."
    )
  }
  tryCatch(if (is_unsigned) read_unsigned(node) else node$read(drop = FALSE), error = unreadable)
}

# hdf5r rounds unsigned numbers from 2^63 on, so their bytes are read from the file itself.
read_unsigned <- function(node) {
  values <- suppressWarnings(node$read(drop = FALSE))
  if (!any(is.na(values) | suppressWarnings(as.double(values)) >= 2^63)) {
    return(values)
  }
  if (node$get_storage_size() != 8 * length(values) || !anyNA(node$chunk_dims)) {
    fail(
      "{.val {node$get_obj_name()}} has identifiers beyond 2^63, which {.pkg hdf5r} would round.",
      i = "Save them as text, or save the file with no compression."
    )
  }
  file <- file(node$get_filename(), "rb")
  on.exit(close(file))
  seek(file, as.double(node$get_offset()))
  unsigned_digits(readBin(file, "raw", 8 * length(values)))
}

# Whole numbers too long for a double are identifiers, so they become text.
as_plain <- function(values) {
  if (length(dim(values)) == 1) {
    dim(values) <- NULL
  }
  if (inherits(values, "integer64")) {
    return(as.character(values))
  }
  if (is.character(values)) {
    Encoding(values) <- "UTF-8"
  }
  values
}

# Codes count from 0, and -1 is a missing value. The `holder` says if they are ordered.
from_codes <- function(codes, categories, holder = categories) {
  labels <- as.character(exact_labels(h5_values(categories), categories$get_obj_name()))
  ordered <- isTRUE(as.logical(h5_attribute(holder, "ordered")))
  factor(labels, unique(labels), ordered = ordered)[replace(codes + 1L, codes < 0, NA)]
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
    axes <- h5_attribute(node, "column-order")
    return(sapply(axes, anndata_column, table = node, simplify = FALSE))
  }
  if (length(node$dims) == 2) asplit(read_dataset(node), 1)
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
