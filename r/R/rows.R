# Chooses the columns and rows that a call uses, as model.frame() would.

# The data's source and row names, and the model's formulas with their constants written in.
take_data <- function(spec, data, options, subset, caller) {
  formulas <- without_nulls(lapply(spec[intersect(c("formula", "dispersion"), names(spec))], parsed_formula))
  objects <- Filter(function(value) inherits(value, "formula"), spec)
  frame <- if (!is.null(data) && !is_file_data(data)) as_frame(data)
  if (!is_file_data(data)) {
    outside <- outside_values(objects, names(frame))
    objects <- lapply(objects, with_constants, outside)
    formulas <- merged(formulas, objects)
    frame <- with_vectors(frame, outside)
  }
  if (is.null(frame)) {
    if (!is.null(subset)) fail("job", "subset needs the data as a data frame.")
    return(list(formulas = objects, source = if (!is.null(data)) file_source(data)))
  }
  chosen <- eval(subset, frame, environment(spec$formula) %||% caller)
  if (!is.null(formulas$formula)) frame <- used_columns(frame, formulas, options)
  if (!is.null(chosen)) frame <- frame[chosen_rows(chosen, frame), , drop = FALSE]
  source <- table_source(frame, predictor_names(formulas, names(frame)))
  list(formulas = objects, source = source, rows = attr(frame, "row.names"))
}

# Text that R can't parse is left for the engine to explain.
parsed_formula <- function(formula) {
  parsed <- if (is_string(formula)) tryCatch(str2lang(formula), error = function(error) NULL) else formula
  if (is.call(parsed)) parsed
}

with_vectors <- function(frame, values) {
  vectors <- Filter(function(value) length(value) > 1, values[!duplicated(names(values))])
  if (length(vectors) == 0) return(frame)
  joined <- as_frame(c(frame, vectors))
  if (is.null(frame)) joined else structure(joined, row.names = attr(frame, "row.names"))
}

chosen_rows <- function(chosen, frame) {
  all_rows <- seq_len(nrow(frame))
  if (is.logical(chosen) && length(chosen) > 0 && nrow(frame) %% length(chosen) == 0) chosen[is.na(chosen)] <- FALSE
  rows <- if (is.character(chosen)) match(chosen, rownames(frame)) else all_rows[chosen]
  if (anyNA(rows) || (is.logical(chosen) && length(chosen) > nrow(frame))) {
    fail("data", "subset asks for rows that the data don't have.")
  }
  if (length(rows) == 0) fail("data", "subset leaves no rows.")
  rows
}
