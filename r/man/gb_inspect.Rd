\name{gb_inspect}
\alias{gb_inspect}
\alias{gb_models}
\alias{gb_read_table}
\alias{gb_evaluate}
\alias{gb_minimise}
\alias{gb_calibrate}
\alias{gb_close}
\title{Look at a model without sampling}
\description{The built-in models, what a job means, and the stages of a fit that come before sampling.}
\usage{
gb_models()
gb_read_table(data, ...)
gb_inspect(model, data = NULL, ...)
gb_evaluate(model, data = NULL, params, ...)
gb_minimise(model, data = NULL, ..., progress = default_progress())
gb_calibrate(model, data = NULL, ..., progress = default_progress())
gb_close()
}
\arguments{
  \item{model, data, ..., progress}{As for \code{\link{genbayes}()}. For a subset, give a \code{\link{gb_job}()} as the model.}
  \item{params}{The parameters' values, by name.}
}
\value{
\item{gb_models()}{A data frame of each built-in's \code{name}, what it is \code{about}, and its \code{source}.}
\item{gb_read_table()}{How the engine reads a table: its \code{columns}, and its first rows.}
\item{gb_inspect()}{The model's \code{source} (for a formula, its translation), its \code{parameters}, and the
  \code{losses} that suit it.}
\item{gb_evaluate()}{The \code{loss} and its \code{gradient}.}
\item{gb_minimise()}{The \code{params} with the least \code{loss}.}
\item{gb_calibrate()}{The \code{learningRate}, and the \code{method} that chose it.}
\item{gb_close()}{Nothing. It lets go of the engine and its memory, and the next call starts another.}
}
\examples{
gb_models()["poisson", "about"]
gb_read_table(iris)$columns
cat(gb_inspect(dist ~ speed, cars)$source)

counts <- InsectSprays["count"]
gb_evaluate("poisson", counts, c(lambda = 9))
gb_minimise("poisson", counts)$params
gb_calibrate("poisson", counts, learning_rate = "bootstrap")$learningRate
}
