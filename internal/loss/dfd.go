package loss

import (
	"math"

	"genbayes/internal/graph"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

func dfd() Kind {
	return Kind{
		Choice: spec.Choice{Name: "dfd", Title: "Discrete Fisher divergence",
			About: "Compares neighbouring states, so it needs no normalising constant. Linear in the rows."},
		Needs: needsDiscreteDensity, Build: newDFD, Local: true,
		Falls: func(*model.Model) Fall { return FallsExponentially },
	}
}

// newDFD builds the discrete Fisher divergence of Matsubara, Knoblauch, Briol and
// Oates (2023): for each coordinate, (p(x⁻) / p(x))² − 2 p(x) / p(x⁺).
func newDFD(s Setup) (target.Loss, error) {
	g := s.Model.Graph
	n := newNeighbours(s.Model)
	terms := make([]graph.Node, len(s.Model.Data))
	for j, x := range s.Model.Data {
		up := g.Exp(g.Neg(n.logRatioUp(x)))
		var downSquared graph.Node
		if twoStates(x) {
			downSquared = g.Square(g.Apply(graph.Recip, up)) // the states above and below are the same one
		} else {
			exists, logRatio := n.logRatioDown(x)
			downSquared = g.Mul(exists, g.Exp(g.Scale(2, logRatio)))
		}
		terms[j] = g.Sub(downSquared, g.Scale(2, up))
	}
	return NewSum(s, terms...), nil
}

// neighbours compares a row's probability with those one state away. Finite domains wrap around.
type neighbours struct {
	g      *graph.Graph
	differ *graph.Differ
}

func newNeighbours(m *model.Model) neighbours {
	return neighbours{m.Graph, graph.NewDiffer(m.Graph, m.LogP)}
}

func twoStates(x model.Scalar) bool { return x.Domain.Finite() && x.Domain.States() == 2 }

// moved returns a coordinate one state up (direction 1) or down (−1).
func (n neighbours) moved(x model.Scalar, direction float64) graph.Node {
	g, d := n.g, x.Domain
	if twoStates(x) {
		return g.Shift(g.Neg(x.Node), d.Lo+d.Hi)
	}
	next := g.Shift(x.Node, direction)
	if !d.Finite() {
		return next
	}
	last, first := d.Hi, d.Lo
	if direction < 0 {
		last, first = first, last
	}
	return g.Apply(graph.If, g.Apply(graph.Equal, x.Node, g.Const(last)), g.Const(first), next)
}

// logRatioUp returns log p(x⁺) − log p(x).
func (n neighbours) logRatioUp(x model.Scalar) graph.Node {
	return n.differ.Difference(x.Node, x.Node, n.moved(x, 1))
}

// logRatioDown returns log p(x⁻) − log p(x), and whether there is a state below. Where
// there is none the ratio is some finite number, so that multiplying by exists gives 0.
func (n neighbours) logRatioDown(x model.Scalar) (exists, logRatio graph.Node) {
	g, below := n.g, n.moved(x, -1)
	if x.Domain.Finite() || math.IsInf(x.Domain.Lo, 0) {
		return graph.One, n.differ.Difference(x.Node, x.Node, below)
	}
	lowest := g.Const(x.Domain.Lo)
	below = g.Apply(graph.Max, below, lowest)
	return g.Apply(graph.Less, lowest, x.Node), g.Neg(n.differ.Difference(x.Node, below, g.Shift(below, 1)))
}
