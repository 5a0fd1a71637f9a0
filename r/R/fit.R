genbayes <- function(formula, data = NULL, family = NULL, ..., subset = NULL,
                     na.action = getOption("na.action"), # nolint: object_name_linter. R's own name.
                     progress = default_progress()) {
  prepared <- prepare(formula, data, options_of(family = family, ...), substitute(subset), parent.frame())
  job <- with_default_loss(prepared$job, formula)
  if (is.null(job$data)) fail("job", "There are no data. Give a data frame as `data`.")
  gaps <- gap_handling(na.action, job$data$table)
  fit <- as_fit(call_engine("fit", job, progress = progress), job$data)
  fit$call <- match.call()
  fit$formula <- if (inherits(formula, "formula")) formula
  fit$rows <- prepared$rows
  fit$keeps_gaps <- gaps == "na.exclude"
  raise_warnings(fit$warnings)
  fit
}

# The engine leaves out rows with gaps, so na.action only chooses what else happens.
gap_handling <- function(action, table) {
  action <- match.fun(action %||% "na.omit")
  known <- c("na.omit", "na.exclude", "na.fail")
  name <- Find(function(name) identical(action, getExportedValue("stats", name)), known)
  if (is.null(name)) fail("job", "na.action must be one of ", toString(known), ".")
  gappy <- if (name == "na.fail" && is.data.frame(table)) names(Filter(anyNA, table))
  if (length(gappy) > 0) fail("data", "Column ", quoted(gappy[1]), " has missing values, and na.action is na.fail.")
  name
}

# A fit holds only plain values, so saveRDS() keeps all of it. `data` is the part of the job that R still has.
as_fit <- function(answer, data = list(table = if (!is.null(answer$table)) verbatim(answer$table))) {
  fit <- answer$fields
  names(fit)[names(fit) == "learningRate"] <- "learning_rate"
  names(fit)[names(fit) == "setAside"] <- "set_aside"
  fit$job <- jsonlite::parse_json(answer$job)
  fit$job$model <- model_spec(fit$job$model)
  fit$job$data <- merged(fit$job$data, without_nulls(data[intersect(c("table", "bytes"), names(data))]))
  variables <- fit$summary$name
  rownames(fit$summary) <- variables
  size <- c(length(answer$draws) / answer$chains / length(variables), answer$chains, length(variables))
  fit$draws <- array(answer$draws, size, list(iteration = NULL, chain = seq_len(size[2]), variable = variables))
  structure(fit, json = verbatim(answer$rest), class = "genbayes")
}

# The fit as the API's calls take it, less any part that a call doesn't read.
as_result <- function(fit, with_data = TRUE, with_draws = TRUE) {
  check_fit(fit)
  job <- fit$job
  if (!with_data) job$data <- as_object(job$data[setdiff(names(job$data), data_sources)] %||% list())
  draws <- if (with_draws) doubles(fit$draws)
  marked("result", rest = attr(fit, "json"), job = job, draws = draws, chains = ncol(fit$draws))
}

check_fit <- function(fit) {
  if (!inherits(fit, "genbayes")) fail("job", "This call takes a fit from genbayes(), not a ", class(fit)[1], ".")
}
