\name{gb_simulate}
\alias{gb_simulate}
\alias{gb_prior}
\alias{gb_study}
\title{Simulate from a model}
\description{Rows from a model, draws from its prior, and how often each method's intervals hold the truth.}
\usage{
gb_simulate(model, data = NULL, params, ..., rows = NULL, sizes = NULL,
            progress = default_progress())
gb_prior(model, data = NULL, ..., draws = NULL)
gb_study(model, data = NULL, params, ..., datasets = NULL, rows = NULL, sizes = NULL,
         methods = NULL, generator = NULL, progress = default_progress())
}
\arguments{
  \item{model, data, ..., progress}{As for \code{\link{genbayes}()}. The data are needed only for covariates.}
  \item{params}{The parameters' values, by name.}
  \item{rows, draws, datasets}{How many of each.}
  \item{sizes}{The model's open sizes by name, where no columns set them.}
  \item{methods}{Learning rates to try: methods' names or numbers, in a list.}
  \item{generator}{Another model to simulate from, at \code{params}.}
}
\value{
The first two give a data frame. \code{gb_study()} gives the \code{truth} and a data frame of \code{methods}, whose column
\code{parameters} has each one's coverage, bias and width.
}
\examples{
table(gb_simulate("poisson", params = c(lambda = 2), rows = 100))
summary(gb_prior("poisson", draws = 500))
study <- gb_study("poisson", params = c(lambda = 2), rows = 50, datasets = 20, methods = 1)
study$methods$parameters
}
