package graph

// Import copies roots of another graph into g. Each input under them must be in old, and becomes that node of new.
func (g *Graph) Import(from *Graph, roots, old, new []Node) []Node {
	var copies Map[Node]
	for i, n := range old {
		copies.Set(n, new[i])
	}
	var args []Node
	for _, n := range from.Order(roots, copies.Has) {
		if from.Op(n) == Input {
			panic("graph: an input has no counterpart")
		}
		args, _ = replace(args[:0], from.Args(n), &copies)
		copies.Set(n, g.Like(from, n, args))
	}
	results, _ := replace(nil, roots, &copies)
	return results
}
