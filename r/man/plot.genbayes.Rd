\name{plot.genbayes}
\alias{plot.genbayes}
\title{Plot a fit}
\description{Draws a fit with base graphics.}
\usage{
\method{plot}{genbayes}(x, type = NULL, pars = NULL, ...)
}
\arguments{
  \item{x}{A fit from \code{\link{genbayes}()}.}
  \item{type}{\code{"posterior"} for each parameter's histogram, dark within its 95\% interval, beside its chains;
    \code{"intervals"}; \code{"effects"} for the expected response along each predictor, over the data; or
    \code{"network"}. The default is the network if there is one, and otherwise the posterior.}
  \item{pars}{The parameters to draw, or for \code{"effects"} the predictors. The default is the first few.}
  \item{...}{Passed to \code{\link{gb_weights}()} or \code{\link{effects.genbayes}()}.}
}
\value{\code{x}, invisibly.}
\examples{
fit <- genbayes(len ~ dose + supp, ToothGrowth)
plot(fit)
plot(fit, "intervals")
plot(fit, "effects")
}
