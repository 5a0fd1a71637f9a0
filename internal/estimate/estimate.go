// Package estimate writes losses as expectations over a model's draws, and estimates them: without
// bias for zig-zag, from fixed random numbers for minimisers, and as pseudo-marginal samplers do.
package estimate

import (
	"slices"

	"genbayes/internal/enclose"
	"genbayes/internal/graph"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/model"
)

type node = graph.Node

// Loss is a sum of terms.
type Loss struct {
	Graph  *graph.Graph
	Params []node
	Terms  []Term
	// Joined, where it isn't nil, has the expected gradient of all the terms together.
	Joined *Term
	// Jumps says that a draw can jump as the parameters move, so that no gradient of it is unbiased.
	Jumps bool

	weights []float64
}

// Term is the weighted sum, over the rows of its own table, of the expectation of Value over Variables.
type Term struct {
	rowsum.Table
	// RowOf gives the row here of each row of the table that the term was made from.
	RowOf     []int32
	Value     node
	Variables []Variable
	// Draws is how many of the model's draws one Value uses.
	Draws int
	// Partners, if it has inputs, is a table from which Value takes a second row at random.
	Partners rowsum.Table
	// Leading counts the first few variables, where those set the gradient's size,
	// and the others and the row only move a factor that is bounded.
	Leading int

	// The derivative of Value is Σ seeds[i] × the derivative of roots[i]. Limits are known for the seeds.
	roots, seeds []node
	Limits       []enclose.Limit
}

// NewTerm returns a term on the columns of table that it uses, with rows merged where those are equal.
func NewTerm(g *graph.Graph, table rowsum.Table, value node, variables ...Variable) Term {
	t := Term{Value: value, Variables: variables, roots: []node{value}, seeds: []node{graph.One}}
	var columns [][]float64
	used := g.InputsUnder(graph.Data, value, t.LogDensity(g))
	for i, input := range table.Inputs {
		if slices.Contains(used, input) {
			t.Inputs, columns = append(t.Inputs, input), append(columns, table.Columns[i])
		}
	}
	var cells rowsum.Cells
	t.RowOf = cells.Number(columns, len(table.Weights), len(table.Weights))
	t.Columns, t.Weights = cells.Columns, make([]float64, cells.Count())
	for i, row := range t.RowOf {
		t.Weights[row] += table.Weights[i]
	}
	if len(variables) > 0 && !slices.ContainsFunc(variables, func(v Variable) bool { return v.Quantile == nil && !v.Law.Support.Discrete() }) {
		t.Limits = []enclose.Limit{probability(g.Exp(t.LogDensity(g)))}
	}
	return t
}

// probability states that a node is between 0 and 1, which a Taylor model over many states doesn't show.
func probability(n node) enclose.Limit {
	return enclose.Limit{Node: n, Range: func(*enclose.Encloser) enclose.Range { return enclose.Range{Lo: graph.Zero, Hi: graph.One} }}
}

// LogDensity returns the joint log density of the variables that have no quantile function.
func (t Term) LogDensity(g *graph.Graph) node {
	total := graph.Zero
	for _, v := range t.Variables {
		if v.Quantile == nil {
			total = g.Add(total, v.Law.LogDensity(g, v.Node))
		}
	}
	return total
}

// chain adds the score function's part to the pathwise derivative. It is 0 where no law uses a parameter.
func (t Term) chain(g *graph.Graph) (roots, seeds []node) {
	return append(slices.Clone(t.roots), t.LogDensity(g)), append(slices.Clone(t.seeds), t.Value)
}

// Gradient returns an unbiased estimate, from one value of the variables, of a row's gradient.
func (t Term) Gradient(g *graph.Graph, params []node) []node {
	roots, seeds := t.chain(g)
	return g.Pullback(roots, seeds, params)
}

// Slope is Gradient in one direction. Its form keeps the seeds whole, which makes for tight bounds.
func (t Term) Slope(g *graph.Graph, params, direction []node) node {
	roots, seeds := t.chain(g)
	parts := g.Directional(roots, params, direction)
	for i, seed := range seeds {
		parts[i] = g.Mul(seed, parts[i])
	}
	return g.Add(parts...)
}

// VariableNodes returns the nodes of the term's variables.
func (t Term) VariableNodes() []node {
	nodes := make([]node, len(t.Variables))
	for i, v := range t.Variables {
		nodes[i] = v.Node
	}
	return nodes
}

// NewKernelScore returns the loss whose rows are E k(U, U′) − 2 E k(U, x), for the model's draws U and U′.
func NewKernelScore(m *model.Model, table rowsum.Table, k Kernel) *Loss {
	g, first, second := m.Graph, NewSimulator(m), NewSimulator(m)
	term := func(factor float64, other []node, draws int, variables []Variable) Term {
		s := k.compare(g, first.Draws, other)
		t := NewTerm(g, table, g.Scale(factor, s.value), variables...)
		t.Draws, t.roots, t.seeds, t.Limits = draws, s.gaps, s.slopes, append(t.Limits, s.limits...)
		for i, seed := range t.seeds {
			t.seeds[i] = g.Scale(factor, seed)
		}
		return t
	}
	spread := term(1, second.Draws, 2, slices.Concat(first.Variables, second.Variables))
	l := &Loss{Graph: g, Params: model.Nodes(m.Params), Jumps: first.Jumps, weights: table.Weights,
		Terms: []Term{spread, term(-2, model.Nodes(m.Data), 1, first.Variables)}}
	if len(spread.Inputs) == 0 && spread.LogDensity(g) == graph.Zero {
		l.Joined = joinKernelScore(m, table, k, first, second)
	}
	return l
}

// joinKernelScore takes draws that are differentiated along their paths. U and U′ are exchangeable,
// so the gradient of E k(U, U′) is twice the part that comes through U, and both terms move with U alone.
func joinKernelScore(m *model.Model, table rowsum.Table, k Kernel, first, second Simulator) *Term {
	g := m.Graph
	spread, fit := k.compare(g, first.Draws, second.Draws), k.compare(g, first.Draws, model.Nodes(m.Data))
	t := NewTerm(g, table, g.Sub(spread.value, g.Scale(2, fit.value)), slices.Concat(first.Variables, second.Variables)...)
	t.Draws, t.Leading, t.Limits = 2, len(first.Variables), slices.Concat(spread.limits, fit.limits)
	t.roots, t.seeds = first.Draws, make([]node, len(first.Draws))
	for i := range t.seeds {
		t.seeds[i] = g.Scale(2*k.scale(), g.Sub(spread.slopes[i], fit.slopes[i]))
	}
	return &t
}

// NewBeta returns the β-divergence's loss, whose rows are E p(U)^power − (1 + 1/power) p(x)^power.
func NewBeta(m *model.Model, table rowsum.Table, power float64) *Loss {
	g, s := m.Graph, NewSimulator(m)
	integral := NewTerm(g, table, g.Exp(g.Scale(power, s.LogP(m))), s.Variables...)
	if integral.Draws = 1; m.Discrete() {
		integral.Limits = append(integral.Limits, probability(integral.Value))
	}
	return &Loss{Graph: g, Params: model.Nodes(m.Params), Jumps: s.Jumps, weights: table.Weights, Terms: []Term{integral, NewTerm(g, table, BetaFit(m, power))}}
}

// BetaFit returns the part of the β-divergence's loss that depends on the data.
func BetaFit(m *model.Model, power float64) node {
	g := m.Graph
	return g.Scale(-1-1/power, g.Exp(g.Scale(power, m.LogP)))
}
