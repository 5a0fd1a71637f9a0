test_that("calls on a model match the Poisson's closed forms", {
  average <- mean(counts$count)
  expect_equal(gb_minimise("poisson", counts)$params, c(lambda = average), tolerance = 1e-5)
  slope <- function(lambda) gb_evaluate("poisson", counts, c(lambda = lambda))$gradient[["lambda"]]
  expect_equal(slope(5) / slope(20), (1 - average / 5) / (1 - average / 20))
  rate <- quietly(gb_calibrate("poisson", counts, learning_rate = list(method = "bootstrap", replicates = 1000)))
  expect_equal(rate$learningRate, average / var(counts$count), tolerance = 0.2)
  expect_equal(mean(gb_simulate("poisson", params = c(lambda = 3), rows = 4000)[[1]]), 3, tolerance = 0.04)
  expect_equal(mean(gb_prior(poisson_model, draws = 4000)$rate), 10, tolerance = 0.07)
  study <- gb_study("poisson", params = c(lambda = 3), rows = 50, datasets = 40, methods = 1)
  expect_gt(study$methods$parameters[[1]]$coverage, 0.8)
})

test_that("the loss is auto unless the model or a whole job says otherwise", {
  expect_identical(quick("poisson", counts)$job$loss$kind, "likelihood")
  expect_identical(quick(paste("loss dfd", poisson_model), counts)$job$loss$kind, "dfd")
  expect_identical(quick(list(model = "poisson", data = list(table = counts)))$job$loss$kind, "dfd")
})

test_that("models, tables and jobs can be looked at", {
  expect_match(gb_models()["poisson", "source"], "poisson(lambda)", fixed = TRUE)
  expect_identical(gb_read_table(airquality)$columns$missing, unname(colSums(is.na(airquality))))
  expect_identical(gb_inspect(gb_job(dist ~ speed, cars, subset = 1:20))$data$observations, 20)
})

test_that("calls on a fit see its data", {
  fit <- quick("poisson", counts)
  expect_identical(sign(gb_influence(fit, c(0, 30))$meanShift$lambda), c(-1, 1))
  expect_identical(which.max(gb_row_influence(fit)$size), which.max(counts$count))
  marginals <- quietly(gb_predictive(fit, replicates = 20))$marginals
  expect_equal(marginals$observed[[1]][marginals$at[[1]] == 3], mean(counts$count == 3))
})

test_that("conditions carry their code and place", {
  misspelt <- c("data x : real", "param a ~ nromal(0, 1)", "x ~ normal(a, 1)")
  error <- expect_error(genbayes(misspelt, 1:3), class = "genbayes_error")
  expect_identical(error[c("source", "line")], list(source = "model", line = 2))
  expect_s3_class(error, paste0("genbayes_error_", error$code))
  expect_warning(gb_inspect(dist ~ speed + I(2 * speed), cars), class = "genbayes_warning_collinear")
  expect_error(genbayes(dist ~ sped, cars), "speed", class = "genbayes_error")
  expect_error(genbayes(dist ~ speed, cars, weights = speed), "no option \"weights\"", class = "genbayes_error_job")
  expect_error(genbayes(dist ~ speed, cars, seed = NA), class = "genbayes_error_job")
})
