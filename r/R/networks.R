gb_edges <- function(fit, top = NULL, network = NULL) {
  choice <- as_object(without_nulls(list(top = top, name = network)))
  edges <- call_engine("rankEdges", as_result(fit, with_data = FALSE, with_draws = FALSE), choice)
  if (length(edges) == 0) data.frame() else edges[union(c("from", "to"), names(edges))]
}

gb_weights <- function(fit, inclusion = 0.5, network = NULL) {
  edges <- gb_edges(fit, network = network)
  nodes <- fit$networks$nodes[[if (is.null(network)) 1 else match(network, fit$networks$name)]]
  means <- replace(edges$mean, which(edges[["inclusion"]] < inclusion), 0)
  weights <- matrix(0, length(nodes), length(nodes), dimnames = list(nodes, nodes))
  weights[cbind(edges$from, edges$to)] <- weights[cbind(edges$to, edges$from)] <- means
  weights
}

gb_centrality <- function(fit, communities = NULL, network = NULL, progress = default_progress()) {
  options <- list(communities = community_spec(fit, communities), network = network)
  nodes <- call_engine("centrality", as_result(fit), options = options, progress = progress)
  structure(nodes, row.names = nodes$node)
}

# A vector has each node's community. A list has each community's nodes, by name or by number, as qgraph's `groups`.
community_spec <- function(fit, communities) {
  if (is.null(communities)) return(NULL)
  if (!is.list(communities)) return(as.list(stats::setNames(as.character(communities), names(communities))))
  names(communities) <- names(communities) %||% seq_along(communities)
  lapply(communities, function(nodes) as_array(if (is.numeric(nodes)) fit$networks$nodes[[1]][nodes] else nodes))
}
