test_that("predictions are lm's, row by row", {
  fit <- quick(len ~ dose + supp, ToothGrowth)
  new <- data.frame(dose = c(1, NA, 2), supp = factor("VC"), row.names = c("a", "b", "c"))
  rows <- predict(fit, new)
  expect_equal(setNames(rows$mean, rownames(rows)), predict(lm(len ~ dose + supp, ToothGrowth), new), tolerance = 0.02)
  expect_gt(predict(fit, new, kind = "response")$sd[1], 3 * rows$sd[1])
  expect_error(predict(fit, data.frame(dose = 1, supp = "tea")), "tea", class = "genbayes_error")
  expect_error(predict(fit, type = "link"), "response's scale")

  along <- effects(fit, points = 4)
  expect_identical(along$supp$at, factor(c("OJ", "VC")))
  expect_equal(along$dose$mean, predict(fit, data.frame(dose = along$dose$at, attr(along$dose, "held")))$mean)
})

test_that("fitted values and residuals line up with lm's under subset and NA", {
  for (action in c(na.omit, na.exclude)) {
    fit <- quick(log(Ozone) ~ Temp, airquality, subset = Month > 5, na.action = action)
    classical <- lm(log(Ozone) ~ Temp, airquality, subset = Month > 5, na.action = action)
    expect_equal(fitted(fit), fitted(classical), tolerance = 0.01)
    expect_equal(fitted(fit) + residuals(fit), fitted(classical) + residuals(classical))
  }
})

test_that("fits with different predictors can be compared", {
  table <- quietly(gb_compare(list(flat = quick(dist ~ 1, cars), line = quick(dist ~ speed, cars)), folds = 3))
  expect_identical(table$label, c("flat", "line"))
  expect_identical(sign(table$difference), c(1, 0))
})

test_that("centrality sums a node's edges, and takes communities in each form", {
  network <- quick("gaussian-network", swiss[1:4])
  nodes <- gb_centrality(network, c("a", "a", "b", "b"))
  expect_equal(nodes$expectedInfluence.mean, unname(rowSums(gb_weights(network, inclusion = 0))))
  expect_identical(gb_centrality(network, list(a = 1:2, b = names(swiss)[3:4])), nodes)
})

test_that("an ordinal response's probabilities keep its levels' order", {
  rows <- predict(quick(tension ~ breaks, warpbreaks, "ordinal"))
  expect_identical(tail(names(rows), 3), paste0("probabilities.", c("L", "M", "H")))
})

test_that("clusters are named by a formula, and have their own influence", {
  fit <- quick(weight ~ Time, ChickWeight, cluster = ~Chick)
  expect_setequal(attr(gb_row_influence(fit), "clusters")$cluster, levels(ChickWeight$Chick))
})
