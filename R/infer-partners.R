# Covariates as partners: does a type follow a covariate, given the other types and covariates?

partner_names <- function(choice, options) {
  chosen <- if (is.character(choice) || is.factor(choice)) as.character(choice)
  partners <- intersect(chosen, names(options$covariates))
  if (length(partners) > 0 && on_labels(options)) {
    refuse_with_labels("A covariate as a partner")
  }
  partners
}

# The fields of these covariates: one for a quantity, and one for each level of a factor.
read_partners <- function(names, analysis) {
  covariates <- check_covariates(analysis$options$covariates, names(analysis$counts))
  read <- function(name) {
    fields <- covariate_fields(
      covariates[[name]], name, user_region(analysis), sum(analysis$counts)
    )
    fields <- Filter(function(field) is.finite(field$scale), fields)
    if (length(fields) == 0) {
      fail("Covariate {.val {name}} is constant on the window, so nothing can follow it.")
    }
    fields
  }
  unlist(lapply(names, read), recursive = FALSE)
}

# A question for each field, which follows the analysis's own processes. It is tested without the
# rest of its covariate, so that a level is compared with all the others.
partner_questions <- function(analysis, fields) {
  types <- names(analysis$counts)
  sources <- c(types, vapply(analysis$fields, `[[`, "", "source"))
  question <- function(field, place) {
    list(
      pairs = rbind(match(analysis$reported, types), place),
      adjusters = setdiff(analysis$adjusters, which(sources == field$source))
    )
  }
  Map(question, fields, length(sources) + seq_along(fields))
}

# The core gives each type's excess of points where the field is above its mean, which for a
# factor is in that level. The points that are `observed` there are counted here.
partner_counts <- function(test, field, analysis) {
  types <- analysis$reported
  above <- grid_values_at(field, unturn_coords(analysis$coords, analysis$turn)) > 0
  counted <- tapply(above * (analysis$weights %||% 1), analysis$type, sum, na.rm = TRUE)
  excess <- test$observed
  test$observed[] <- rep(counted[types], each = nrow(excess))
  test$predicted <- pmax(test$observed - excess, 0)
  test$i <- types
  test$j <- rep(field$source, length(types))
  test$level <- rep(field$level %||% NA_character_, length(types))
  leave_untested(test, analysis$counts[types] < 2)
}

partner_analysis <- function(X, i, j, given, options) {
  if (j %in% given) {
    fail("{.val {j}} cannot be adjusted for, being {.arg j}.", i = "Leave it out of {.arg given}.")
  }
  pair_analysis(X, i, i, given, options, new_purpose("none"))
}
