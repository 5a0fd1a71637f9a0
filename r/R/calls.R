# The API's calls that take a model.

gb_evaluate <- function(model, data = NULL, params, ...) {
  value <- ask_engine("evaluate", job_for(model, data, options_of(...)), as_object(params))
  with_vectors_for(value, "gradient")
}

gb_minimise <- function(model, data = NULL, ..., progress = default_progress()) {
  with_vectors_for(ask_engine("minimise", job_for(model, data, options_of(...)), progress = progress), "params")
}

gb_calibrate <- function(model, data = NULL, ..., progress = default_progress()) {
  value <- ask_engine("calibrate", job_for(model, data, options_of(...)), progress = progress)
  with_vectors_for(value, c("minimiser", "sandwichSd"))
}

gb_simulate <- function(model, data = NULL, params, ..., rows = NULL, sizes = NULL, progress = default_progress()) {
  job <- prepare(model, data, options_of(...))$job
  options <- list(rows = rows, sizes = as_object(sizes))
  list2DF(call_engine("simulate", job, as_object(params), options = options, progress = progress))
}

gb_prior <- function(model, data = NULL, ..., draws = NULL) {
  list2DF(call_engine("prior", prepare(model, data, options_of(...))$job, options = list(draws = draws)))
}

gb_study <- function(model, data = NULL, params, ..., datasets = NULL, rows = NULL, sizes = NULL, methods = NULL,
                     generator = NULL, progress = default_progress()) {
  options <- list(
    datasets = datasets, rows = rows, sizes = as_object(sizes), methods = as_array(methods),
    generator = if (!is.null(generator)) prepare(generator, NULL, list())$job$model
  )
  job <- job_for(model, data, options_of(...))
  with_vectors_for(ask_engine("study", job, as_object(params), options = options, progress = progress), "truth")
}

gb_compare <- function(models, data = NULL, ..., folds = NULL, progress = default_progress()) {
  if (is_whole_job(models) || inherits(models, "formula")) {
    fail("job", "Give the models to compare as one list, such as gb_compare(list(first, second)).")
  }
  jobs <- lapply(unname(models), job_for, data, options_of(...))
  table <- call_engine("compare", jobs, options = list(folds = folds), progress = progress)
  for (warnings in table$warnings) raise_warnings(warnings)
  named <- which(nzchar(names(models)))
  table$label[named] <- names(models)[named]
  table[names(table) != "warnings"]
}

gb_inspect <- function(model, data = NULL, ...) {
  ask_engine("inspect", job_for(model, data, options_of(...)))
}

gb_read_table <- function(data, ...) {
  source <- if (is_file_data(data)) file_source(data) else table_source(as_frame(data))
  call_engine("readTable", with_data(list(), source, options_of(..., .known = data_options)))
}

gb_models <- function() {
  session$models <- session$models %||% call_engine("models")
  structure(session$models, row.names = session$models$name)
}

# Values by name are handier in R as a named vector.
with_vectors_for <- function(value, keys) {
  keys <- intersect(keys, names(value))
  replace(value, keys, lapply(value[keys], unlist))
}
