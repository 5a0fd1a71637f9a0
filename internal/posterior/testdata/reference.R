# Writes reference.json: draws, and what R's posterior package says about them.
# Run it in this folder with `Rscript reference.R`.
suppressMessages(library(posterior))
set.seed(1)

autoregressive <- function(draws, chains, rho) {
  replicate(chains, as.numeric(stats::filter(rnorm(draws), rho, "recursive")))
}
# Repeats a draw wherever a Metropolis sampler would have rejected.
sticky <- function(x) apply(x, 2, function(chain) chain[cummax(seq_along(chain) * (runif(length(chain)) < 0.3 | seq_along(chain) == 1))])

cases <- list(
  independent = autoregressive(200, 4, 0),
  correlated = autoregressive(200, 4, 0.7),
  slow = autoregressive(700, 2, 0.998),
  antithetic = autoregressive(200, 2, -0.6),
  capped = autoregressive(100, 2, -0.97),
  odd = autoregressive(101, 3, 0.4),
  oneChain = autoregressive(151, 1, 0.3),
  apart = sweep(autoregressive(250, 2, 0.2), 2, c(0, 3), "+"),
  unequalSpread = sweep(autoregressive(100, 3, 0), 2, c(1, 1, 5), "*"),
  heavyTails = matrix(rcauchy(300), ncol = 2),
  farFromZero = 1e6 + autoregressive(100, 2, 0.5),
  rejections = sticky(autoregressive(150, 3, 0.2)),
  counts = matrix(rpois(303, 2), ncol = 3),
  binary = matrix(rbinom(200, 1, 0.3), ncol = 2),
  oneStuck = cbind(autoregressive(60, 2, 0), 0.25),
  constant = matrix(0.1, 20, 2),
  twelve = autoregressive(12, 2, 0),
  seven = autoregressive(7, 2, 0),
  four = autoregressive(4, 2, 0)
)

describe <- function(x) {
  x <- round(x, 4)
  q <- unname(quantile(x, c(0.025, 0.5, 0.975)))
  list(
    chains = t(x),
    want = list(
      mean = mean(x), sd = sd(x), mcse = mcse_mean(x), q025 = q[1], q50 = q[2], q975 = q[3],
      essBulk = ess_bulk(x), essTail = ess_tail(x), rhat = rhat(x)
    )
  )
}
jsonlite::write_json(suppressWarnings(lapply(cases, describe)), "reference.json", digits = NA, auto_unbox = TRUE, na = "null")
