\name{gb_predictive}
\alias{gb_predictive}
\alias{gb_influence}
\alias{gb_row_influence}
\alias{gb_compare}
\title{Check and compare fits}
\description{
\code{gb_predictive()} sets the data beside tables simulated from the posterior. \code{gb_influence()} says how the posterior
moves when a point is added, and \code{gb_row_influence()} how far each row moves it. \code{gb_compare()} cross-validates
models of one response.
}
\usage{
gb_predictive(fit, replicates = NULL, progress = default_progress())
gb_influence(fit, points, progress = default_progress())
gb_row_influence(fit, progress = default_progress())
gb_compare(models, data = NULL, ..., folds = NULL, progress = default_progress())
}
\arguments{
  \item{fit}{A fit from \code{\link{genbayes}()}.}
  \item{replicates}{How many tables to simulate.}
  \item{points}{A matrix with a row for each point: its data coordinates, then its covariates. A vector is one column.}
  \item{models}{A list of fits, jobs or models. Its names label the rows.}
  \item{data, ...}{As for \code{genbayes()}. They apply to every model.}
  \item{folds}{The default is 10.}
  \item{progress}{As for \code{genbayes()}.}
}
\value{
The first two give a list with the JavaScript API's names. \code{gb_row_influence()} gives each row's \code{size}, in posterior
standard deviations, and its \code{loss}. Under \code{cluster}, its attribute \code{clusters} has the same for each cluster.
\code{gb_compare()} gives each model's \code{score} (lower is better), its
\code{difference} from the best, and that difference's \code{standardError}.
}
\examples{
fit <- genbayes("poisson", InsectSprays["count"])
gb_predictive(fit)$warnings
gb_influence(fit, c(0, 30))$meanShift
head(gb_row_influence(fit))

gb_compare(list(dist ~ 1, dist ~ speed), cars, folds = 3)
}
