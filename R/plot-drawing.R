# What the plots share.

answer_colours <- c(ordinary = "grey35", partial = "#0072B2", direct = "#D55E00")
sign_colours <- c(attraction = "#B2182B", repulsion = "#2166AC")
band_colour <- "grey85"

# Okabe and Ito's colours, for as many groups as they can tell apart.
group_colours <- function(count) {
  distinct <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
  if (count > length(distinct)) grDevices::hcl.colors(count, "Dark 3") else distinct[seq_len(count)]
}

diverging_colours <- function() grDevices::hcl.colors(101, "Blue-Red 3")

# Divides the device until the calling function ends.
local_panels <- function(count, ..., shape = rev(grDevices::n2mfrow(count)),
                         frame = parent.frame()) {
  # One panel with no outer margin takes its place in the user's own layout.
  whole_page <- prod(shape) > 1 || "oma" %in% ...names()
  before <- graphics::par(
    c(if (whole_page) c("mfrow", "oma"), "cex", "mex", "lheight", "mar", "mgp", "tcl", "xpd")
  )
  do.call(on.exit, list(bquote(graphics::par(.(before))), add = TRUE), envir = frame)
  if (whole_page) {
    graphics::par(mfrow = shape)
  }
  graphics::par(mgp = c(2, 0.6, 0), tcl = -0.3, ...)
}

# Calls `draw` with the defaults, except where the user's arguments replace them.
draw_with <- function(draw, defaults, arguments) {
  do.call(draw, c(defaults[!names(defaults) %in% setdiff(names(arguments), "")], arguments))
}

draw_band <- function(r, lo, hi, colour = band_colour) {
  known <- is.finite(lo) & is.finite(hi)
  graphics::polygon(
    c(r[known], rev(r[known])), c(lo[known], rev(hi[known])), col = colour, border = NA
  )
}

finite_range <- function(...) {
  values <- c(...)
  if (any(is.finite(values))) range(values, finite = TRUE) else c(-1, 1)
}

# One legend for all the panels, in the outer margin below them.
draw_outer_legend <- function(labels, ...) {
  graphics::legend(
    graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(0, "ndc"), paste0(labels, "  "), ...,
    horiz = TRUE, xjust = 0.5, yjust = 0, bty = "n", xpd = NA, text.width = NA
  )
}

pair_title <- function(pair) {
  if (length(unique(pair)) == 1) paste(pair[1], "with itself") else paste(pair, collapse = " and ")
}

with_units <- function(label, units) {
  trimws(paste(label, summary(spatstat.geom::as.unitname(units))$axis))
}

capitalise <- function(text) paste0(toupper(substr(text, 1, 1)), substring(text, 2))

describe_estimate <- function(what, estimate, lower, upper, p) {
  shown <- format_number(c(estimate, lower, upper, p), 2)
  sprintf("%s: %s (%s to %s), adjusted p = %s", what, shown[1], shown[2], shown[3], shown[4])
}
