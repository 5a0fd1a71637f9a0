# Selects a network's edges with bgms or BDgraph, and prints one line of JSON for each run.
# Usage: Rscript networks.R PACKAGE TABLE RUNS. It prints nothing if the package isn't installed.
args <- commandArgs(trailingOnly = TRUE)
if (!requireNamespace(args[1], quietly = TRUE)) quit()
answers <- as.matrix(read.csv(args[2]))

peers <- list(
  bgms = list(warmup = 500, draws = 1000, fit = function(warmup, draws) {
    bgms::bgm(answers, iter = draws, burnin = warmup, display_progress = FALSE)$indicator
  }),
  BDgraph = list(warmup = 5000, draws = 20000, fit = function(warmup, draws) {
    fit <- BDgraph::bdgraph(scale(answers), iter = warmup + draws, burnin = warmup, g.prior = 0.5, cores = 1)
    BDgraph::plinks(fit, round = 6)
  })
)
peer <- peers[[args[1]]]

# The peak resident memory, which only Linux reports.
megabytes <- function() {
  if (!file.exists("/proc/self/status")) return("null")
  as.numeric(gsub("\\D", "", grep("^VmHWM", readLines("/proc/self/status"), value = TRUE))) / 1000
}

for (run in seq_len(as.integer(args[3]))) {
  set.seed(run)
  spent <- system.time(capture.output(inclusion <- peer$fit(peer$warmup, peer$draws)))
  seconds <- (spent[["user.self"]] + spent[["sys.self"]]) * peer$draws / (peer$warmup + peer$draws)
  edges <- paste(inclusion[upper.tri(inclusion)], collapse = ",")
  cat(sprintf('{"seconds": %g, "megabytes": %s, "inclusion": [%s]}\n', seconds, megabytes(), edges))
}
