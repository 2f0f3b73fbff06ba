#' Simulate the models of the partial K paper
#'
#' Multitype patterns whose direct and indirect interactions are known. Parents are simulated
#' beyond the window too, so there is no edge effect.
#'
#' Every model starts from Poisson parents of intensity `lambda` (0.01). Offspring come in Poisson
#' numbers, with Gaussian displacements of standard deviation `sigma`.
#'
#' **Predators and prey.** The parents are the prey, Y, and the predators are X. `sigma` is 1.5.
#' * `"predators"`: each prey has `mu` (3) predators, which ignore each other.
#' * `"packs"`: those are replaced by `pack` (1) offspring each, with deviation `spread` (1).
#' * `"solitary"`: `mu` is 15, and a predator within `radius` (3) of a stronger one survives with
#'   probability `survival` (0.1).
#'
#' **Three types.** The parents are Z, and each has `mu` (3) offspring Y. `sigma` is 2.
#' * `"independent"`: X is made as Y is. The direct links are X-Z and Y-Z.
#' * `"cooperative"`: each Y has `litter` (1) offspring X. The direct links are X-Y and Y-Z.
#' * `"antagonistic"`: each Z has `litter` (10) offspring X, and those within `radius` (3) of a Y
#'   survive with probability `survival` (0.1). All three are linked directly.
#'
#' **The counter-example.** In `"counterexample"`, X and Y are independent given Z. Their intensity
#' is the *square* of a sum of Gaussian bumps at the points of Z, so they stay partially associated.
#' A lone Z has `mu` (2) offspring of each type, and the bumps have deviation `sigma` (2).
#'
#' @param model This is the model's name.
#' @param win This is a planar window.
#' @param ... These are parameters to change from the defaults that are in brackets under Details.
#' @param trend This says whether the parents' intensity rises from 0 at the left of the window to
#'   twice `lambda` at the right. This is the paper's inhomogeneous example.
#' @return A multitype `ppp`, with types `X` and `Y`, and `Z` where there are three.
#' @examples
#' plot(rPartialModel("cooperative"))
#' plot(rPartialModel("solitary", spatstat.geom::disc(60), radius = 2))
#' @export
rPartialModel <- function(model = "independent", win = spatstat.geom::square(100), ...,
                          trend = FALSE) {
  simulate <- models[[check_choice(model, "model", names(models))]]
  if (!spatstat.geom::is.owin(win)) {
    fail("{.arg win} must be a planar window.", i = "For example, {.code square(100)}.")
  }
  p <- model_parameters(model, list(...))
  # Two generations' displacements, at six deviations, and the reach of any thinning.
  margin <- 9 * p$sigma + 6 * (p$spread %||% 0) + (p$radius %||% 0)
  types <- simulate(poisson_parents(win, margin, p$lambda, check_flag(trend, "trend")), p)
  points <- unlist(types, use.names = FALSE)
  type <- factor(rep(names(types), lengths(types)), names(types))
  inside <- spatstat.geom::inside.owin(Re(points), Im(points), win)
  spatstat.geom::ppp(
    Re(points[inside]), Im(points[inside]),
    window = win, marks = type[inside], check = FALSE
  )
}

model_defaults <- list(
  predators = list(lambda = 0.01, mu = 3, sigma = 1.5),
  packs = list(lambda = 0.01, mu = 3, sigma = 1.5, pack = 1, spread = 1),
  solitary = list(lambda = 0.01, mu = 15, sigma = 1.5, radius = 3, survival = 0.1),
  independent = list(lambda = 0.01, mu = 3, sigma = 2),
  cooperative = list(lambda = 0.01, mu = 3, sigma = 2, litter = 1),
  antagonistic = list(lambda = 0.01, mu = 3, sigma = 2, litter = 10, radius = 3, survival = 0.1),
  counterexample = list(lambda = 0.01, mu = 2, sigma = 2)
)

