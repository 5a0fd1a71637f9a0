// Package countsum sums functions over all the counts, in a time that doesn't grow with the counts that matter.
package countsum

import (
	"math"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

const (
	// negligible is how far below the peak, on the log scale, the terms are left out.
	negligible = 34
	// farthest is the last count that is summed. A distribution that reaches past it is taken to diverge.
	farthest = 1e13
	// narrowPeak is the centre² / variance from which a peak is too narrow for the rule.
	narrowPeak = 80
)

// Sum is the logarithm of a sum, with its derivatives in the family's log rate and its shape.
type Sum struct{ Log, InLogRate, InShape float64 }

// rule has nodes, the logarithms of their factorials, and how many counts each stands for.
type rule struct {
	nodes, logFactorials, spans []float64
	loop                        *kernel.Loop
	columns                     [][]float64
	uniforms, totals            []float64
}

// total sums exp(a × y + b × carrier + c) over the first count nodes. It also gives the means of y and of a statistic.
func (r *rule) total(count int, a, b, c float64, carrier, statistic []float64) (total, mean, ofStatistic float64) {
	r.uniforms, r.columns = append(r.uniforms[:0], a, b, c), append(r.columns[:0], r.nodes, r.spans, carrier, statistic)
	r.loop.Run(count, r.columns, r.uniforms, nil, r.totals)
	return r.totals[0], r.totals[1] / r.totals[0], r.totals[2] / r.totals[0]
}

// newRule returns the trapezoid rule in k after the substitution y(k), which starts as y = k and bends smoothly to a geometric
// progression. So it is the sum itself over the first counts, and past them, where the terms are smooth, sum, integral and rule agree to rounding.
func newRule(c *kernel.Compiler) (r rule) {
	const bend, bendWidth, growth = 36.0, 4.5, 0.07
	for k, y := 0.0, 0.0; y < farthest; k++ {
		z, geometric := (k-bend)/bendWidth, bend*math.Exp(growth*(k-bend))
		share, slope := graph.Compute(graph.Phi, 0, z, 0, 0), math.Exp(-z*z/2)/(bendWidth*math.Sqrt(2*math.Pi))
		if k == 0 {
			share, slope = 0, 0
		}
		y = k + share*(geometric-k)
		r.nodes, r.logFactorials = append(r.nodes, y), append(r.logFactorials, logFactorial(y))
		r.spans = append(r.spans, 1+slope*(geometric-k)+share*(growth*geometric-1))
	}
	g := graph.New()
	at, u := g.Inputs(graph.Data, 4), g.Inputs(graph.Param, 3)
	term := g.Mul(at[1], g.Exp(g.Add(g.Mul(u[0], at[0]), g.Mul(u[1], at[2]), u[2])))
	r.loop = c.Loop(kernel.LoopSpec{Graph: g, Columns: at, Uniforms: u, Sums: []graph.Node{term, g.Mul(term, at[0]), g.Mul(term, at[3])}})
	r.totals = make([]float64, 3)
	return r
}

func logFactorial(y float64) float64 { return lgamma(y + 1) }

func lgamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}
