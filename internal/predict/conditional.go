package predict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/domain"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
)

const (
	// conditionalPoints is the size of the grid over which a wide coordinate's conditional density is summed.
	conditionalPoints = 128
	// countMargin is how far that grid goes past the counts that were seen, at the least.
	countMargin = 10
)

// Conditional is one coordinate's distribution, given the rest of its row.
type Conditional struct {
	// A normal one has no states, and formula gives its mean and variance. Otherwise that gives the log odds of a state.
	states  []float64
	formula *formula
}

// NewConditionals takes a model with a density, and the observed columns of its Row.
func NewConditionals(c *kernel.Compiler, m *model.Model, columns [][]float64) []Conditional {
	g, differ, state := m.Graph, graph.NewDiffer(m.Graph, m.LogP), m.Graph.Input(graph.Param)
	in := NewSimulator(c, m).inputs(m.Row(), append(model.Nodes(m.Params), state))
	all := make([]Conditional, len(m.Data))
	for j, x := range m.Data {
		if x.Domain == domain.Real {
			slope := g.Gradient(m.LogP, []graph.Node{x.Node})[0]
			curvature := g.Gradient(slope, []graph.Node{x.Node})[0]
			if curvature != graph.Zero && !slices.Contains(g.InputsUnder(graph.Data, curvature), x.Node) {
				variance := g.Neg(g.Div(graph.One, curvature))
				all[j].formula = in.compile([]graph.Node{g.Add(x.Node, g.Mul(slope, variance)), variance})
				continue
			}
		}
		all[j] = Conditional{statesAround(x.Domain, columns[j]), in.compile([]graph.Node{differ.Difference(x.Node, x.Node, state)})}
	}
	return all
}

// statesAround lists all of a small domain, or else an even grid from well below what was seen to well above.
func statesAround(d domain.Domain, seen []float64) (states []float64) {
	lo, hi := d.Lo, d.Hi
	if !d.Finite() || d.Discrete() && d.States() > conditionalPoints {
		seen = slices.DeleteFunc(slices.Clone(seen), math.IsNaN)
		margin := max((floats.Max(seen)-floats.Min(seen))/2, countMargin*d.Step)
		if d.Discrete() {
			margin = math.Ceil(margin)
		}
		lo, hi = max(lo, floats.Min(seen)-margin), min(hi, floats.Max(seen)+margin)
	}
	step := (hi - lo) / conditionalPoints
	first := lo + step/2
	if d.Discrete() {
		first, step = lo, math.Ceil(step/d.Step)*d.Step
	}
	for k := 0.0; k <= conditionalPoints && first+k*step <= hi; k++ {
		states = append(states, first+k*step)
	}
	return states
}

// States counts the evaluations that a row takes.
func (c Conditional) States() int { return max(1, len(c.states)) }

// Moments writes each row's conditional mean and variance.
func (c Conditional) Moments(theta []float64, columns [][]float64, means, variances []float64) {
	rows, uniforms := len(means), append(slices.Clip(theta), 0)
	if c.states == nil {
		c.formula.run(rows, columns, uniforms, [][]float64{means, variances}, nil)
		return
	}
	logOdds, masses := kernel.NewColumns(len(c.states), rows), make([]float64, len(c.states))
	for k, state := range c.states {
		uniforms[len(theta)] = state
		c.formula.run(rows, columns, uniforms, logOdds[k:k+1], nil)
	}
	for i := range rows {
		for k := range masses {
			masses[k] = logOdds[k][i]
		}
		peak := highest(masses)
		var total, sum, squares float64
		for k, log := range masses {
			mass, x := math.Exp(log-peak), c.states[k]-c.states[0]
			total, sum, squares = total+mass, sum+mass*x, squares+mass*x*x
		}
		means[i], variances[i] = c.states[0]+sum/total, squares/total-(sum/total)*(sum/total)
	}
}
