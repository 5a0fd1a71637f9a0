library(testthat)
library(genbayes)

test_check("genbayes")
