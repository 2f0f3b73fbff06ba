# Running independent jobs under the user's `future` plan.

new_failure <- function(reason) structure(list(reason = reason), class = "partialK_failure")

is_failure <- function(x) inherits(x, "partialK_failure")

or_failure <- function(code) {
  tryCatch(code, error = function(error) new_failure(cli::ansi_strip(conditionMessage(error))))
}

# `work(item, shared)` for each item, or a failure in its place. If `local`, no workers are used.
#
# Each worker gets one future, with only its own items. future.apply would do the same, but it
# discards every result when one worker dies.
run_jobs <- function(items, work, shared, label, local = FALSE) {
  workers <- if (isNamespaceLoaded("future")) min(future::nbrOfWorkers(), length(items)) else 1
  signal <- if (isNamespaceLoaded("progressr")) progressr::progressor(length(items)) else invisible
  if (local || !isNamespaceLoaded("future") || inherits(future::plan(), "sequential")) {
    bar <- cli::cli_progress_bar(label, total = length(items))
    tick <- function() {
      signal()
      cli::cli_progress_update(id = bar)
    }
    return(run_share(items, work, shared, tick, list()))
  }
  # One thread each, so that workers do not compete for cores.
  settings <- list(
    partialK.threads = if (future::nbrOfWorkers() > 1) 1 else getOption("partialK.threads"),
    partialK.memory = memory_budget(), partialK.portable = getOption("partialK.portable")
  )
  worker_of <- rep_len(seq_len(workers), length(items))
  shares <- split(seq_along(items), worker_of)
  start <- function(share) {
    launch(list(items[share], work, shared, signal, settings), workspace_of(items[share]))
  }
  futures <- lapply(shares, start)
  on.exit(lapply(futures, cancel_unfinished))
  outcomes <- vector("list", length(items))
  gathered <- Map(gather, futures, lengths(shares))
  outcomes[unlist(shares)] <- do.call(c, unname(gathered))
  outcomes
}

run_share <- function(items, work, shared, tick, settings) {
  if (length(settings) > 0) {
    rlang::local_options(!!!settings)
  }
  lapply(unname(items), function(item) {
    outcome <- or_failure(work(item, shared))
    tick()
    outcome
  })
}

# The variables and packages that the items' covariate functions take from the user's workspace.
workspace_of <- function(items) {
  covariates <- function(item) if (is.list(item)) item[["covariates"]]
  all_covariates <- do.call(c, lapply(unname(items), covariates))
  functions <- unique(Filter(is.function, all_covariates))
  if (length(functions) == 0) {
    return(NULL)
  }
  rlang::local_options(future.globals.maxSize = Inf)
  names(functions) <- paste0(".covariate", seq_along(functions))
  call <- as.call(c(quote(list), lapply(names(functions), as.name)))
  future::getGlobalsAndPackages(call, list2env(functions, parent = baseenv()))
}

launch <- function(arguments, workspace) {
  # A worker's share is needed whatever its size. Work that is random sets its own seed.
  rlang::local_options(future.globals.maxSize = Inf)
  tryCatch(
    future::future(
      quote(base::do.call(.run, .arguments)),
      substitute = FALSE, packages = workspace$packages,
      globals = c(list(.run = run_share, .arguments = arguments), as.list(workspace$globals)),
      envir = baseenv(), seed = NULL
    ),
    FutureError = identity
  )
}

# After Ctrl-C this frees the workers, where the future package is recent enough to do so.
cancel_unfinished <- function(future) {
  if (inherits(future, "Future") && "cancel" %in% getNamespaceExports("future")) {
    try(getExportedValue("future", "cancel")(future), silent = TRUE)
  }
}

gather <- function(future, count) {
  launched <- !inherits(future, "error")
  outcomes <- if (launched) tryCatch(future::value(future), error = identity) else future
  if (!inherits(outcomes, "error")) {
    return(outcomes)
  }
  # Recent versions of future fix their limit on size when the plan is made.
  unsent <- "It was not sent. If it is too large, raise future.globals.maxSize before plan():"
  fault <- if (launched) "Its worker was lost:" else unsent
  failure <- new_failure(paste(fault, conditionMessage(outcomes)))
  rep(list(failure), count)
}
