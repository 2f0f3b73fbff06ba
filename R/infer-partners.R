# Covariates as partners: does a type follow a covariate, given the other types and covariates?

partner_names <- function(choice, covariates, options) {
  chosen <- if (is.character(choice) || is.factor(choice)) as.character(choice)
  partners <- intersect(chosen, names(covariates))
  if (length(partners) > 0 && on_labels(options)) {
    refuse_with_labels("A covariate as a partner")
  }
  partners
}

# The fields of these covariates: one for a quantity, and one for each level of a factor.
read_partners <- function(names, options, pattern) {
  covariates <- check_covariates(options$covariates, levels(pattern$type))
  read <- function(name) {
    fields <- covariate_fields(covariates[[name]], name, pattern$region, length(pattern$type))
    fields <- Filter(function(field) is.finite(field$scale), fields)
    if (length(fields) == 0) {
      fail("Covariate {.val {name}} is constant on the window, so nothing can follow it.")
    }
    fields
  }
  unlist(lapply(names, read), recursive = FALSE)
}

partner_analysis <- function(X, i, j, given, options) {
  if (j %in% given) {
    fail("{.val {j}} cannot be adjusted for, being {.arg j}.", i = "Leave it out of {.arg given}.")
  }
  options[c("from", "to")] <- list(NULL)
  pair_analysis(X, i, i, given, options, new_purpose("none", partners = j))
}
