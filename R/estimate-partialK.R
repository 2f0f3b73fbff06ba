# Makes the exported functions, so that they cannot drift apart. They spell out the shared
# options because envelope(), alltypes() and editors read a function's formal arguments.
summary_function <- function(fun) {
  shared <- default_options[names(default_options) != "bw" | fun == "pcf"]
  estimate <- function(X, i = NULL, j = i, given = NULL, ...) {
    check_present(missing(X), "X")
    named <- mget(names(shared), environment())
    options <- read_curve_options(fun, c(named, list(...)))
    analysis <- pair_analysis(X, i, j, given, options)
    curve_fv(estimate_curves(analysis), 1, pair_names(analysis)[, 1])
  }
  formals(estimate) <- c(formals(estimate), shared)
  estimate
}

#' Partial K, L, C and pair correlation functions
#'
#' How two types of point attract or repel each other after the other types and any covariates
#' are accounted for. Above the `theo` curve is attraction, and below it repulsion.
#'
#' # Definition
#' Each of the types `i` and `j` is predicted, as well as is possible linearly, from the types and
#' covariates in `given`. The partial C function is the covariance of the two residuals,
#' integrated over a ball of radius \eqn{r}. With intensities \eqn{\lambda_i, \lambda_j},
#' \deqn{K(r) = C(r) / (\lambda_i \lambda_j) + \pi r^2}
#' in the plane, and likewise with the length or volume of a ball in one and three dimensions.
#' \eqn{L} is the radius of the ball with that volume, and is negative where \eqn{K} is. The pair
#' correlation is the derivative of \eqn{K} over that of the ball's volume. With nothing in `given`
#' these are the ordinary functions, which every result also holds.
#'
#' The estimate comes from the pattern's spectrum, by the multitaper method, and at short range
#' from counted pairs. The defaults for `tapers`, `kmax` and `dk` come from the data and seldom need
#' changing: see `vignette("settings", "partialK")`.
#'
#' # Space or labels
#' By default types are compared with empty space, which suits trees. Cells cannot overlap and they
#' crowd in places, so against space all their types seem linked. `baseline = "labels"` takes the
#' positions as given, and asks how the types are arranged among them. The window then plays no
#' part.
#'
#' Let \eqn{O} be the pairs of a type `i` and a type `j` point within \eqn{r}. Chance gives
#' \eqn{E = H_i H_j / H}, where \eqn{H_i} is the pairs of a type `i` point with any other, and
#' \eqn{H} is all pairs. As no point pairs with itself, that is multiplied by \eqn{n / (n - 1)}, and
#' within a type by \eqn{(n_i - 1) / n_i}. With `strata`, it is summed over pairs of strata. The
#' prediction \eqn{Q} adds the pairs that the other types explain, as described below. Then
#' \deqn{K(r) = \pi r^2 (1 + (O - Q) / E),}
#' with \eqn{Q = E} for the ordinary curve. Where no pair is expected, the curve is `theo`. The
#' default `r` reaches 6 *spacings*, the side of the square that a typical point has to itself. The
#' time grows as the square of a larger `rmax`.
#'
#' Labels have no C function, and refuse `tapers`, `kmax`, `dk`, `correction`, `debias`,
#' `inversion`, `interpolate` and `sector`. See `vignette("tissue", "partialK")`.
#'
#' # The partial curve of labels
#' Whether a point is of type `i` is predicted linearly from the mix of the *other* types around it,
#' and from its covariates. A type's own neighbours take no part. So where the other types are
#' irrelevant, the partial curve equals the ordinary one, and where a third type gathers both `i`
#' and `j`, it falls toward `theo`. With three types or fewer the others have no mix, and the two
#' curves of a pair are the same.
#'
#' Every cell has one label, so where one type is common the others must be rare. Two patchy types
#' can therefore repel in both curves, although they take no notice of each other. To ask whether
#' they have a link of their own, use the direct test of [partialGraph()] or [partialEnvelope()].
#' Types that are neither asked about nor in `given` are a background, so keep them in the pattern.
#'
#' # Warnings
#' * **Partial is not conditional.** Only linear effects are removed. Two types that are independent
#'   given a third can still show partial association, if they depend on it non-linearly.
#' * **The types together are assumed homogeneous.** A trend is removed only as far as the types and
#'   covariates in `given` carry it. Otherwise it looks like attraction, unless you give `trend`.
#' * The recommended range, which `plot` shows, ends at the tapers' usable range. Beyond it values
#'   are shrunk toward independence.
#' * [spatstat.explore::envelope()] works, but by default it simulates complete spatial randomness,
#'   which is not the hypothesis of no partial association. Use [partialEnvelope()] for that.
#'   `envelope` also has `weights` of its own, so pass ours to it in `funargs`.
#'
#' @param X This is a multitype `ppp`, a named list of `ppp` on one window, an unmarked `ppp`, a
#'   `pp3`, or a `ppx` on a box. Marks may be a factor, text, logical values or a few whole numbers.
#'   For a table, see [typedPattern()].
#' @param i,j These are types, by name or by position among the levels. `i` defaults to the first,
#'   and `j = i` gives the function within one type.
#' @param given These are the names of the types and covariates to adjust for. `NULL` is all the
#'   others, and `character(0)` is none.
#' @param ... Anything else gives a warning, except the `zerocor` and `nrval` that spatstat passes.
#' @param covariates This is a named list of images (`im`, numeric or factor), terra rasters,
#'   functions with an argument for each coordinate, tessellations (`tess`, whose tiles or their
#'   marks are the classes), or tables of `x`, `y` and a value on a regular grid. A table with
#'   several columns of values is that many covariates. A table's coordinates are centres, or the
#'   quadrats' corners if they start on one edge of the window and stop a step short of the other.
#'   Each must cover the window apart from slivers. Classes are constant on each piece. With labels,
#'   a covariate may also be a value for each point or the name of a column of marks, and
#'   `covariates` may be just such names. A number then has a smooth effect on each type's share,
#'   and a factor divides the strata.
#' @param mark This is the column that holds the types, when the marks are a data frame.
#' @param weights This is a number for each point, or the name of a numeric column of marks. Each
#'   pair of points then counts by the product of its weights, each relative to the mean of its
#'   type, as in [spatstat.explore::Kmark()]. A test then asks whether the *types* are associated,
#'   with heavy points counting for more, and can reject when the weights are pure noise. To ask
#'   whether the values themselves depend on the neighbours, use [partialResponse()].
#' @param sector `c(begin, end)`, in degrees anticlockwise from the x axis. Only steps from a type
#'   `i` point to a type `j` point in these directions count, as in
#'   [spatstat.explore::Ksector()]. The edges are blurred by about three degrees. K is compared
#'   with the sector's area, and L is still compared with \eqn{r}.
#' @param r These are increasing distances. The default is 513, from 0 to `rmax`.
#' @param rmax This is the largest distance, if `r` is not given. The default follows spatstat's
#'   rule for K.
#' @param kmax This is the highest wavenumber, in cycles per unit length. By default it is about one
#'   over the spacing of the points, and counted close pairs supply all finer detail. If you set it,
#'   no pairs are counted, and detail finer than about `1 / kmax` is smoothed.
#' @param dk This is the spacing of the wavenumbers: one number, or one for each side. The default
#'   is one over the window's side, or a multiple of that with many tapers. A value that is no
#'   simple fraction of that is rounded, with a message.
#' @param tapers This says about how many tapers to use, or a number for each side of a box, or the
#'   result of [makeTapers()]. The default is twice the number of types and covariates plus 4, and
#'   at least 16.
#' @param correction `"taper"` (or `"best"`) weights the intensities as the points are weighted, and
#'   undoes the shrinkage that tapering causes at long range. It trades a little variance for much
#'   less bias. `"none"` is the formula as published, with no close pairs.
#' @param debias This says whether to allow for the degrees of freedom that adjusting uses up.
#'   Without this, a type seems to repel itself at short range, and no close pairs are counted.
#' @param inversion This says how the spectrum becomes a function of distance: through its means
#'   over `"shells"`, or by a `"direct"` sum.
#' @param interpolate Where no close pairs are counted, as with a `kmax` of your own, a numeric
#'   covariate is adjusted for only at the scales that its pixels resolve. `TRUE` interpolates it
#'   linearly there too, so that it is adjusted for at all scales.
#' @param mincount Types with fewer points are pooled into one adjusting type, unless they are
#'   asked for. With many rare types this is faster and lengthens the usable range.
#' @param baseline This says what the types are compared with: the window (`"space"`), or all the
#'   points (`"labels"`).
#' @param strata These are groups of points, such as tumour and stroma, within which labels are
#'   compared: the name of a column of marks, a value for each point, a factor `im`, or a `tess`.
#'   With more than 500, as for molecules in cells, only pairs within one stratum are counted.
#'   Several names, or a table, give a stratum for each combination.
#' @param niche With labels, `TRUE` adjusts for the mix of types within 8 spacings of each point.
#'   What is left is association within niches. A number is that neighbourhood's radius.
#' @param trend This is a bandwidth, against space. Anything broader that the types share is
#'   adjusted for, such as a corner of the plot in which both are commoner. It should be several
#'   times the range of the links that you seek, and [partialCheck()] suggests one.
#' @param from,to These are other names for `i` and `j`, as in [spatstat.explore::Lcross()].
#' @param bw This is the standard deviation of the Gaussian that smooths the pair correlation. The
#'   default is `0.4 / kmax`, or with close pairs a tenth of an average type's spacing if that is
#'   less. For labels it is 0.3 spacings of all the points. 0 is no smoothing.
#' @return A function table ([spatstat.explore::fv()]) with a row for each distance `r`. `theo` is
#'   the value with no association, `partial` is the adjusted curve, and `ordinary` is the same
#'   estimate with nothing adjusted for. The list `attr(result, "settings")` records `i`, `j`,
#'   `given`, `tapers`, `kmax`, `dk`, the `reach` of the close pairs, the usable `range` and the
#'   other choices.
#' @references Grainger, J. P., Rajala, T. A., Murrell, D. J. and Olhede, S. C. The partial K
#'   function. \doi{10.48550/arXiv.2512.01823}
#' @seealso [partialPairs()] for all pairs at once, and [partialEnvelope()] for tests.
#' @examples
#' lansing <- spatstat.geom::unique.ppp(spatstat.data::lansing, rule = "unmark")
#' plot(partialL(lansing, "hickory", "maple"), . - r ~ r)
#' partialK(lansing, "hickory", given = c("maple", "redoak"))
#' plot(partialPcf(lansing, "maple"))
#' partialC(lansing, "hickory", "maple", r = c(0.05, 0.1))$partial
#'
#' # One type and two covariates
#' plot(partialL(spatstat.data::bei, covariates = spatstat.data::bei.extra))
#' @export
partialK <- summary_function("K")

#' @rdname partialK
#' @export
partialL <- summary_function("L")

#' @rdname partialK
#' @export
partialC <- summary_function("C")

#' @rdname partialK
#' @export
partialPcf <- summary_function("pcf")
