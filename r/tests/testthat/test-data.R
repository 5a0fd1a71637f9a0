test_that("factors keep their level order, and families come in each of R's forms", {
  classical <- glm(breaks ~ wool * tension, poisson(), warpbreaks)
  fit <- quick(breaks ~ wool * tension, warpbreaks, family = poisson())
  expect_near(fit, classical)
  expect_identical(quick(breaks ~ wool * tension, tibble::as_tibble(warpbreaks), poisson)$draws, fit$draws)
  expect_identical(quick("breaks ~ wool * tension", as.list(warpbreaks), "poisson")$draws, fit$draws)
  expect_near(quick(Volume ~ log(Girth), trees, Gamma("log")), glm(Volume ~ log(Girth), Gamma("log"), trees))
  expect_error(quick(am ~ wt, mtcars, binomial("probit")), "probit link", class = "genbayes_error_job")
  expect_error(quick(am ~ wt, mtcars, quasipoisson), "no family quasipoisson")
})

test_that("a binomial response's second level is the success", {
  frame <- transform(infert, case = factor(case, 1:0, c("yes", "no")))
  expect_near(quick(case ~ spontaneous, frame, binomial), glm(case ~ spontaneous, binomial, frame))
})

test_that("subset chooses the rows that lm's does", {
  least <- 60
  fit <- quick(Ozone ~ Temp, airquality, subset = Solar.R > least)
  classical <- lm(Ozone ~ Temp, airquality, subset = Solar.R > least)
  expect_identical(nobs(fit), nobs(classical))
  expect_near(fit, classical)
  expect_identical(quick(dist ~ speed, cars, subset = -(1:5))$draws, quick(dist ~ speed, cars[6:50, ])$draws)
  expect_named(coef(quick(Sepal.Width ~ Species, iris, subset = Species != "setosa"))[2], "Speciesvirginica")
  expect_error(quick(dist ~ speed, cars, subset = 40:60), "rows that the data don't have")
  expect_error(quick(dist ~ speed, cars, subset = speed > 99), "no rows")
})

test_that("rows with NA are left out with a warning, or refused", {
  expect_warning(inspection <- gb_inspect(Ozone ~ Wind, airquality), "37 rows", class = "genbayes_warning")
  expect_identical(inspection$data$observations, 116)
  expect_error(quick(Ozone ~ Wind, airquality, na.action = na.fail), "Ozone", class = "genbayes_error_data")
  expect_identical(nobs(quick(Temp ~ Wind, airquality, na.action = "na.fail")), 153L)
})

test_that("variables come from the formula's environment, and unused columns don't matter", {
  distance <- cars$dist
  degree <- 2
  frame <- tibble::tibble(speed = cars$speed, notes = as.list(1:50))
  expected <- as.vector(quick(dist ~ poly(speed, 2), cars)$draws)
  expect_identical(as.vector(quick(distance ~ poly(speed, degree), frame)$draws), expected)
  expect_identical(as.vector(with(cars, quick(dist ~ poly(speed, 2)))$draws), expected)
  expect_error(quick(distance ~ notes, frame), "notes.*list", class = "genbayes_error_data")
  expect_error(quick(distance ~ speed, cars[1:9, ]), "has 50 rows")
})

test_that("labelled columns take their labels as predictors, and lose their missing codes", {
  tension <- replace(as.double(warpbreaks$tension), 1:2, 9)
  frame <- tibble::tibble(
    breaks = haven::labelled(warpbreaks$breaks, c(most = 70)),
    tension = haven::labelled_spss(tension, c(H = 3, L = 1, M = 2, refused = 9), na_values = 9)
  )
  expect_identical(quick(breaks ~ tension, frame)$draws, quick(breaks ~ tension, warpbreaks[-(1:2), ])$draws)
  expect_named(coef(quick(breaks ~ I(tension), frame)), c("(Intercept)", "I(tension)"))
})

test_that("text, logicals, dates and other scripts give lm's coefficients", {
  frame <- data.frame(y = mtcars$mpg, gears = as.character(mtcars$gear), manual = mtcars$am == 1)
  frame$day <- as.Date("2024-01-01") + 1:32
  frame$engine <- factor(mtcars$vs, 1:0, c("\u76f4\u5217", "V \"\u00e9\" \U1F697"))
  expect_near(quick(y ~ ., frame), lm(y ~ ., frame))
})

test_that("numbers cross exactly, both ways", {
  values <- c(1 / 3, pi * 1e-200, -2^53 + 1, 0.1 + 0.2)
  fit <- quick("normal-location", values / c(1, 1, 2^53, 1), loss = list(kind = "ksd", length_scale = 1 / 3))
  expect_identical(fit$job$loss$lengthScale, 1 / 3)
  expect_identical(unlist(jsonlite::parse_json(gb_export(fit))$job$data$table$x), values / c(1, 1, 2^53, 1))
  expect_error(quick(y ~ 1, list(y = c(1, 2, Inf, 4))), "row 3", class = "genbayes_error")
})

test_that("files are read by the engine, in their own encodings", {
  frame <- data.frame(y = chickwts$weight, feed = factor(chickwts$feed, labels = paste0("caf\u00e9", 1:6)))
  expected <- quick(y ~ feed, frame)$draws
  writers <- list(csv = function(frame, path) write.csv(frame, path, fileEncoding = "latin1"), sav = haven::write_sav)
  writers$dta <- function(frame, path) haven::write_dta(frame, path, version = 14)
  for (write in writers) {
    path <- tempfile()
    write(frame, path)
    expect_identical(quick(y ~ feed, path)$draws, expected)
  }
  expect_error(quick(y ~ feed, tempfile()), "can't be read", class = "genbayes_error_file")
})
