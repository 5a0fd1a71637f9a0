# The command line gets the table as text, and the job as written here, so it shares no code with the package's side.
node_draws <- function(job, frame) {
  testthat::skip_if(Sys.getenv("GENBAYES_CLI") == "", "GENBAYES_CLI doesn't name the command line")
  folder <- tempfile()
  dir.create(folder)
  frame[] <- lapply(frame, function(cells) if (is.double(cells)) sprintf("%.17g", cells) else cells)
  write.csv(frame, file.path(folder, "table.csv"), row.names = FALSE, quote = FALSE)
  job$data$path <- "table.csv"
  jsonlite::write_json(job, file.path(folder, "job.json"), auto_unbox = TRUE)
  processx::run("node", c(Sys.getenv("GENBAYES_CLI"), "fit", "job.json", "--out", "out"), wd = folder)
  result <- jsonlite::read_json(file.path(folder, "out", "result.json"))
  list(folder = folder, names = names(result$draws), values = as.double(unlist(result$draws)))
}

expect_same_draws <- function(fit, node) {
  testthat::expect_identical(dimnames(fit$draws)$variable, node$names)
  testthat::expect_identical(as.vector(fit$draws), node$values)
}

sampler <- list(chains = 2, draws = 300)

test_that("a formula has Node's draws", {
  frame <- transform(warpbreaks, third = seq_along(breaks) / 3)
  job <- list(
    model = list(formula = "breaks ~ tension + third", family = "poisson"),
    data = list(levels = list(tension = c("L", "M", "H"))), sampler = sampler, seed = 7
  )
  node <- node_draws(job, frame)
  expect_same_draws(quick(breaks ~ tension + third, frame, poisson(), seed = 7), node)
  expect_same_draws(quietly(genbayes(file.path(node$folder, "job.json"))), node)
  expect_same_draws(gb_load(file.path(node$folder, "out", "result.json")), node)
})

test_that("a network has Node's draws", {
  node <- node_draws(list(model = "gaussian-network", sampler = sampler), swiss[1:4])
  expect_same_draws(quick("gaussian-network", swiss[1:4]), node)
})

test_that("a typed model has Node's draws", {
  job <- list(
    model = list(source = poisson_model), loss = list(kind = "dfd"), learningRate = list(method = "bootstrap"),
    sampler = sampler
  )
  expect_same_draws(quick(poisson_model, counts, loss = "dfd", learning_rate = "bootstrap"), node_draws(job, counts))
})
