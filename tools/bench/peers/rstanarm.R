# Fits y ~ . with rstanarm's defaults, one chain after another.
# Prints one line of JSON for each run, with its processor time.
# Usage: Rscript rstanarm.R TABLE.csv FAMILY
suppressMessages(library(rstanarm))
args <- commandArgs(trailingOnly = TRUE)
table <- read.csv(args[1])
for (seed in 1:3) {
  time <- system.time(fit <- stan_glm(y ~ ., family = args[2], data = table, cores = 1, seed = seed, refresh = 0))
  summary <- posterior::summarise_draws(posterior::as_draws_array(as.array(fit)), "mean", "sd", "ess_bulk")
  seconds <- time[["user.self"]] + time[["sys.self"]]
  run <- list(seconds = seconds, ess = min(summary$ess_bulk), mean = summary$mean[2], sd = summary$sd[2])
  cat(jsonlite::toJSON(run, auto_unbox = TRUE, digits = NA), "\n")
}
