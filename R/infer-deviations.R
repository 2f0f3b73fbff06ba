# Deviations in standard errors.

# A distance with no variance, such as 0, says nothing.
standardise <- function(deviations, error) deviations / ifelse(error > 0, error, Inf)

# Rows scaled to length 1, or left at 0.
unit_rows <- function(terms) standardise(terms, sqrt(rowSums(terms^2)))
