package graph

import "slices"

// groupSize is about as many terms as a processor's registers hold, twice over.
const groupSize = 32

// GroupSums returns roots with each long sum written as a sum of subtotals. Code that
// follows Order then adds each term soon after computing it, and need not keep them all.
func (g *Graph) GroupSums(roots []Node) []Node {
	var replaced Map[Node]
	var args []Node
	for _, n := range g.Order(roots, nil) {
		var changed bool
		args, changed = replace(args[:0], g.Args(n), &replaced)
		switch {
		case len(args) > groupSize:
			replaced.Set(n, g.sumOfSubtotals(n, args))
		case changed:
			replaced.Set(n, g.Like(g, n, args))
		}
	}
	results, _ := replace(nil, roots, &replaced)
	return results
}

// sumOfSubtotals returns a sum, on other arguments, in groups.
func (g *Graph) sumOfSubtotals(sum Node, args []Node) Node {
	terms := make([]Term, len(args))
	for i, scale := range g.Scales(sum) {
		terms[i] = Term{scale, args[i]}
	}
	subtotals := []Term{{g.Value(sum), One}}
	for group := range slices.Chunk(terms, groupSize) {
		subtotals = append(subtotals, Term{1, g.Apply(Hold, g.Sum(group...))})
	}
	return g.Sum(subtotals...)
}
