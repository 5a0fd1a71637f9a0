# Files and URLs in, and exports out.

# R's own message for a file that won't open comes as a warning.
with_file <- function(action, problem) {
  result <- tryCatch(action, warning = identity, error = identity)
  if (inherits(result, "condition")) fail("file", problem, ": ", sub(".*': ", "", conditionMessage(result)), ".")
  result
}

read_file <- function(path, what) {
  if (!is_string(path)) fail("file", "The path of the ", what, " must be one string.")
  with_file(problem = paste("The", what, "can't be read from", path), {
    if (grepl("^https?://", path)) {
      copy <- tempfile()
      on.exit(unlink(copy))
      utils::download.file(path, copy, mode = "wb", quiet = TRUE)
      path <- copy
    }
    connection <- file(path, "rb", raw = TRUE)
    on.exit(close(connection), add = TRUE, after = FALSE)
    readBin(connection, "raw", file.size(path))
  })
}

read_text <- function(path, what) {
  sub("^\ufeff", "", iconv(list(read_file(path, what)), "UTF-8", "UTF-8", sub = "?"))
}

# A job file, with the files that it names read in.
read_job <- function(path) {
  text <- read_text(path, "job")
  job <- tryCatch(jsonlite::parse_json(text), error = function(error) {
    fail("job", "The job in ", path, " isn't valid JSON: ", conditionMessage(error))
  })
  if (!is.list(job) || is.null(job[["model"]])) {
    fail("job", path, " isn't a job: it has no model. A saved result is opened by gb_load().")
  }
  beside <- function(name) if (grepl("^([/~\\\\]|[A-Za-z]:)", name)) name else file.path(dirname(path), name)
  if (is.list(job$model) && !is.null(job$model$path)) {
    job$model$source <- read_text(beside(job$model$path), "model")
    job$model$path <- NULL
  }
  if (is.list(job$data) && !is.null(job$data$path)) {
    job$data <- with_data(job$data, list(bytes = read_file(beside(job$data$path), "data")), list())
  }
  job
}

gb_load <- function(path) as_fit(call_engine("parseResult", read_file(path, "result")))

gb_export <- function(fit, format = c("json", "html", "summary_csv", "draws_csv", "stan_csv", "arviz_json"),
                      title = "A genbayes fit") {
  switch(match.arg(format),
    json = call_engine("resultJson", as_result(fit)),
    html = call_engine("resultHtml", as_result(fit), read_file(built_file("standalone.js"), "page"), title),
    summary_csv = call_engine("summaryCsv", as_result(fit, with_data = FALSE)),
    draws_csv = call_engine("drawsCsv", as_result(fit, with_data = FALSE)),
    stan_csv = call_engine("stanCsv", as_result(fit, with_data = FALSE)),
    arviz_json = call_engine("arvizJson", as_result(fit, with_data = FALSE))
  )
}

gb_save <- function(fit, path, title = "A genbayes fit") {
  if (!is_string(path)) fail("file", "The path to write to must be one string.")
  text <- gb_export(fit, if (grepl("\\.html?$", path, ignore.case = TRUE)) "html" else "json", title)
  # An earlier file stays whole until the new one is.
  draft <- tempfile(".genbayes-", dirname(path))
  on.exit(unlink(draft))
  with_file(problem = paste("The result can't be written to", path), {
    writeBin(c(charToRaw(text), charToRaw("\n")), draft)
    file.rename(draft, path)
  })
  invisible(path)
}

gb_demo <- function(fit, height = 800, title = "A genbayes fit") {
  page <- gb_export(fit, "html", title)
  # R is very slow to search long text by character. No line break is left to end the block, nor a tag
  # for Quarto, which rewrites the tables that it finds.
  escapes <- c("&" = "&amp;", "\"" = "&quot;", "\n" = "&#10;", "<" = "&lt;")
  for (special in names(escapes)) page <- gsub(special, escapes[[special]], page, fixed = TRUE, useBytes = TRUE)
  Encoding(page) <- "UTF-8"
  frame <- sprintf("<iframe title=\"A Bayesian fit\" width=\"100%%\" height=\"%.0f\" style=\"border: 0\"", height)
  # As a raw block, Pandoc passes it on unread.
  knitr::asis_output(paste0("\n```{=html}\n", frame, " srcdoc=\"", page, "\"></iframe>\n```\n"))
}
