package loss

import (
	"fmt"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

// Likelihood names the loss of ordinary Bayes.
const Likelihood = "likelihood"

func likelihood() Kind {
	return Kind{
		Choice: spec.Choice{Name: Likelihood, Title: "Likelihood",
			About: "Standard Bayes at a learning rate of 1. Best when the model is right; outliers can pull it far."},
		Needs: needsNormaliser, Build: newLikelihood, LogScore: true, Falls: fallsIfContinuous,
		NeedsForQuadratic: func(m *model.Model) string {
			if !hasConstant(m) || m.Graph.Degree(m.LogP) > 2 {
				return needsQuadraticLoss
			}
			return ""
		},
	}
}

// hasConstant reports whether a model's LogP needs no further term that moves with the parameters.
func hasConstant(m *model.Model) bool { return m.Stated != nil || m.Normalised }

// fallsIfContinuous is for losses of the density itself: a density can be infinite, and a probability can't.
func fallsIfContinuous(m *model.Model) Fall {
	if m.Discrete() {
		return Bounded
	}
	return Falls
}

func needsNormaliser(m *model.Model) string {
	switch {
	case m.LogP == graph.None:
		return needsDensity
	case hasConstant(m):
		return ""
	}
	return needsFewStates(m)
}

func needsFewStates(m *model.Model) string {
	switch {
	case !m.Discrete() && m.UnknownMass() != "":
		return "the normalising constant, and here " + m.UnknownMass()
	case !m.Discrete():
		return "the normalising constant, which can't be summed for continuous data unless the model uses ~"
	case countStates(m) > mostCells:
		return fmt.Sprintf("the normalising constant, which is a sum over too many states for %d coordinates", len(m.Data))
	}
	return ""
}

// countStates counts a discrete model's states, taking the shortest range of each endless coordinate.
func countStates(m *model.Model) float64 {
	states := 1.0
	for _, x := range m.Data {
		if x.Domain.Finite() {
			states *= float64(x.Domain.States())
		} else {
			states *= 2 * shortestRange
		}
	}
	return states
}

// newLikelihood builds the negative log likelihood.
func newLikelihood(s Setup) (target.Loss, error) {
	m := s.Model
	if hasConstant(m) {
		return NewSum(s, m.Graph.Neg(m.LogP)), nil
	}
	if logRate, nu, ok := comPoissonForm(m); ok {
		return newComPoisson(s, logRate, nu, 0), nil
	}
	return newSummedLikelihood(s)
}

// newSummedLikelihood finds the constant by a sum over the states.
func newSummedLikelihood(s Setup) (target.Loss, error) {
	m := s.Model
	all := make([]int, len(m.Data))
	for j := range all {
		all[j] = j
	}
	constant := newNormaliser(s, m.LogP, all, 1)
	if constant == nil {
		return nil, tooManyStates(s)
	}
	return &Normalised{NewSum(s, m.Graph.Neg(m.LogP)), []*Normaliser{constant}, make([]float64, len(m.Params))}, nil
}

func tooManyStates(s Setup) error {
	return fault.New(fault.Loss, "The %s loss must sum over the states of the data, and this table needs too many of them. %s",
		s.Options.Kind, Alternatives(s.Model, s.Options.Kind))
}
