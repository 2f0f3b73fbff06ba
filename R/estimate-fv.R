# Building spatstat's function tables, and describing the settings that they record.

# Each column's label and description. spatstat fills each `%s` with the function's name.
column_labels <- rbind(
  theo = c("{%s[%s]^{theo}}", "theoretical %s with no association"),
  partial = c("{hat(%s)[%s]^{partial}}", "estimate of the partial %s"),
  ordinary = c("{hat(%s)[%s]^{ordinary}}", "estimate of %s with no adjustment"),
  obs = c("{hat(%s)[%s]^{partial}}", "estimate of the partial %s for the data"),
  mmean = c("{bar(%s)[%s]}", "mean of %s under the null hypothesis"),
  lo = c("{hat(%s)[%s]^{lo}}", "lower limit of the band for %s"),
  hi = c("{hat(%s)[%s]^{hi}}", "upper limit of the band for %s")
)

# A type as a plotmath string. With its `%` escaped it is safe in spatstat's formats too.
quoted_type <- function(name) {
  escaped <- gsub("([\"\\\\])", "\\\\\\1", gsub("[[:cntrl:]]", " ", name))
  paste0("\"", gsub("%", "\\u0025", escaped, fixed = TRUE), "\"")
}

# The first of `columns` is the preferred one, unless that is `theo`.
new_fv <- function(r, columns, pair, settings, symbol = function_symbol(settings$fun),
                   labels = column_labels[names(columns), , drop = FALSE], argument = "r") {
  subscript <- paste0("list(", paste(quoted_type(unique(pair)), collapse = ", "), ")")
  name <- str2lang(paste0(symbol, "[", subscript, "](", argument, ")"))
  usable <- if (settings$range > min(r)) min(max(r), settings$range) else max(r)
  result <- spatstat.explore::fv(
    list2DF(c(stats::setNames(list(r), argument), columns)),
    argu = argument, ylab = name, yexp = name, valu = setdiff(names(columns), "theo")[1],
    fmla = paste(". ~", argument), alim = c(min(r), usable),
    labl = c(argument, paste0(labels[, 1], "(", argument, ")")),
    desc = c(c(r = "distance argument r", k = "wavenumber k")[[argument]], unname(labels[, 2])),
    unitname = settings$units, fname = c(symbol, subscript)
  )
  is_theo <- names(columns) == "theo"
  attr(result, "dotnames") <- names(columns)[order(is_theo)]
  attr(result, "settings") <- pair_settings(settings, pair)
  class(result) <- c("partialfv", class(result))
  result
}

function_symbol <- function(fun) if (fun == "pcf") "g" else fun

pair_settings <- function(settings, pair) {
  settings[c("i", "j")] <- as.list(pair)
  settings["given"] <- list(setdiff(settings$given, pair))
  settings
}

# One pair's curves, with the settings that envelope() hands on to each simulation.
curve_fv <- function(curves, column, pair) {
  settings <- curves$settings
  columns <- list(
    theo = curves$theo, partial = curves$partial[, column], ordinary = curves$ordinary[, column]
  )
  result <- new_fv(curves$r, columns, pair, settings)
  attr(result, "alim")[1] <- fitted_from(result)
  settings$kmax <- if (!is.null(settings$kmax)) structure(settings$kmax, reach = settings$reach)
  # A default `dk` follows from the tapers, and one that is set would have no finest part.
  is_uniform <- is.null(settings$finest.to)
  kept <- c("kmax", if (is_uniform) "dk", "tapers", if (settings$fun == "pcf") "bw")
  attr(result, "conserve") <- settings[intersect(kept, names(settings))]
  result
}

# spatstat fits cluster models to a root of K over the recommended range, and returns its starting
# values if any K there is negative. So that range starts after a dip below 0 in its first half.
fitted_from <- function(curve) {
  limits <- attr(curve, "alim")
  dips <- which(curve$partial < 0 & curve$r < mean(limits))
  is_fitted <- attr(curve, "settings")$fun %in% c("K", "pcf") && length(dips) > 0
  if (is_fitted) min(curve$r[max(dips) + 1], mean(limits)) else limits[1]
}

# A plot shows that dip all the same.
#' @export
plot.partialfv <- function(x, ...) {
  name <- data_name(substitute(x))
  attr(x, "alim")[1] <- min(x[[1]])
  invisible(if ("main" %in% ...names()) NextMethod() else NextMethod(main = name))
}

#' @export
print.partialfv <- function(x, ...) {
  check_format(x)
  NextMethod()
  settings <- attr(x, "settings")
  if (!is.null(settings$counts)) {
    say(
      paste0("Types: ", describe_pair(settings), "."), describe_adjustment(settings),
      describe_settings(settings), describe_cautions(settings, x[[1]]), partial_caveat(settings),
      if (identical(settings$fun, "K") && is_ever_negative(x)) {
        "The partial K is negative at some distances, so no cluster model can be fitted there."
      }
    )
  }
  invisible(x)
}

is_ever_negative <- function(x) any(x$partial[x$r >= attr(x, "alim")[1]] < 0, na.rm = TRUE)

list_names <- function(names, most = 8) {
  shown <- encodeString(utils::head(names, most), quote = "\"")
  others <- length(names) - most
  paste0(toString(shown), if (others > 0) paste(" and", others, "more"))
}

describe_pair <- function(settings) {
  types <- unique(c(settings[["i"]], settings[["j"]]))
  paste(encodeString(types, quote = "\""), collapse = " and ")
}

describe_adjustment <- function(settings) {
  c(
    paste0(
      "Adjusted for: ",
      if (length(settings$given) > 0) list_names(settings$given) else "nothing", "."
    ),
    if (length(settings$pooled) > 0) paste0("Pooled as rare: ", list_names(settings$pooled), ".")
  )
}

describe_settings <- function(settings) {
  parts <- c(
    describe_baseline(settings),
    if (!is.null(settings$bw)) paste("bw =", format_number(settings$bw)),
    if (settings$weighted) "weighted points"
  )
  paste0("Settings: ", toString(parts), ".")
}

describe_range <- function(settings) {
  if (length(settings$counts) >= many_types && is.finite(settings$range)) {
    paste0(
      "With ", length(settings$counts), " types, curves can be read only up to r = ",
      format_number(settings$range), ". A higher mincount pools more, and reaches further."
    )
  }
}

describe_cautions <- function(settings, r) {
  reported <- settings$counts[unique(c(settings[["i"]], settings[["j"]], settings$types))]
  few <- names(reported)[which(reported < few_points)]
  c(
    if (max(r) > settings$range) {
      paste0(
        "Beyond r = ", format_number(settings$range), ", the usable range of these tapers, ",
        "values are shrunk toward independence."
      )
    },
    # Only results of format 1 record this.
    if (isFALSE(settings$settled)) "The curves had not settled at this kmax.",
    if (length(few) > 0) paste0("Too few points for a reliable curve: ", list_names(few), ".")
  )
}
