test_that("the R of the README and the manual runs", {
  cli <- Sys.getenv("GENBAYES_CLI")
  skip_if(cli == "", "The manual is in the checkout, which GENBAYES_CLI leads to")
  folder <- tempfile("manual")
  dir.create(folder)
  writer <- file.path(dirname(dirname(cli)), "js", "test", "manual", "scripts.mjs")
  expect_identical(system2("node", shQuote(c(writer, folder, "r"))), 0L)

  before <- setwd(folder)
  grDevices::pdf(NULL)
  on.exit({
    grDevices::dev.off()
    setwd(before)
  })
  scripts <- list.files(pattern = "[.]r$")
  expect_true(all(c("README.r", "outliers.r", "questionnaire.r", "simulator.r") %in% scripts))
  pages <- sapply(scripts, function(script) {
    page <- new.env(parent = globalenv())
    utils::capture.output(quietly(source(script, local = page, print.eval = TRUE)))
    page
  })
  expect_equal(coef(pages[["outliers.r"]]$robust)[["year"]], 1.1, tolerance = 0.1)
  expect_true(all(15:20 %in% pages[["outliers.r"]]$robust$set_aside$line))
  expect_equal(dim(pages[["exports.r"]]$fit)[1:2], c(1000, 4))
  expect_identical(pages[["network-picture.r"]]$weights["body mass", "worry"], -0.2)
})
