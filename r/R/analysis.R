# The API's calls that take a fit.

predict.genbayes <- function(object, newdata = NULL, kind = c("mean", "response"), type = "response", ...,
                             progress = default_progress()) {
  if (!identical(type, "response")) fail("job", "Predictions are on the response's scale: type must be \"response\".")
  options <- options_of(..., .known = c("kind", data_options))
  frame <- if (!is.null(newdata) && !is_file_data(newdata)) as_frame(newdata)
  source <- if (!is.null(frame)) new_rows(object, frame) else if (!is.null(newdata)) file_source(newdata)
  rows <- call_engine(
    "predict", as_result(object), with_data(list(), source, options),
    options = list(kind = match.arg(kind)), progress = progress
  )
  rows <- in_level_order(rows, object$job)
  if (is.null(newdata)) return(by_fitted_row(object, rows, "line"))
  if (is.null(frame)) rows else structure(rows[names(rows) != "line"], row.names = attr(frame, "row.names"))
}

# An ordinal response's probabilities come sorted by name.
in_level_order <- function(rows, job) {
  response <- all.vars(parsed_formula(job$model$formula))[1]
  last <- intersect(paste0("probabilities.", unlist(job$data$levels[response])), names(rows))
  rows[c(setdiff(names(rows), last), last)]
}

# New rows are read as the fit's were, so they bring no levels of their own.
new_rows <- function(fit, frame) {
  fitted <- fit$job$data$table
  if (!is.null(fit$job$model$formula) && is.data.frame(fitted) && any(names(frame) %in% names(fitted))) {
    frame <- frame[names(frame) %in% names(fitted)]
  }
  table_source(frame, names(fit$job$data$levels))["table"]
}

# Names an answer's rows as the data frame's were, in its order. A file's rows keep their lines.
by_fitted_row <- function(fit, rows, column) {
  if (is.null(fit$rows)) return(structure(rows, row.names = as.integer(rows[[column]])))
  kept <- if (fit$keeps_gaps) seq_along(fit$rows) else sort(rows[[column]])
  structure(rows[match(kept, rows[[column]]), names(rows) != column], row.names = fit$rows[kept])
}

fitted.genbayes <- function(object, ...) {
  rows <- stats::predict(object, ...)
  stats::setNames(rows$mean, rownames(rows))
}

residuals.genbayes <- function(object, ...) {
  rows <- stats::predict(object, ...)
  stats::setNames(rows$observed - rows$mean, rownames(rows))
}

effects.genbayes <- function(object, points = NULL, ..., progress = default_progress()) {
  all <- call_engine("effects", as_result(object), options = list(points = points), progress = progress)
  stats::setNames(lapply(seq_len(NROW(all)), function(i) effect_frame(lapply(all, `[[`, i))), all$predictor)
}

effect_frame <- function(effect) {
  on_axis <- switch(effect$kind,
    category = function(at) factor(effect$labels[at + 1], effect$labels),
    date = function(at) as.Date(at, origin = "1970-01-01"),
    identity
  )
  held <- Filter(Negate(anyNA), without_nulls(effect[startsWith(names(effect), "held.")]))
  structure(
    data.frame(at = on_axis(effect$at), effect[c("mean", "q025", "q975")]),
    response = effect$response,
    held = stats::setNames(held, substring(names(held), nchar("held.") + 1)),
    observed = data.frame(at = on_axis(effect$observed.at), response = effect$observed.response)
  )
}

gb_predictive <- function(fit, replicates = NULL, progress = default_progress()) {
  ask_engine("predictive", as_result(fit), options = list(replicates = replicates), progress = progress)
}

gb_influence <- function(fit, points, progress = default_progress()) {
  points <- unname(as.matrix(points))
  rows <- lapply(seq_len(nrow(points)), function(i) as_array(points[i, ]))
  ask_engine("influence", as_result(fit), rows, progress = progress)
}

gb_row_influence <- function(fit, progress = default_progress()) {
  value <- call_engine("rowInfluence", as_result(fit), progress = progress)
  structure(by_fitted_row(fit, list2DF(value[names(value) != "clusters"]), "lines"), clusters = value$clusters)
}
