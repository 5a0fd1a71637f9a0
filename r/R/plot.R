# Pictures in base graphics.

# Okabe and Ito's colours, which stay apart under colour blindness.
colours <- c(
  blue = "#0072B2", orange = "#E69F00", green = "#009E73", pink = "#CC79A7", sky = "#56B4E9", red = "#D55E00"
)
band_colour <- "#C6DEEE"
most_traces <- 5
most_intervals <- 40
most_effects <- 9

plot.genbayes <- function(x, type = NULL, pars = NULL, ...) {
  type <- type %||% if (length(x$networks) > 0 && is.null(pars)) "network" else "posterior"
  type <- match.arg(type, c("posterior", "intervals", "effects", "network"))
  switch(type,
    posterior = plot_posterior(x, chosen_names(x, pars) %||% first_of(x$summary$name, most_traces)),
    intervals = plot_intervals(x$summary[chosen_names(x, pars) %||% first_of(coefficient_names(x), most_intervals), ]),
    effects = plot_effects(stats::effects(x, ...), pars),
    network = plot_network(gb_weights(x, ...))
  )
  invisible(x)
}

first_of <- function(names, most) {
  if (length(names) > most) message("These are the first ", most, " of ", length(names), ". Choose others with `pars`.")
  utils::head(names, most)
}

panels <- function(rows, columns, margins) {
  graphics::par(mfrow = c(rows, columns), mar = margins, mgp = c(2, 0.6, 0), tcl = -0.3, bty = "l", font.main = 1)
}

plot_posterior <- function(fit, names) {
  old <- panels(min(length(names), most_traces), 2, c(2, 2.5, 2, 1))
  on.exit(graphics::par(old))
  for (name in names) {
    row <- fit$summary[name, ]
    chains <- matrix(fit$draws[, , name], nrow(fit$draws))
    bins <- graphics::hist(chains, breaks = 40, plot = FALSE)
    inside <- bins$mids >= row$q025 & bins$mids <= row$q975
    fill <- ifelse(inside, colours[["blue"]], band_colour)
    plot(bins, col = fill, border = NA, main = row$label, xlab = "", ylab = "", yaxt = "n")
    title <- if (is.na(row$rhat)) "Chains" else sprintf("Chains (R-hat %.2f)", row$rhat)
    graphics::matplot(chains, type = "l", lty = 1, col = paste0(colours, "90"), main = title, xlab = "", ylab = "")
  }
}

plot_intervals <- function(rows) {
  if (nrow(rows) == 0) fail("job", "The fit has no coefficients. Name other parameters with `pars`.")
  labels_width <- min(max(graphics::strwidth(rows$label, "inches")), graphics::par("fin")[1] / 2)
  old <- graphics::par(mai = c(0.9, labels_width + 0.3, 0.2, 0.3))
  on.exit(graphics::par(old))
  at <- rev(seq_len(nrow(rows)))
  plot(
    rows$mean, at, type = "n", xlim = range(rows$q025, rows$q975, finite = TRUE), ylim = c(0.5, nrow(rows) + 0.5),
    yaxt = "n", bty = "n", xlab = "Posterior mean and 95% interval", ylab = ""
  )
  graphics::abline(v = 0, col = "grey70", lty = 2)
  graphics::segments(rows$q025, at, rows$q975, at, col = colours[["blue"]], lwd = 2)
  graphics::points(rows$mean, at, pch = 19, col = colours[["blue"]])
  size <- graphics::par("cex") * min(1, 25 / nrow(rows))
  graphics::mtext(rows$label, side = 2, line = 0.5, at = at, las = 1, cex = size)
}

plot_effects <- function(effects, predictors) {
  predictors <- predictors %||% first_of(names(effects), most_effects)
  if (length(effects) == 0) fail("job", "The fit has no predictors.")
  if (!all(predictors %in% names(effects))) fail("job", "The fit's predictors are: ", toString(names(effects)), ".")
  shape <- rev(grDevices::n2mfrow(min(length(predictors), most_effects)))
  old <- panels(shape[1], shape[2], c(3.5, 3.5, 1, 1))
  on.exit(graphics::par(old))
  for (predictor in predictors) plot_effect(effects[[predictor]], predictor)
}

plot_effect <- function(effect, predictor) {
  observed <- attr(effect, "observed")
  is_category <- is.factor(effect$at)
  at <- as.numeric(effect$at)
  plot(
    if (is_category) at else effect$at, effect$mean, type = "n", xaxt = if (is_category) "n" else "s",
    xlim = range(at) + is_category * c(-0.5, 0.5), xlab = predictor, ylab = attr(effect, "response"),
    ylim = range(effect$q025, effect$q975, observed$response, finite = TRUE)
  )
  if (!is_category) graphics::polygon(c(at, rev(at)), c(effect$q025, rev(effect$q975)), col = band_colour, border = NA)
  # Steps of the golden ratio spread a category's rows evenly, and leave R's random numbers alone.
  spread <- is_category * 0.4 * ((seq_len(nrow(observed)) * 0.618034) %% 1 - 0.5)
  graphics::points(as.numeric(observed$at) + spread, observed$response, pch = 16, cex = 0.7, col = "#00000050")
  graphics::lines(at, effect$mean, type = if (is_category) "p" else "l", pch = 19, lwd = 2, col = colours[["blue"]])
  if (is_category) {
    graphics::segments(at, effect$q025, at, effect$q975, lwd = 2, col = colours[["blue"]])
    graphics::axis(1, at, levels(effect$at))
  }
}

plot_network <- function(weights) {
  old <- graphics::par(mar = c(2, 0, 0, 0), xpd = NA)
  on.exit(graphics::par(old))
  nodes <- rownames(weights)
  angle <- 2 * pi * (seq_along(nodes) - 1) / length(nodes)
  x <- sin(angle)
  y <- cos(angle)
  plot(x, y, type = "n", asp = 1, xlim = c(-1.5, 1.5), ylim = c(-1.25, 1.25), axes = FALSE, ann = FALSE)
  ends <- which(upper.tri(weights) & weights != 0, arr.ind = TRUE)
  strongest <- max(abs(weights))
  graphics::segments(
    x[ends[, 1]], y[ends[, 1]], x[ends[, 2]], y[ends[, 2]], lwd = 0.3 + 6 * abs(weights[ends]) / strongest,
    col = paste0(colours[ifelse(weights[ends] > 0, "blue", "red")], "B0")
  )
  graphics::points(x, y, pch = 21, bg = "white", cex = min(2, 50 / length(nodes)))
  size <- min(0.9, 30 / length(nodes))
  for (i in seq_along(nodes)) {
    graphics::text(1.08 * x[i], 1.08 * y[i], nodes[i], adj = (1 - c(x[i], y[i])) / 2, cex = size)
  }
  key <- sprintf("Blue edges are positive, and orange negative. The widest is %.2g in size.", strongest)
  graphics::mtext(if (nrow(ends) > 0) key else "No edge is likely enough to draw.", side = 1, line = 0.5, cex = 0.8)
}
