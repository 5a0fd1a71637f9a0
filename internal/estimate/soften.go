package estimate

import "genbayes/internal/graph"

// soften rounds off the jumps in roots, over a small part of each threshold's spread. With fixed random
// numbers, a loss that jumps is a staircase whose gradient is blind to its slope.
func soften(g *graph.Graph, roots []node, spread func(node) float64) []node {
	const sharpness = 20
	var soft graph.Map[node]
	var blurred graph.Map[struct{}] // the tests that now lie between 0 and 1
	for _, n := range g.Order(roots, nil) {
		old := g.Args(n)
		if len(old) == 0 {
			soft.Set(n, n)
			continue
		}
		args := make([]node, len(old))
		for i, arg := range old {
			args[i] = soft.At(arg)
		}
		switch op := g.Op(n); {
		case jumps(g, n) && op == graph.Floor:
			soft.Set(n, g.Shift(args[0], -0.5))
		case jumps(g, n) && op != graph.Equal:
			soft.Set(n, g.Apply(graph.InvLogit, g.Scale(sharpness/spread(g.Sub(old[1], old[0])), g.Sub(args[1], args[0]))))
			blurred.Set(n, struct{}{})
		case op == graph.If && blurred.Has(old[0]):
			soft.Set(n, g.Add(args[2], g.Mul(args[0], g.Sub(args[1], args[2]))))
		default:
			soft.Set(n, g.Like(g, n, args))
		}
	}
	results := make([]node, len(roots))
	for i, n := range roots {
		results[i] = soft.At(n)
	}
	return results
}
