\name{genbayes-methods}
\alias{genbayes-methods}
\alias{print.genbayes}
\alias{summary.genbayes}
\alias{coef.genbayes}
\alias{vcov.genbayes}
\alias{confint.genbayes}
\alias{nobs.genbayes}
\alias{formula.genbayes}
\alias{tidy.genbayes}
\alias{tidy}
\alias{as.array.genbayes}
\alias{as.matrix.genbayes}
\alias{as.data.frame.genbayes}
\alias{as_draws.genbayes}
\title{Summaries and draws of a fit}
\description{
R's usual methods. \code{\link{update}()} works too, as do \pkg{posterior}'s \code{as_draws_df()} and its relatives, and
\pkg{bayesplot}'s \code{mcmc_} functions.
}
\usage{
\method{print}{genbayes}(x, ...)
\method{summary}{genbayes}(object, ...)
\method{coef}{genbayes}(object, ...)
\method{vcov}{genbayes}(object, ...)
\method{confint}{genbayes}(object, parm = NULL, level = 0.95, ...)
\method{nobs}{genbayes}(object, ...)
\method{formula}{genbayes}(x, ...)
\method{tidy}{genbayes}(x, conf.int = TRUE, conf.level = 0.95, ...)
\method{as.array}{genbayes}(x, pars = NULL, ...)
\method{as.matrix}{genbayes}(x, pars = NULL, ...)
\method{as.data.frame}{genbayes}(x, row.names = NULL, optional = FALSE, pars = NULL, ...)
}
\arguments{
  \item{x, object}{A fit from \code{\link{genbayes}()}.}
  \item{parm, pars}{Names or labels of any parameters. \code{"b"} stands for every \code{b[...]}. \code{parm} may also
    number the coefficients.}
  \item{level, conf.level}{The posterior probability of each equal-tailed interval.}
  \item{conf.int}{Whether to add the intervals.}
  \item{row.names, optional}{As for \code{\link{as.data.frame}}.}
  \item{...}{Ignored.}
}
\value{
\code{summary()} and \code{tidy()} give a data frame with a row for every parameter and report.

\code{coef()} gives posterior means, \code{vcov()} their posterior covariance and \code{confint()} their intervals. For a
formula these cover the columns of \code{\link{model.matrix}}, and not the dispersion, the cuts or the varying intercepts.

\code{as.array()} gives the draws by iteration, chain and variable. \code{as.matrix()} and \code{as.data.frame()} put the
chains end to end.
}
\examples{
fit <- genbayes(weight ~ feed, chickwts)
summary(fit)
confint(fit, c("feedsoybean", "sigma"), level = 0.9)
tidy(update(fit, log(.) ~ .))

if (requireNamespace("posterior", quietly = TRUE)) posterior::as_draws_df(fit)
}
