package loss

import (
	"cmp"
	"math"
	"math/rand/v2"

	"genbayes/internal/estimate"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

const defaultPower = 0.5

func beta() Kind {
	return Kind{
		Choice: spec.Choice{Name: "beta", Title: "β-divergence",
			About:   "Like the likelihood, but rows that the model finds improbable count for less.",
			Options: []spec.Option{{Key: "power", Title: "Power", Default: "0.5"}, {Key: "lengthScale", Title: "Unit of the density", Default: "1"}, simulationsOption}},
		Needs: needsIntegral, Check: checkBeta, Build: newBeta, Falls: fallsIfContinuous, RowWeights: betaWeights, Unit: betaUnit,
		Defaults: func(s Setup) spec.Loss {
			s.Options.Power = cmp.Or(s.Options.Power, defaultPower)
			return s.Options
		},
		Estimator: &Estimator{
			Exact: func(m *model.Model) bool {
				_, closed := estimate.ClosedBeta(m, defaultPower)
				return closed || sumsOverStates(m)
			},
			Expectations: betaExpectations,
			Store: func(s Setup, blocks int, rng *rand.Rand) *estimate.Stored {
				return estimate.StoreBeta(s.Compiler, perUnit(s), s.Table, s.Options.Power, s.Options.Simulations, blocks, rng)
			},
		},
	}
}

func needsIntegral(m *model.Model) string {
	if m.LogP == graph.None || m.Stated != nil {
		return needsNormaliser(m)
	}
	return needsFewStates(m)
}

func checkBeta(m *model.Model, o spec.Loss) error {
	if o.Simulations > 0 && m.Stated == nil {
		return fault.New(fault.Loss, "loss.simulations needs draws from the model, and a logp model gives none. Remove it, or write the model with ~ statements.")
	}
	if o.LengthScale != 0 && !m.Continuous() {
		return fault.New(fault.Loss, "A probability has no unit, so loss.lengthScale has no meaning for discrete data under the beta loss. Remove it.")
	}
	return nil
}

// typicalSpread is the geometric mean of the spreads of the data's coordinates.
func typicalSpread(m *model.Model) float64 {
	mean := 1.0
	for _, x := range m.Data {
		_, spread := m.CentreAndSpread(x)
		mean *= math.Pow(spread, 1/float64(len(m.Data)))
	}
	return mean
}

// logVolume is the log of the volume per which the density is taken.
func logVolume(s Setup) float64 {
	return float64(len(s.Model.Data)) * math.Log(cmp.Or(s.Options.LengthScale, 1))
}

// perUnit returns the model with its density taken per that volume.
func perUnit(s Setup) *model.Model {
	m := *s.Model
	m.LogP = m.Graph.Shift(m.LogP, logVolume(s))
	return &m
}

func betaUnit(s Setup) float64 {
	if !s.Model.Continuous() {
		return 1
	}
	return math.Exp(s.Options.Power * (logVolume(s) - float64(len(s.Model.Data))*math.Log(typicalSpread(s.Model))))
}

func betaExpectations(s Setup) *estimate.Loss {
	return estimate.NewBeta(perUnit(s), s.Table, s.Options.Power)
}

// newBeta builds the β-divergence of Basu, Harris, Hjort and Jones (1998): ∫ p^(1+power) − (1 + 1/power) p(x)^power.
func newBeta(s Setup) (target.Loss, error) {
	m := s.Model
	if term, ok := estimate.ClosedBeta(m, s.Options.Power); ok {
		return NewSum(s, m.Graph.Scale(math.Exp(s.Options.Power*logVolume(s)), term)), nil
	}
	if logRate, nu, ok := comPoissonForm(m); ok {
		return newComPoisson(s, logRate, nu, s.Options.Power), nil
	}
	if m.Stated != nil && len(m.Data) == 1 && m.Discrete() {
		if powers := newCountPowers(s); powers != nil {
			return powers, nil
		}
		return newCountBeta(s), nil
	}
	if !sumsOverStates(m) {
		return fix(s, betaExpectations(s)), nil
	}
	summed, err := newSummedBeta(s)
	if err != nil && m.Stated != nil && s.Options.Simulations > 0 {
		return fix(s, betaExpectations(s)), nil
	}
	return summed, err
}

// sumsOverStates reports whether the β-divergence's integral is summed: always where there are no
// draws to estimate it from, and otherwise for discrete data with few enough states.
func sumsOverStates(m *model.Model) bool {
	return m.Stated == nil || m.Discrete() && (len(m.Data) == 1 || countStates(m) <= cheapStates)
}

// substitute returns an expression at one value of a coordinate.
func substitute(g *graph.Graph, n graph.Node, x model.Scalar, value graph.Node) graph.Node {
	return g.Substitute([]graph.Node{n}, []graph.Node{x.Node}, []graph.Node{value})[0]
}
