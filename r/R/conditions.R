# Each condition has a class for its code, such as genbayes_error_data, and the code as a field.

condition_of <- function(kind, code, message, ...) {
  class <- c(paste0("genbayes_", kind, c(paste0("_", chartr("-", "_", code)), "")), kind, "condition")
  structure(list(message = message, call = NULL, code = code, ...), class = class)
}

fail <- function(code, ...) {
  stop(condition_of("error", code, paste0(...)))
}

raise_fault <- function(fault) {
  place <- fault[intersect(c("source", "line", "column"), names(fault))]
  stop(do.call(condition_of, c(list("error", fault$code, fault$message), place)))
}

raise_warnings <- function(warnings) {
  for (i in seq_along(warnings$code)) {
    warning(condition_of("warning", warnings$code[i], warnings$message[i]))
  }
}

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value

is_string <- function(value) is.character(value) && length(value) == 1 && !is.na(value)

without_nulls <- function(items) Filter(Negate(is.null), items)

quoted <- function(names) paste0("\"", names, "\"", collapse = ", ")
