# Fits a regression for each line of input, and prints the seconds that it took and the first mean.
library(genbayes)
arguments <- commandArgs(trailingOnly = TRUE)
job <- jsonlite::parse_json(arguments[1])
numbers <- readBin(arguments[2], "double", file.size(arguments[2]) / 8)
frame <- as.data.frame(matrix(numbers, ncol = 4, dimnames = list(NULL, c("y", "a", "b", "c"))))

input <- file("stdin", "r")
while (length(readLines(input, 1)) > 0) {
  seconds <- system.time(fit <- genbayes(job, frame), gcFirst = FALSE)[["elapsed"]]
  cat(sprintf("%.17g %.17g\n", seconds, fit$summary$mean[1]))
  flush(stdout())
}
