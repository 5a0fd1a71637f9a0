package estimate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
)

// A standard error needs this many independent estimates.
const fewestEstimates = 32

// Evaluate returns an unbiased estimate of the loss and then of its gradient, from
// at least that many fresh draws for each row, and the standard error of each number.
func (l *Loss) Evaluate(c *kernel.Compiler, theta []float64, simulations int, rng *rand.Rand) (estimate, standardError []float64) {
	g := l.Graph
	estimate, standardError = make([]float64, 1+len(theta)), make([]float64, 1+len(theta))
	for _, t := range l.Terms {
		// A term whose rows have merged gets as many draws as they would have had.
		times := len(t.RowOf) / len(t.Weights)
		lines, weight := times*len(t.Weights), g.Input(graph.Data)
		columns := append(t.Repeat(times), make([]float64, lines))
		for line := range lines {
			columns[len(columns)-1][line] = t.Weights[line/times] / float64(times)
		}
		sums := append([]node{t.Value}, t.Gradient(g, l.Params)...)
		for i, n := range sums {
			sums[i] = g.Apply(graph.Guard, weight, n)
		}
		loop := c.Loop(kernel.LoopSpec{Graph: g, Columns: slices.Concat(t.Inputs, t.VariableNodes(), []node{weight}), Uniforms: l.Params, Sums: sums})
		drawer, one := NewDrawer(c, g, l.Params, t.Inputs, t.Variables, lines), make([]float64, len(sums))
		repeats := 1
		if t.Draws > 0 {
			repeats = max(fewestEstimates, simulations/t.Draws)
		}
		mean, squares := make([]float64, len(sums)), make([]float64, len(sums))
		for done := range repeats {
			for k := range t.Variables {
				drawer.FillOne(k, theta, columns[:len(columns)-1], lines, rng)
			}
			loop.Run(lines, columns, theta, nil, one)
			for i, value := range one {
				gap := value - mean[i]
				mean[i] += gap / float64(done+1)
				squares[i] += gap * (value - mean[i])
			}
		}
		floats.Add(estimate, mean)
		floats.AddScaled(standardError, 1/float64(repeats)/float64(max(repeats-1, 1)), squares)
	}
	for i, variance := range standardError {
		standardError[i] = math.Sqrt(variance)
	}
	return estimate, standardError
}
