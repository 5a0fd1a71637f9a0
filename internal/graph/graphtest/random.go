// Package graphtest makes random expressions for property tests.
package graphtest

import (
	"math"
	"math/rand/v2"

	"genbayes/internal/graph"
)

// Expression returns a random expression of about so many operations, in which parts are shared.
// A tame one keeps each function inside its domain and its values moderate.
func Expression(rng *rand.Rand, g *graph.Graph, inputs []graph.Node, size int, tame bool) graph.Node {
	pool := append([]graph.Node{g.Const(float64(rng.IntN(7) - 3)), g.Const(rng.NormFloat64())}, inputs...)
	pick := func() graph.Node { return pool[max(rng.IntN(len(pool)), rng.IntN(len(pool)))] }
	for range size {
		a, b := pick(), pick()
		op := graph.Op(int(graph.Hold) + rng.IntN(int(graph.If-graph.Hold)+1))
		switch rng.IntN(4) {
		case 0:
			op = graph.Sum
		case 1:
			op = graph.Mul
		}
		if tame {
			switch op {
			case graph.Recip, graph.Sqrt, graph.Log, graph.Log1p, graph.Lgamma, graph.Polygamma, graph.Pow:
				a, b = g.Shift(g.Square(a), 0.5), g.Apply(graph.Sin, b)
			case graph.Exp, graph.Expm1, graph.Mul, graph.Guard:
				a = g.Scale(2, g.Apply(graph.Tanh, a))
			}
		}
		var n graph.Node
		switch {
		case op == graph.Sum:
			n = g.Sum(graph.Term{Scale: 1, Node: a}, graph.Term{Scale: rng.NormFloat64(), Node: b}, graph.Term{Scale: -1, Node: inputs[rng.IntN(len(inputs))]})
		case op == graph.If:
			n = g.Apply(op, g.Apply(graph.Less, pick(), g.Const(rng.NormFloat64())), a, b)
		case op >= graph.Less: // against a number that no value ties with
			n = g.Apply(op, a, g.Const(rng.NormFloat64()))
		case op >= graph.Mul:
			n = g.Apply(op, a, b)
		case op == graph.Floor:
			n = g.Apply(op, g.Shift(a, rng.Float64()))
		default:
			n = g.Apply(op, a)
		}
		pool = append(pool, n)
	}
	return g.Add(pool[len(pool)-1], g.Scale(0.5, pick()))
}

// Normals returns count standard normal draws.
func Normals(rng *rand.Rand, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

// Near reports whether two numbers agree to a tolerance that is relative above 1. NaN is near NaN.
func Near(a, b, tolerance float64) bool {
	return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= tolerance*max(1, min(math.Abs(a), math.Abs(b)))
}
