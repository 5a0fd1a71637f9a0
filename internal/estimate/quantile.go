package estimate

import (
	"math"

	"genbayes/internal/graph"
)

// Tail is the mass that is cut from each end of a variable that has a quantile function.
const Tail = 0.5e-12

// Quantile is a quantile function as a graph, so that kernels turn uniform numbers into noise.
type Quantile func(g *graph.Graph, p node) node

// Cut returns the quantile at u, where 0 and 1 are the places at which the tails are cut.
func (q Quantile) Cut(g *graph.Graph, u node) node {
	return q(g, g.Apply(graph.Hold, g.Shift(g.Scale(1-2*Tail, u), Tail)))
}

// quantiles has the standard members of families.
var quantiles = map[string]Quantile{
	"normal":      normalQuantile,
	"uniform":     func(_ *graph.Graph, p node) node { return p },
	"exponential": func(g *graph.Graph, p node) node { return g.Neg(g.Apply(graph.Log1p, g.Neg(p))) },
	"logistic":    func(g *graph.Graph, p node) node { return g.Log(g.Div(p, g.Sub(graph.One, p))) },
	"cauchy": func(g *graph.Graph, p node) node {
		angle := g.Scale(math.Pi, nearerTail(g, p))
		return signed(g, p, g.Div(g.Apply(graph.Cos, angle), g.Apply(graph.Sin, angle)))
	},
	"double_exponential": func(g *graph.Graph, p node) node { return signed(g, p, g.Neg(g.Log(g.Scale(2, nearerTail(g, p))))) },
}

func nearerTail(g *graph.Graph, p node) node { return g.Apply(graph.Min, p, g.Sub(graph.One, p)) }

// signed gives a distance from the median the sign that it has at p.
func signed(g *graph.Graph, p, distance node) node {
	return g.Apply(graph.If, g.Apply(graph.Less, p, g.Const(0.5)), g.Neg(distance), distance)
}

// The rational functions of Wichura's algorithm AS 241 (1988), lowest power first. The
// second is meant for tails down to 1e-11, and still has ten digits where they are cut.
var (
	normalCentre = [2][]float64{
		{3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125, 45921.953931549871457, 67265.770927008700853, 33430.575583588128105, 2509.0809287301226727},
		{1, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077, 21213.794301586595867, 39307.89580009271061, 28729.085735721942674, 5226.495278852854561},
	}
	normalTail = [2][]float64{
		{1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055, 3.64784832476320460504, 1.27045825245236838258, 0.24178072517745061177, 0.0227238449892691845833, 7.7454501427834140764e-4},
		{1, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455, 0.14810397642748007459, 0.0151986665636164571966, 5.475938084995344946e-4, 1.05075007164441684324e-9},
	}
)

func normalQuantile(g *graph.Graph, p node) node {
	polynomial := func(x node, factors []float64) node {
		x, value := g.Apply(graph.Hold, x), graph.Zero
		for i := len(factors) - 1; i >= 0; i-- {
			value = g.Shift(g.Mul(value, x), factors[i])
		}
		return value
	}
	q := g.Shift(p, -0.5)
	near, far := g.Shift(g.Neg(g.Square(q)), 0.180625), g.Shift(g.Apply(graph.Sqrt, g.Neg(g.Log(nearerTail(g, p)))), -1.6)
	central := g.Apply(graph.LessEqual, graph.Zero, near)
	return g.Div(
		g.Apply(graph.If, central, g.Mul(q, polynomial(near, normalCentre[0])), signed(g, p, polynomial(far, normalTail[0]))),
		g.Apply(graph.If, central, polynomial(near, normalCentre[1]), polynomial(far, normalTail[1])))
}
