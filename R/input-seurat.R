# A Seurat object as a source. Each of its images has its own coordinates, and its own cells.

seurat_source <- function(data, genes) {
  table <- data[[]]
  table$ident <- unname(SeuratObject::Idents(data)[row.names(table)])
  if (length(genes) > 0) {
    table[genes] <- seurat_genes(data, genes, row.names(table))
  }
  images <- SeuratObject::Images(data)
  if (length(images) == 0) {
    return(new_source(table))
  }
  places <- lapply(images, function(name) image_places(data[[name]]))
  sizes <- vapply(places, nrow, 0L)
  places <- cbind(do.call(rbind, places), image = factor(rep(images, sizes), images))
  # A cropped image repeats some cells of a larger one, so the larger comes first.
  places <- places[order(-sizes[places$image]), ]
  first <- match(row.names(table), places$cell)
  again <- which(duplicated(places$cell) & places$cell %in% row.names(table))
  rows <- c(seq_len(nrow(table)), match(places$cell[again], row.names(table)))
  table <- table[rows, , drop = FALSE]
  places <- places[c(first, again), ]
  name <- if ("image" %in% names(table)) "seurat_image" else "image"
  table[[name]] <- places$image
  new_source(
    table, places[c("x", "y")], image_column = name, own_frames = TRUE,
    repeated = seq_len(nrow(table)) > length(first)
  )
}

# Each `cell` with its `x` and `y`. On a Visium slide those are columns and rows at full resolution.
image_places <- function(image) {
  at <- if (methods::is(image, "FOV")) {
    field_places(image)
  } else if (methods::is(image, "VisiumV1")) {
    SeuratObject::GetTissueCoordinates(image, scale = NULL)
  } else {
    SeuratObject::GetTissueCoordinates(image)
  }
  axes <- if (all(c("x", "y") %in% names(at))) c("x", "y") else c("imagecol", "imagerow")
  # Seurat kept a slide's rows as x until it began to record the orientation.
  upright <- identical(attr(image, "coords_x_orientation"), "horizontal")
  if (methods::is(image, "VisiumV2") && !upright) {
    axes <- rev(axes)
  }
  data.frame(x = at[[axes[1]]], y = at[[axes[2]]], cell = at[["cell"]] %||% row.names(at))
}

# The stored centroids, or failing those the mean of each outline's vertices.
field_places <- function(field) {
  boundaries <- lapply(SeuratObject::Boundaries(field), function(name) field[[name]])
  centroids <- Find(function(boundary) methods::is(boundary, "Centroids"), boundaries)
  if (!is.null(centroids)) {
    return(SeuratObject::GetTissueCoordinates(centroids, full = FALSE))
  }
  vertices <- SeuratObject::GetTissueCoordinates(field)
  # An outline ends where it began.
  first <- match(vertices$cell, vertices$cell)
  closing <- vertices$x == vertices$x[first] & vertices$y == vertices$y[first] & duplicated(first)
  vertices <- vertices[!closing, ]
  sums <- rowsum(cbind(vertices$x, vertices$y, 1), vertices$cell, reorder = FALSE)
  data.frame(x = sums[, 1] / sums[, 3], y = sums[, 2] / sums[, 3], cell = rownames(sums))
}
