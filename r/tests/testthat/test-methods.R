fit <- quick(len ~ dose + supp, ToothGrowth)

test_that("the summaries agree with the draws", {
  draws <- as.matrix(fit)
  expect_equal(coef(fit), colMeans(draws)[c("(Intercept)", "dose", "suppVC")])
  expect_equal(sqrt(diag(vcov(fit))), summary(fit)[1:3, "sd"], ignore_attr = TRUE)
  expect_equal(confint(fit, "sigma"), as.matrix(summary(fit)["sigma", c("q025", "q975")]), ignore_attr = TRUE)
  expect_identical(dimnames(confint(fit, 2, 0.9)), dimnames(confint(lm(len ~ dose + supp, ToothGrowth), 2, 0.9)))
  expect_equal(tidy(fit, conf.level = 0.5)$conf.low, unname(apply(draws, 2, quantile, 0.25)))
  expect_identical(as.data.frame(fit)$sigma[301:600], unname(fit$draws[, 2, "sigma"]))
  expect_output(print(fit), "len ~ dose \\+ supp.*60 observations.*suppVC")
  expect_error(confint(fit, "nothing"), "no parameter", class = "genbayes_error")
})

test_that("coef leaves out what model.matrix does", {
  expect_named(coef(quick(weight ~ Time + (1 | Diet), ChickWeight)), c("(Intercept)", "Time"))
  expect_named(coef(quick(dist ~ speed, cars, dispersion = ~speed)), c("(Intercept)", "speed"))
  expect_named(coef(quick(gear ~ wt, mtcars, "ordinal")), "wt")
  expect_named(coef(quick(perm ~ shape, rock, Gamma("log"))), c("(Intercept)", "shape"))
  expect_named(coef(quick(poisson_model, counts)), "rate")
})

test_that("update changes the formula or an option", {
  whole <- quietly(genbayes(len ~ ., ToothGrowth, draws = 200))
  smaller <- quietly(update(whole, . ~ . - supp, seed = 2))
  expect_identical(smaller$draws, quietly(genbayes(len ~ dose, ToothGrowth, draws = 200, seed = 2))$draws)
})

test_that("posterior, bayesplot and qgraph take a fit", {
  draws <- posterior::as_draws_df(fit)
  expect_equal(as.double(posterior::summarise_draws(draws)$rhat), summary(fit)$rhat, tolerance = 1e-6)
  expect_identical(dim(posterior::as_draws_array(fit)), c(300L, 2L, 4L))
  expect_identical(posterior::variables(posterior::as_draws_rvars(fit)), rownames(summary(fit)))
  expect_equal(bayesplot::mcmc_intervals_data(fit)$m, summary(fit)$q50)

  network <- quick("gaussian-network", swiss[1:4], constants = c(inclusion = 1))
  weights <- gb_weights(network)
  expect_lt(max(abs(weights + cov2cor(solve(cov(swiss[1:4]))) - diag(4))), 0.1)
  graph <- qgraph::qgraph(weights, DoNotPlot = TRUE)
  expect_equal(sort(graph$Edgelist$weight), sort(gb_edges(network)$mean))
})

test_that("each plot draws its labels, and restores the device's settings", {
  drawn <- function(...) {
    path <- tempfile()
    pdf(path, compress = FALSE, useKerning = FALSE)
    before <- par("mfrow", "mar")
    plot(...)
    expect_equal(par("mfrow", "mar"), before)
    dev.off()
    paste(grep(" Tj$", readLines(path), value = TRUE, useBytes = TRUE), collapse = " ")
  }
  expect_match(drawn(fit), "suppVC.*sigma")
  expect_match(drawn(fit, "intervals", pars = "dose"), "95% interval.*dose")
  expect_match(drawn(fit, "effects"), "dose.*OJ")
  expect_match(drawn(quick("gaussian-network", swiss[1:4])), "Fertility.*Education")
})

test_that("a fit outlives its engine, by saveRDS or as result.json", {
  saveRDS(fit, rds <- tempfile())
  json <- gb_save(fit, tempfile())
  expected <- gb_row_influence(fit)$size
  gb_close()
  for (copy in list(readRDS(rds), gb_load(json))) {
    expect_identical(summary(copy), summary(fit))
    expect_identical(gb_row_influence(copy)$size, expected)
    expect_identical(quietly(genbayes(copy))$draws, fit$draws)
  }
  writeLines("{", json)
  expect_error(gb_load(json), class = "genbayes_error_result")
  expect_error(gb_save(fit, file.path(tempfile(), "no", "folder")), class = "genbayes_error_file")
})

test_that("a file's bytes survive result.json", {
  for (padding in 0:2) {
    bytes <- charToRaw(paste0("count\n1\n3\n2\n5\n4", strrep("\n", padding)))
    original <- quick("poisson", bytes)
    path <- gb_save(original, tempfile())
    expect_identical(jsonlite::read_json(path)$job$data$bytes, jsonlite::base64_enc(bytes))
    expect_identical(quietly(genbayes(gb_load(path)))$draws, original$draws)
  }
})

test_that("exports hold the draws, and the page holds the engine", {
  expect_equal(read.csv(text = gb_export(fit, "draws_csv"))$dose, as.vector(fit$draws[, , "dose"]))
  expect_equal(read.csv(text = gb_export(fit, "summary_csv"))$mean, summary(fit)$mean)
  expect_equal(read.csv(text = gb_export(fit, "stan_csv")[2], comment.char = "#")$dose, unname(fit$draws[, 2, "dose"]))
  arviz <- jsonlite::fromJSON(gb_export(fit, "arviz_json"))
  expect_equal(arviz$posterior$dose, t(fit$draws[, , "dose"]), ignore_attr = TRUE)

  page <- readLines(gb_save(fit, tempfile(fileext = ".html"), title = "Teeth & <doses>"))
  expect_match(page[startsWith(page, "<h1>")][1], "^<h1>Teeth &[^<]*doses")
  packed <- jsonlite::base64_dec(gsub("<[^>]*>", "", page[startsWith(page, "<script id=\"engine\"")]))
  engine <- system.file("engine", "genbayes.wasm.gz", package = "genbayes")
  unpacked <- lapply(list(packed, readBin(engine, "raw", file.size(engine))), memDecompress, "gzip")
  expect_true(identical(unpacked[[1]], unpacked[[2]]))
  expect_true(grepl("srcdoc=\"&lt;!doctype html>[^\"<\n]*+\"></iframe>", gb_demo(fit), perl = TRUE, useBytes = TRUE))
})
