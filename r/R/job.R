# Turns a call's arguments into a job.

model_options <- c("family", "dispersion", "priors", "constants")
data_options <- c(
  "columns", "frequency", "transform", "intercept", "levels", "missing_codes", "missing", "cluster", "time",
  "sheet", "delimiter", "decimal", "encoding", "header"
)
sampler_options <- c("chains", "draws", "warmup")
job_options <- c(model_options, data_options, sampler_options, "loss", "learning_rate", "sampler", "seed")
data_sources <- c("text", "bytes", "table", "url", "path")

# The names are checked first, since a value such as `weights = w` can't be evaluated.
options_of <- function(..., .known = job_options) {
  given <- ...names() %||% rep("", ...length())
  unknown <- setdiff(replace(given, is.na(given), ""), .known)
  if (length(unknown) == 0) return(without_nulls(list(...)))
  problem <- if (unknown[1] == "") "Each option needs a name" else paste("There is no option", quoted(unknown[1]))
  fail("job", problem, ". The options are: ", toString(.known), ".")
}

camel_names <- function(items) {
  if (length(items) > 0) names(items) <- gsub("_(.)", "\\U\\1", names(items), perl = TRUE)
  items
}

picked <- function(options, names) camel_names(options[intersect(names, names(options))])

merged <- function(old, new) c(old[setdiff(names(old), names(new))], new)

# A string stands for its kind or method.
settings <- function(value, key) if (is.list(value)) camel_names(value) else stats::setNames(list(value), key)

as_array <- function(values) if (is.null(values)) NULL else unname(as.list(values))

as_object <- function(values) {
  if (is.null(values)) NULL else if (length(values) == 0) verbatim("{}") else as.list(values)
}

is_whole_job <- function(model) {
  inherits(model, "genbayes") || (is.list(model) && "model" %in% names(model)) || is_path(model, "json")
}

is_path <- function(model, extension) is_string(model) && grepl(paste0("^~?[^\n~]*\\.", extension, "$"), model)

model_spec <- function(model) {
  if (inherits(model, "formula")) return(list(formula = model))
  if (is.list(model)) return(model)
  if (!is.character(model) || length(model) == 0) {
    fail("job", "The model must be a formula, a built-in's name, a model's text or file, or a job.")
  }
  if (is_path(model, "gb")) return(list(source = read_text(model, "model")))
  text <- paste(model, collapse = "\n")
  if (grepl("(^|\n)\\s*(data|given|param|const)[ \t]+\\w", text)) return(list(source = text))
  if (grepl("~", text, fixed = TRUE)) return(list(formula = text))
  if (grepl("\\s", trimws(text))) list(source = text) else list(name = text)
}

starting_job <- function(model) {
  job <- if (!is_whole_job(model)) list(model = model) else if (is_string(model)) read_job(model) else model
  if (inherits(job, "genbayes")) job <- job$job
  job$model <- model_spec(job$model)
  table <- job$data[["table"]]
  if (is.data.frame(table)) job$data <- with_data(job$data, table_source(as_frame(table)), list())
  job
}

# A job's `data`, with another source if there is one, and with the options that say how to read it.
with_data <- function(spec, source, options) {
  if (length(source) > 0) spec <- spec[setdiff(names(spec), data_sources)]
  given <- picked(options, data_options)
  listing <- intersect(c("columns", "transform", "levels"), names(given))
  given[listing] <- lapply(given[listing], lapply, as_array)
  given$missingCodes <- as_array(given$missingCodes)
  levels <- Reduce(merged, list(source[["levels"]], spec[["levels"]], given[["levels"]]))
  spec <- Reduce(merged, list(spec, source, given, list(levels = levels)))
  if (length(without_nulls(spec)) > 0) without_nulls(spec)
}

with_method <- function(job, options) {
  sampler <- c(if (!is.null(options$sampler)) settings(options$sampler, "kind"), picked(options, sampler_options))
  if (length(sampler) > 0) job$sampler <- merged(job$sampler, sampler)
  if (!is.null(options$loss)) job$loss <- settings(options$loss, "kind")
  rate <- options$learning_rate
  if (!is.null(rate)) job$learningRate <- if (is.numeric(rate)) rate else settings(rate, "method")
  job$seed <- options$seed %||% job$seed
  job
}

names_loss <- function(spec) {
  text <- spec$source %||% if (!is.null(spec$name)) gb_models()[spec$name, "source"]
  isTRUE(grepl("(^|\n)[ \t]*loss[ \t]+[a-z]", text))
}

# The job, and the names of the rows that went into it. `subset` is an expression, to be evaluated in `caller`.
prepare <- function(model, data, options, subset = NULL, caller = globalenv()) {
  naming <- intersect(c("cluster", "time", "frequency"), names(options))
  options[naming] <- lapply(options[naming], function(name) if (inherits(name, "formula")) all.vars(name) else name)
  options$family <- family_name(options$family)
  for (key in c("priors", "constants")) options[[key]] <- as_object(options[[key]])
  job <- starting_job(model)
  job$model <- merged(job$model, picked(options, model_options))
  taken <- take_data(job$model, data, options, subset, caller)
  job$model <- merged(job$model, lapply(taken$formulas, formula_text))
  job$data <- with_data(job$data, taken$source, options)
  job <- with_method(job, options)
  list(job = job, rows = taken$rows)
}

with_default_loss <- function(job, model) {
  if (is.null(job$loss$kind) && !is_whole_job(model) && !names_loss(job$model)) job$loss$kind <- "auto"
  job
}

job_for <- function(model, data, options) with_default_loss(prepare(model, data, options)$job, model)

gb_job <- function(formula, data = NULL, family = NULL, ..., subset = NULL) {
  prepared <- prepare(formula, data, options_of(family = family, ...), substitute(subset), parent.frame())
  with_default_loss(prepared$job, formula)
}
