package loss

import (
	"math"

	"genbayes/internal/graph"
	"genbayes/internal/model"
)

// hasNormalConditionals reports whether every coordinate is normal given the others,
// which it is if it ranges over the whole line and the log density is a quadratic in it.
func hasNormalConditionals(m *model.Model) bool {
	g := m.Graph
	order := g.Order([]graph.Node{m.LogP}, func(n graph.Node) bool { return g.Deps(n)&graph.Data == 0 })
	for _, x := range m.Data {
		wholeLine := math.IsInf(x.Domain.Lo, -1) && math.IsInf(x.Domain.Hi, 1)
		if !wholeLine || degreeIn(g, order, x.Node) != 2 {
			return false
		}
	}
	return true
}

// degreeIn returns the degree, as a polynomial in x, of the last node of order.
func degreeIn(g *graph.Graph, order []graph.Node, x graph.Node) (degree int) {
	var degrees graph.Map[int]
	for _, n := range order {
		op, args := g.Op(n), g.Args(n)
		degree = 0
		for _, arg := range args {
			degree = max(degree, degrees.At(arg))
		}
		switch {
		case n == x:
			degree = 1
		case degree == 0:
			continue
		case op == graph.Mul || op == graph.Guard:
			degree = degrees.At(args[0]) + degrees.At(args[1])
		case op != graph.Sum && op != graph.Hold && (op != graph.If || degrees.Has(args[0])):
			return graph.NotPolynomial
		}
		degrees.Set(n, degree)
	}
	return degree
}

// normalConditionals returns minus the log density of each coordinate given the others. A normal's
// precision is minus the derivative of its score, and its distance from the mean is score / precision.
func normalConditionals(m *model.Model) []graph.Node {
	g := m.Graph
	terms := make([]graph.Node, len(m.Data))
	for j, l := range straighten(m) {
		precision := g.Neg(l.derivative(g, l.score))
		twice := g.Sub(g.Div(g.Square(l.score), precision), g.Log(precision))
		terms[j] = g.Scale(0.5, g.Shift(twice, math.Log(2*math.Pi)))
	}
	return terms
}
