# Samples a Stan program with Stan's defaults, one chain after another, and prints one line of JSON for each run.
# Usage: Rscript stan.R PROGRAM.stan ORDER.json CACHE.rds, where the order holds data, init and runs.
suppressMessages(library(rstan))
args <- commandArgs(trailingOnly = TRUE)
order <- jsonlite::fromJSON(args[2])
if (file.exists(args[3]) && file.mtime(args[3]) > file.mtime(args[1])) {
  model <- readRDS(args[3])
} else {
  model <- stan_model(args[1], boost_lib = "/usr/include")
  saveRDS(model, args[3])
}
for (seed in seq_len(order$runs)) {
  fit <- suppressWarnings(
    sampling(model, data = order$data, init = function() order$init, chains = 4, cores = 1, seed = seed, refresh = 0)
  )
  draws <- posterior::subset_draws(posterior::as_draws_array(as.array(fit)), variable = names(order$init))
  summary <- posterior::summarise_draws(draws, "mean", "sd", "ess_bulk")
  steps <- sapply(get_sampler_params(fit, inc_warmup = TRUE), function(chain) sum(chain[, "n_leapfrog__"]))
  times <- colSums(get_elapsed_time(fit))
  cat(jsonlite::toJSON(list(
    warmupSeconds = times[["warmup"]], drawSeconds = times[["sample"]], gradients = sum(steps),
    ess = min(summary$ess_bulk), mean = summary$mean[1], sd = summary$sd[1]
  ), auto_unbox = TRUE, digits = NA), "\n")
}
