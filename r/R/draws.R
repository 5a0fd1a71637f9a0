# The draws, as bayesplot and posterior take them.

as.array.genbayes <- function(x, pars = NULL, ...) {
  if (is.null(pars)) x$draws else x$draws[, , chosen_names(x, pars), drop = FALSE]
}

as.matrix.genbayes <- function(x, pars = NULL, ...) {
  draws <- as.array(x, pars)
  matrix(draws, ncol = dim(draws)[3], dimnames = list(NULL, dimnames(draws)$variable))
}

# nolint start: object_name_linter. The first has R's own arguments, and posterior's generic is only suggested.
as.data.frame.genbayes <- function(x, row.names = NULL, optional = FALSE, pars = NULL, ...) {
  as.data.frame(as.matrix(x, pars), row.names = row.names)
}

# posterior's other as_draws_*() go through this one.
as_draws.genbayes <- function(x, ...) posterior::as_draws_array(as.array(x, ...))
# nolint end
