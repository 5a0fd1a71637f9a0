\name{gb_save}
\alias{gb_save}
\alias{gb_load}
\alias{gb_export}
\alias{gb_demo}
\title{Save, open and share a fit}
\description{
Writes the \file{result.json} that Python, the command line and the workbench also read, or one HTML page with the result and
a live demo, which needs no server or network. Both hold the data.
}
\usage{
gb_save(fit, path, title = "A genbayes fit")
gb_load(path)
gb_export(fit, format = c("json", "html", "summary_csv", "draws_csv", "stan_csv",
                          "arviz_json"), title = "A genbayes fit")
gb_demo(fit, height = 800, title = "A genbayes fit")
}
\arguments{
  \item{fit}{A fit from \code{\link{genbayes}()}.}
  \item{path}{A name that ends in \file{.html} gets the page, and any other the JSON. \code{gb_load()} opens the JSON.}
  \item{title}{The page's title.}
  \item{format}{Which export.}
  \item{height}{The frame's height in pixels.}
}
\value{
\code{gb_save()} gives the path, invisibly, and \code{gb_load()} a fit. \code{gb_export()} gives a file's text, or for
\code{"stan_csv"} that of each chain. \code{gb_demo()} gives the page in a frame, as the output of a chunk in R Markdown or
Quarto. It needs \pkg{knitr}, and adds about 4 MB to the document.
}
\examples{
fit <- genbayes(len ~ dose, ToothGrowth)
path <- gb_save(fit, tempfile(fileext = ".json"))
coef(gb_load(path))
cat(gb_export(fit, "summary_csv"))
file.size(gb_save(fit, tempfile(fileext = ".html")))
}
