long_fit <- function(progress) genbayes("poisson", counts, warmup = 1e7, progress = progress)
before <- quick("poisson", counts)$draws

test_that("an interrupt stops a long fit, and the engine goes on", {
  script <- "
    library(genbayes)
    fit <- function(...) genbayes('poisson', InsectSprays['count'], ...)$draws
    before <- fit()
    cat(tryCatch(fit(warmup = 1e7), interrupt = function(condition) 'interrupted'), identical(fit(), before))
  "
  writeLines(script, path <- tempfile())
  child <- processx::process$new(file.path(R.home("bin"), "Rscript"), path, stdout = "|", stderr = "|")
  on.exit(child$kill())
  shown <- ""
  while (child$is_alive() && !grepl("sample +\\[.*\\] +\\d+%", shown)) {
    child$poll_io(1000)
    shown <- paste0(shown, child$read_error())
  }
  child$interrupt()
  expect_identical(child$read_all_output(), "interrupted TRUE")
})

test_that("a progress function hears each step, and its error stops the fit", {
  gb_close() # it also hears the engine start
  heard <- numeric()
  listener <- function(phase, fraction) {
    if (phase == "sample") heard <<- c(heard, fraction)
    if (length(unique(heard)) == 3) stop("enough")
  }
  expect_error(long_fit(listener), "enough")
  expect_false(is.unsorted(heard))
  expect_identical(quick("poisson", counts)$draws, before)
})

test_that("a time limit, a jump or a nested call leaves the engine usable", {
  expect_error(long_fit(function(...) gb_read_table(cars)), "can't call genbayes")
  expect_error(tryCatch(long_fit(function(...) message("out")), message = identity), class = "genbayes_error_stopped")
  setTimeLimit(elapsed = 1, transient = TRUE)
  expect_error(long_fit(FALSE), "time limit")
  setTimeLimit()
  expect_identical(quick("poisson", counts)$draws, before)
})

test_that("a fork of a process that has fitted can fit too", {
  skip_on_os("windows")
  expect_identical(parallel::mccollect(parallel::mcparallel(quick("poisson", counts)$draws))[[1]], before)
})
