package loss

import (
	"fmt"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/model"
	"genbayes/internal/target"
)

func needsNormaliser(m *model.Model) string {
	switch {
	case m.LogP == graph.None:
		return needsDensity
	case m.Stated != nil:
		return ""
	case !m.Discrete():
		return "the normalising constant, which can't be summed for continuous data unless the model uses ~"
	}
	states := 1.0
	for _, x := range m.Data {
		if x.Domain.Finite() {
			states *= float64(x.Domain.States())
		} else {
			states *= 2 * shortestRange
		}
	}
	if states > mostCells {
		return fmt.Sprintf("the normalising constant, which is a sum over too many states for %d coordinates", len(m.Data))
	}
	return ""
}

// newLikelihood builds the negative log likelihood.
func newLikelihood(s Setup) (target.Loss, error) {
	m := s.Model
	observed := NewSum(s, m.Graph.Neg(m.LogP))
	if m.Stated != nil {
		return observed, nil
	}
	all := make([]int, len(m.Data))
	for j := range all {
		all[j] = j
	}
	constant := newNormaliser(s, m.LogP, all, 1)
	if constant == nil {
		return nil, tooManyStates(s)
	}
	return &Normalised{observed, []*Normaliser{constant}, make([]float64, len(m.Params))}, nil
}

func tooManyStates(s Setup) error {
	return fault.New(fault.Loss, "The %s loss must sum over the states of the data, and this table needs too many of them. %s",
		s.Options.Kind, Alternatives(s.Model, s.Options.Kind))
}
