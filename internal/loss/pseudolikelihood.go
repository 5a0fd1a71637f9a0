package loss

import (
	"genbayes/internal/graph"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

func pseudoLikelihood() Kind {
	return Kind{
		Choice: spec.Choice{Name: "pseudo-likelihood", Title: "Pseudo-likelihood",
			About: "Scores each coordinate given the rest. Steady on binary and ordinal data."},
		Needs: needsConditionals, Build: newPseudoLikelihood, LogScore: true,
	}
}

func needsConditionals(m *model.Model) string {
	if m.LogP == graph.None || !m.Continuous() || len(m.Data) == 1 {
		return needsDiscreteDensity(m)
	}
	if !hasNormalConditionals(m) {
		return "discrete data, or continuous coordinates that are each normal given the others"
	}
	return ""
}

// Up to this many states, a coordinate's conditional probability is written out in the graph.
const fewStates = 10

// newPseudoLikelihood builds Besag's loss: minus the log probability of each coordinate given the rest.
func newPseudoLikelihood(s Setup) (target.Loss, error) {
	if s.Model.Continuous() {
		return NewSum(s, normalConditionals(s.Model)...), nil
	}
	g, n := s.Model.Graph, newNeighbours(s.Model)
	var terms []graph.Node
	var constants []*Normaliser
	for j, x := range s.Model.Data {
		// Any state that has mass will do as the one to measure from.
		from := func(state graph.Node) graph.Node {
			return n.differ.Difference(x.Node, g.Const(s.Table.Columns[j][0]), state)
		}
		switch d := x.Domain; {
		case twoStates(x):
			terms = append(terms, g.Apply(graph.Log1pExp, n.logRatioUp(x)))
		case d.Finite() && d.States() <= fewStates:
			var logs []graph.Node
			for state := d.Lo; state <= d.Hi; state++ {
				logs = append(logs, from(g.Const(state)))
			}
			terms = append(terms, g.Sub(logOfSum(g, logs), from(x.Node)))
		default:
			conditional := from(x.Node)
			constant := newNormaliser(s, conditional, []int{j}, len(s.Model.Data))
			if constant == nil {
				return nil, tooManyStates(s)
			}
			terms, constants = append(terms, g.Neg(conditional)), append(constants, constant)
		}
	}
	if constants == nil {
		return NewSum(s, terms...), nil
	}
	return &Normalised{NewSum(s, terms...), constants, make([]float64, len(s.Model.Params))}, nil
}

// logOfSum returns log Σ exp(logs), measured from the largest so that nothing overflows.
func logOfSum(g *graph.Graph, logs []graph.Node) graph.Node {
	peak, shares := largest(g, logs), make([]graph.Node, len(logs))
	for i, term := range logs {
		shares[i] = g.Exp(g.Sub(term, peak))
	}
	return g.Add(peak, g.Log(g.Add(shares...)))
}
