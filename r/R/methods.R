# R's usual questions of a fitted model.

print.genbayes <- function(x, ...) {
  cat(call_engine("summaryText", as_result(x, with_data = FALSE, with_draws = FALSE)))
  for (message in x$warnings$message) writeLines(c("", strwrap(paste("Warning:", message), exdent = 2)))
  invisible(x)
}

summary.genbayes <- function(object, ...) {
  object$summary[names(object$summary) != "name"]
}

# A formula's other parameters are its dispersion, cuts and varying intercepts, which coef() leaves out as lm's does.
coefficient_names <- function(fit) {
  names <- fit$summary$name[!fit$summary$derived]
  model <- fit$job$model
  if (is.null(model$formula)) return(names)
  groups <- sub("^sd\\((.*)\\)$", "\\1", grep("^sd\\(.*\\)$", names, value = TRUE))
  dispersion <- dispersion_name(fit)
  prefixes <- c("sd(", "cut[", sprintf("%s[", groups), sprintf("%s:", dispersion))
  is_other <- Reduce(`|`, lapply(prefixes, startsWith, x = names), names %in% dispersion)
  names[!is_other]
}

dispersion_name <- function(fit) {
  name <- switch(fit$job$model$family %||% "",
    gaussian = "sigma",
    `negative-binomial` = ,
    gamma = "shape",
    `com-poisson` = "nu",
    character()
  )
  # The engine brackets it if a predictor has the same name.
  bracketed <- sprintf("(%s)", name)
  if (any(startsWith(fit$summary$name, bracketed))) bracketed else name
}

# `pars` holds names, labels, or a name without its indices.
chosen_names <- function(fit, pars) {
  rows <- fit$summary
  unlist(lapply(pars, function(par) {
    found <- rows$name[rows$name == par | rows$label == par]
    if (length(found) == 0) found <- rows$name[startsWith(rows$name, paste0(par, "["))]
    if (length(found) == 0) {
      fail("job", "The fit has no parameter ", quoted(par), ". It has: ", toString(rows$name, width = 200))
    }
    found
  }))
}

coef.genbayes <- function(object, ...) {
  stats::setNames(object$summary$mean, object$summary$name)[coefficient_names(object)]
}

vcov.genbayes <- function(object, ...) {
  stats::cov(as.matrix(object)[, coefficient_names(object), drop = FALSE])
}

confint.genbayes <- function(object, parm = NULL, level = 0.95, ...) {
  if (!is.numeric(level) || length(level) != 1 || !isTRUE(level > 0 && level < 1)) {
    fail("job", "The level must be one number between 0 and 1.")
  }
  names <- if (is.character(parm)) chosen_names(object, parm) else coefficient_names(object)[parm %||% TRUE]
  tails <- c(1 - level, 1 + level) / 2
  ends <- vapply(names, function(name) stats::quantile(object$draws[, , name], tails, names = FALSE), tails)
  structure(t(ends), dimnames = list(names, paste(format(100 * tails, trim = TRUE, digits = 3), "%")))
}

nobs.genbayes <- function(object, ...) as.integer(object$data$observations)

# A dot is written out, since update() can't work with one.
formula.genbayes <- function(x, ...) {
  if (is.null(x$job$model$formula)) fail("job", "This fit's model isn't a formula.")
  formula <- x$formula %||% stats::as.formula(x$job$model$formula, globalenv())
  data <- x$job$data
  if (!"." %in% all.vars(formula) || !is.data.frame(data$table)) return(formula)
  columns <- setdiff(names(data$table), unlist(data[c("cluster", "time", "frequency")]))
  stats::formula(stats::terms(formula, data = data$table[columns], simplify = TRUE))
}

tidy.genbayes <- function(x, conf.int = TRUE, conf.level = 0.95, ...) { # nolint: object_name_linter. broom's names.
  rows <- x$summary
  table <- data.frame(term = rows$label, estimate = rows$mean, std.error = rows$sd)
  if (conf.int) table[c("conf.low", "conf.high")] <- unname(stats::confint(x, rows$name, conf.level))
  table$inclusion <- rows[["inclusion"]]
  table
}
