package estimate

import (
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
)

// Variable is one of the random numbers behind a draw.
type Variable struct {
	Node graph.Node
	Law  model.Distribution
	// Quantile is set where the law is a standard one. Any other law may use the parameters, the
	// row and earlier variables, and is differentiated through its density: the score function.
	Quantile Quantile
}

// Simulator is one draw of the row, as a function of variables of its own.
type Simulator struct {
	Variables []Variable
	Draws     []node
	// Jumps says that the parameters move a threshold on a random number.
	Jumps bool
}

// CanSimulate reports whether a model has a simulator or ~ statements.
func CanSimulate(m *model.Model) bool { return m.Draws != nil || m.Stated != nil }

// NewSimulator returns a draw that is independent of all earlier ones.
func NewSimulator(m *model.Model) Simulator {
	g := m.Graph
	var s Simulator
	var old, drawn []node
	add := func(x model.Scalar) {
		law := model.Distribution{Family: x.Distribution.Family, Args: g.Substitute(x.Distribution.Args, old, drawn)}
		v := Variable{Node: g.Input(graph.Noise), Law: law}
		draw := v.Node
		if noise, path, ok := law.Pathwise(g); ok {
			v, draw = Variable{noise.Node, noise.Distribution, quantiles[noise.Distribution.Name]}, path
		}
		s.Variables, old, drawn = append(s.Variables, v), append(old, x.Node), append(drawn, draw)
	}
	draws := m.Draws
	for _, noise := range m.Noise {
		add(noise)
	}
	if draws == nil {
		draws = model.Nodes(m.Data)
		for _, j := range m.Stated {
			add(m.Data[j])
		}
	}
	s.Draws = g.Substitute(draws, old, drawn)
	roots := slices.Clone(s.Draws)
	for _, v := range s.Variables {
		roots = append(roots, v.Law.Args...)
	}
	s.Jumps = slices.ContainsFunc(g.Order(roots, nil), func(n node) bool { return jumps(g, n) })
	return s
}

func isStep(op graph.Op) bool {
	return op == graph.Less || op == graph.LessEqual || op == graph.Equal || op == graph.Floor
}

func jumps(g *graph.Graph, n node) bool {
	const both = graph.Param | graph.Noise
	return isStep(g.Op(n)) && g.Deps(n)&both == both
}

// LogP returns the model's log density at the draw.
func (s Simulator) LogP(m *model.Model) node {
	return m.Graph.Substitute([]node{m.LogP}, model.Nodes(m.Data), s.Draws)[0]
}

// Repeat returns the term's columns with each row that many times in a run, and an empty column for each variable.
func (t Term) Repeat(times int) [][]float64 {
	columns := kernel.NewColumns(len(t.Inputs)+len(t.Variables), len(t.Weights)*times)
	for k, values := range t.Columns {
		for line := range columns[k] {
			columns[k][line] = values[line/times]
		}
	}
	return columns
}
