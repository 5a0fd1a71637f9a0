\name{gb_weights}
\alias{gb_weights}
\alias{gb_edges}
\alias{gb_centrality}
\title{A network's edges and nodes}
\description{The weight matrix, the edges and each node's centrality, for a model whose parameters are indexed by pairs.}
\usage{
gb_weights(fit, inclusion = 0.5, network = NULL)
gb_edges(fit, top = NULL, network = NULL)
gb_centrality(fit, communities = NULL, network = NULL, progress = default_progress())
}
\arguments{
  \item{fit}{A fit from \code{\link{genbayes}()}.}
  \item{inclusion}{Under edge selection, an edge with a lower posterior probability gets the weight 0.}
  \item{network}{One of \code{fit$networks$name}. The default is the first.}
  \item{top}{How many edges to keep.}
  \item{communities}{For bridge strength: a vector with each node's community, or a list with each community's nodes.}
  \item{progress}{As for \code{genbayes()}.}
}
\value{
\code{gb_weights()} gives the symmetric matrix of posterior means, which \code{qgraph::qgraph()} draws. \code{gb_edges()}
gives a row for each edge, the surest first. \code{gb_centrality()} gives a row for each node, with columns such as
\code{strength.mean} and \code{strength.q025}.
}
\examples{
fit <- genbayes("gaussian-network", swiss[1:4])
round(gb_weights(fit), 2)
gb_edges(fit, top = 3)
gb_centrality(fit)[c("strength.mean", "predictability.mean")]
plot(fit)
}
