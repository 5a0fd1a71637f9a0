package loss

import (
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

func ratioMatching() Kind {
	return Kind{
		Choice: spec.Choice{Name: "ratio-matching", Title: "Ratio matching",
			About: "For binary and spin data. Scores each coordinate given the rest by squared error, so no row can pull it far."},
		Needs: needsTwoStates, Build: newRatioMatching, Local: true,
	}
}

func needsTwoStates(m *model.Model) string {
	if m.LogP != graph.None && slices.ContainsFunc(m.Data, func(x model.Scalar) bool { return !x.Domain.Discrete() || !twoStates(x) }) {
		return "data of two values, such as binary or spin"
	}
	return needsDiscreteDensity(m)
}

// newRatioMatching builds the loss of Hyvärinen (2007): for each coordinate, (1 + p(x) / p(x⁺))⁻².
func newRatioMatching(s Setup) (target.Loss, error) {
	g, n := s.Model.Graph, newNeighbours(s.Model)
	terms := make([]graph.Node, len(s.Model.Data))
	for j, x := range s.Model.Data {
		terms[j] = g.Square(g.Apply(graph.InvLogit, n.logRatioUp(x)))
	}
	return NewSum(s, terms...), nil
}
