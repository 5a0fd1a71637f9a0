\name{predict.genbayes}
\alias{predict.genbayes}
\alias{fitted.genbayes}
\alias{residuals.genbayes}
\alias{effects.genbayes}
\title{Predictions and effects}
\description{What a regression expects at new rows, at its own rows, and along each predictor.}
\usage{
\method{predict}{genbayes}(object, newdata = NULL, kind = c("mean", "response"),
        type = "response", ..., progress = default_progress())
\method{fitted}{genbayes}(object, ...)
\method{residuals}{genbayes}(object, ...)
\method{effects}{genbayes}(object, points = NULL, ..., progress = default_progress())
}
\arguments{
  \item{object}{A fit from \code{\link{genbayes}()}.}
  \item{newdata}{New rows, in any form that \code{genbayes()} takes. The default is the fitted rows.}
  \item{kind}{Whether the interval is for the expected response, or for a new one.}
  \item{type}{Only \code{"response"}: predictions and residuals are on the response's scale, never the link's.}
  \item{points}{How many values of each numeric predictor. The default is 50.}
  \item{...}{Options of \code{genbayes()} that say how to read \code{newdata}.}
  \item{progress}{As for \code{genbayes()}.}
}
\value{
\code{predict()} gives a data frame of \code{mean}, \code{sd}, \code{q025} and \code{q975}, with \code{NA} for a row that
lacks a predictor. An ordinal response adds each category's probability, and the fitted rows add \code{observed}.

\code{fitted()} gives the means, and \code{residuals()} the response less them, by row name.

\code{effects()} gives a data frame for each predictor, of \code{at}, \code{mean}, \code{q025} and \code{q975}. Its
attribute \code{held} has the values of the other predictors.
}
\examples{
fit <- genbayes(mpg ~ wt + factor(cyl), mtcars)
predict(fit, data.frame(wt = c(2, 4), cyl = c(4, 8)), kind = "response")
plot(fitted(fit), residuals(fit))
effects(fit, points = 5)$wt
}
