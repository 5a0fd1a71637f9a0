# R's habits with a formula: variables from its environment, and family objects. The engine reads the formula itself.

term_functions <- c("~", "+", "-", "*", ":", "/", "^", "(", "|", "%in%", "factor", "as.factor", "relevel")

formula_text <- function(formula) paste(trimws(deparse(formula, width.cutoff = 500)), collapse = " ")

# The names that stand as terms, and not within arithmetic.
bare_names <- function(expression) {
  if (is.name(expression)) return(as.character(expression))
  if (!is.call(expression) || !deparse1(expression[[1]]) %in% term_functions) return(character())
  unlist(lapply(as.list(expression)[-1], bare_names))
}

# What the data lack and the formulas' environment has, such as x in y ~ x, or k in poly(x, k).
outside_values <- function(formulas, columns) {
  found <- lapply(formulas, function(formula) {
    wanted <- setdiff(all.vars(formula), c(columns, ".", "pi"))
    mget(wanted, environment(formula) %||% globalenv(), ifnotfound = list(NULL), inherits = TRUE)
  })
  Filter(function(value) is.atomic(value) && length(value) > 0, do.call(c, unname(found)))
}

with_constants <- function(formula, values) {
  constants <- lapply(Filter(function(value) length(value) == 1, values), as.vector)
  do.call(substitute, list(formula, constants))
}

# The columns that the formulas and the options name. With a misspelt name all are kept, for the engine's suggestion.
used_columns <- function(frame, formulas, options) {
  named <- setdiff(unlist(lapply(formulas, all.vars)), "pi")
  if (!all(named %in% names(frame))) return(frame)
  others <- c(unlist(options[c("cluster", "time", "frequency")]), names(options[["levels"]]))
  frame[names(frame) %in% c(named, others, "pi")]
}

predictor_names <- function(formulas, columns) {
  named <- unlist(lapply(formulas, function(formula) bare_names(formula[[length(formula)]])))
  if ("." %in% named) setdiff(columns, all.vars(formulas[[1]][[2]])) else named
}

family_links <- c(gaussian = "identity", binomial = "logit", poisson = "log", Gamma = "log")

family_name <- function(family) {
  if (is.function(family)) family <- family()
  if (!inherits(family, "family")) return(if (identical(family, "Gamma")) "gamma" else family)
  link <- family_links[family$family]
  if (is.na(link)) {
    fail(
      "job", "There is no family ", family$family, ". Use gaussian(), binomial(), poisson(), Gamma(\"log\"), ",
      quoted(c("negative-binomial", "com-poisson")), " or \"ordinal\"."
    )
  }
  if (family$link != link) {
    fail("job", "The ", family$link, " link isn't supported. Write ", family$family, "(link = \"", link, "\").")
  }
  tolower(family$family)
}
