options(genbayes.progress = FALSE)

quietly <- function(code) suppressWarnings(code, classes = "genbayes_warning")

# A short fit, for tests that aren't about the engine's warnings.
quick <- function(...) {
  call <- match.call(genbayes, sys.call())
  call[[1]] <- quote(genbayes)
  call[c("chains", "draws")] <- list(2, 300)
  quietly(eval(call, parent.frame()))
}

# Posterior means lie within a share of a posterior sd of R's own estimates, under the same names.
expect_near <- function(fit, classical, sds = 0.5) {
  testthat::expect_named(coef(fit), names(coef(classical)))
  testthat::expect_lt(max(abs(coef(fit) - coef(classical)) / sqrt(diag(vcov(fit)))), sds)
}

poisson_model <- "
  data count : count
  param rate : positive ~ exponential(0.1)
  report none = exp(-rate)
  count ~ poisson(rate)
"
counts <- InsectSprays["count"]