model_parameters <- function(model, chosen) {
  parameters <- model_defaults[[model]]
  if (length(intersect(names(chosen), names(parameters))) < length(chosen)) {
    fail("The parameters of {.val {model}} are {.arg {names(parameters)}}, given by name.")
  }
  for (name in names(chosen)) {
    parameters[[name]] <- check_number(
      chosen[[name]], name, max = if (name == "survival") 1 else 1e30
    )
  }
  parameters
}

# Each takes the parents and the parameters. Locations are complex numbers.
models <- list(
  predators = function(prey, p) list(X = offspring(prey, p$mu, p$sigma), Y = prey),
  packs = function(prey, p) {
    list(X = offspring(offspring(prey, p$mu, p$sigma), p$pack, p$spread), Y = prey)
  },
  solitary = function(prey, p) {
    rivals <- offspring(prey, p$mu, p$sigma)
    strength <- stats::runif(length(rivals))
    close <- close_pairs(rivals, rivals, p$radius)
    list(X = thin(rivals, close$i[strength[close$i] < strength[close$j]], p$survival), Y = prey)
  },
  independent = function(z, p) {
    list(X = offspring(z, p$mu, p$sigma), Y = offspring(z, p$mu, p$sigma), Z = z)
  },
  cooperative = function(z, p) {
    y <- offspring(z, p$mu, p$sigma)
    list(X = offspring(y, p$litter, p$sigma), Y = y, Z = z)
  },
  antagonistic = function(z, p) {
    y <- offspring(z, p$mu, p$sigma)
    x <- offspring(z, p$litter, p$sigma)
    list(X = thin(x, close_pairs(x, y, p$radius)$i, p$survival), Y = y, Z = z)
  },
  # A product of two Gaussian bumps is a bump at their midpoint, so each pair of Z is a parent.
  counterexample = function(z, p) {
    close <- close_pairs(z, z, 9 * p$sigma)
    overlap <- ifelse(close$i == close$j, 1, exp(-(close$d / (2 * p$sigma))^2))
    brood <- function() offspring((z[close$i] + z[close$j]) / 2, p$mu * overlap, p$sigma / sqrt(2))
    list(X = brood(), Y = brood(), Z = z)
  }
)

check_simulation_size <- function(count) {
  check_memory(100 * count, "The model's defaults suit a window a few hundred units across.")
}

poisson_parents <- function(win, margin, lambda, trend) {
  x <- win$xrange + c(-margin, margin)
  y <- win$yrange + c(-margin, margin)
  relative <- function(at) if (trend) 2 * (at - win$xrange[1]) / diff(win$xrange) else 1
  expected <- lambda * relative(x[2]) * diff(x) * diff(y)
  check_simulation_size(expected)
  count <- stats::rpois(1, expected)
  parents <- complex(count, stats::runif(count, x[1], x[2]), stats::runif(count, y[1], y[2]))
  parents[stats::runif(count) < relative(Re(parents)) / relative(x[2])]
}

offspring <- function(parents, mean, sigma) {
  check_simulation_size(sum(rep_len(mean, length(parents))))
  centres <- rep(parents, stats::rpois(length(parents), mean))
  count <- length(centres)
  centres + sigma * complex(count, stats::rnorm(count), stats::rnorm(count))
}

close_pairs <- function(from, to, radius) {
  both <- c(from, to)
  frame <- spatstat.geom::owin(range(Re(both), 0, 1), range(Im(both), 0, 1))
  as_pattern <- function(z) spatstat.geom::ppp(Re(z), Im(z), window = frame, check = FALSE)
  share <- min(
    1, pi * radius^2 / (diff(finite_range(Re(to))) * diff(finite_range(Im(to)))), na.rm = TRUE
  )
  check_simulation_size(share * length(from) * length(to))
  spatstat.geom::crosspairs(as_pattern(from), as_pattern(to), radius, what = "ijd")
}

thin <- function(points, threatened, survival) {
  points[!seq_along(points) %in% threatened | stats::runif(length(points)) < survival]
}
