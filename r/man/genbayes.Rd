\name{genbayes}
\alias{genbayes}
\alias{gb_job}
\alias{genbayes-package}
\title{Fit a model}
\description{
\code{genbayes()} draws from a generalised posterior, with intervals that are calibrated to hold when the model is wrong.
\code{gb_job()} gives the job that it would run, which any call takes in place of a model.
}
\usage{
genbayes(formula, data = NULL, family = NULL, ..., subset = NULL,
         na.action = getOption("na.action"), progress = default_progress())

gb_job(formula, data = NULL, family = NULL, ..., subset = NULL)
}
\arguments{
  \item{formula}{A formula, the name of one of \code{\link{gb_models}()}, a model's text or its \file{.gb} file. It may
    also be a whole job: a list, a \file{.json} file, or an earlier fit.}
  \item{data}{A data frame or tibble, a named list, a matrix, a vector, or a file's path, URL or bytes. Variables that it
    lacks are looked for in the formula's environment.}
  \item{family}{\code{gaussian()}, \code{binomial()}, \code{poisson()}, \code{Gamma("log")}, \code{"negative-binomial"},
    \code{"com-poisson"} or \code{"ordinal"}. The default is binomial for a response of two values, and otherwise Gaussian.}
  \item{...}{The options below, by name.}
  \item{subset}{Which rows to use, evaluated in \code{data}. A row number in a message counts only these rows.}
  \item{na.action}{\code{na.omit}, \code{na.exclude} or \code{na.fail}.}
  \item{progress}{Whether a call that takes over a second shows a bar, or a function of the phase and the fraction done.
    The default is the option \code{genbayes.progress}, or else \code{TRUE} outside knitr.}
}
\section{Options}{
\describe{
  \item{\code{loss}}{Such as \code{"robust"}, or \code{list(kind = "beta", power = 0.3)}. It is \code{"auto"} unless the
    model names one. A whole job keeps its own default.}
  \item{\code{learning_rate}}{A number, a method such as \code{"bootstrap"}, or \code{list(method = , replicates = )}.}
  \item{\code{seed}}{1 by default. The same job and seed give the same draws, and \code{set.seed()} has no effect.}
  \item{\code{chains}, \code{draws}, \code{warmup}, \code{sampler}}{The last is a kind such as \code{"nuts"}, or a list
    such as \code{list(target_accept = 0.95)}.}
  \item{\code{priors}}{For a formula, such as \code{c(age = "normal(0, 0.1)", slopes = "normal(0, 1)")}.}
  \item{\code{dispersion}}{A one-sided formula for the log of \code{sigma}, \code{shape} or \code{nu}.}
  \item{\code{constants}}{Values for a model's constants, such as \code{c(inclusion = 1)}.}
  \item{\code{cluster}, \code{time}, \code{frequency}}{A column's name, as \code{"id"} or \code{~id}: the groups within which rows may depend on each
    other, the rows' order in time, or how often each row occurred.}
  \item{\code{missing}, \code{missing_codes}}{\code{"omit"} or \code{"impute"}, and values that mean missing.}
  \item{\code{columns}, \code{transform}, \code{intercept}, \code{levels}}{Which columns each of a model's variables
    takes, and how they are read.}
  \item{\code{sheet}, \code{delimiter}, \code{decimal}, \code{encoding}, \code{header}}{How a file is read.}
}
}
\section{Columns}{
A factor keeps its level order, and its first level is the baseline. Ordered factors get treatment contrasts too.
A labelled column from \pkg{haven} is a category where it stands as a predictor and every value has a label, and otherwise
it is its codes. Its declared missing values are missing, and so is the text \code{"NA"}.
}
\section{Conditions}{
An error has the classes \code{genbayes_error} and, for its \code{code}, one such as \code{genbayes_error_data}. Where it
has a place it also has the fields \code{source}, \code{line} and \code{column}. A warning has the classes
\code{genbayes_warning} and one such as \code{genbayes_warning_collinear}. An interrupt stops the fit, and leaves the engine usable.
}
\value{
A list of class \code{genbayes}, with \link[=genbayes-methods]{the usual methods}, which \code{saveRDS()} keeps whole. It
holds \code{summary}, \code{draws} (by iteration, chain and variable), \code{warnings}, \code{learning_rate},
\code{calibration}, \code{sampler}, \code{networks}, \code{data} (how the table was read) and \code{job} (with the data).
Under a robust loss, \code{set_aside} has the \code{line} and \code{weight} of each row that had little say.
}
\seealso{\code{vignette("genbayes")}, \code{\link{predict.genbayes}}, \code{\link{gb_weights}}, \code{\link{gb_save}}}
\examples{
fit <- genbayes(breaks ~ wool + tension, warpbreaks, family = poisson())
fit

coef(genbayes(dist ~ speed, cars, loss = "robust", subset = speed > 5))

model <- "
  data eruptions : real
  param mu ~ normal(0, 10)
  param sigma : positive ~ exponential(1)
  eruptions ~ normal(mu, sigma)
"
confint(genbayes(model, faithful))
}
