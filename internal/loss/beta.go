package loss

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/estimate"
	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/model"
	"genbayes/internal/spec"
	"genbayes/internal/target"
)

const defaultPower = 0.5

func beta() Kind {
	return Kind{
		Choice: spec.Choice{Name: "beta", Title: "β-divergence",
			About:   "Like the likelihood, but rows that the model finds improbable count for less.",
			Options: []spec.Option{{Key: "power", Title: "Power", Default: "0.5"}, simulationsOption}},
		Needs: needsIntegral, Check: checkBeta, Build: newBeta, Falls: fallsIfContinuous,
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
				return estimate.StoreBeta(s.Compiler, s.Model, s.Table, s.Options.Power, s.Options.Simulations, blocks, rng)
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
	return nil
}

func betaExpectations(s Setup) *estimate.Loss {
	return estimate.NewBeta(s.Model, s.Table, s.Options.Power)
}

// newBeta builds the β-divergence of Basu, Harris, Hjort and Jones (1998): ∫ p^(1+power) − (1 + 1/power) p(x)^power.
func newBeta(s Setup) (target.Loss, error) {
	m := s.Model
	if term, ok := estimate.ClosedBeta(m, s.Options.Power); ok {
		return NewSum(s, term), nil
	}
	if m.Stated != nil && len(m.Data) == 1 && m.Discrete() {
		return newCountBeta(s), nil
	}
	if !sumsOverStates(m) {
		return fix(s, betaExpectations(s)), nil
	}
	if summed := newSummedBeta(s); summed != nil {
		return summed, nil
	}
	if m.Stated != nil && s.Options.Simulations > 0 {
		return fix(s, betaExpectations(s)), nil
	}
	return nil, tooManyStates(s)
}

// sumsOverStates reports whether the β-divergence's integral is summed: always where there are no
// draws to estimate it from, and otherwise for discrete data with few enough states.
func sumsOverStates(m *model.Model) bool {
	return m.Stated == nil || m.Discrete() && (len(m.Data) == 1 || countStates(m) <= cheapStates)
}

// summedBeta is the β-divergence of any discrete density whose states can be listed. With
// q for the unnormalised density, it needs the sums of q and of q^(1+power) in each context.
type summedBeta struct {
	power         float64
	logs          *rowsum.Sum // of q at the rows
	mass, powered *Normaliser
	inForce       []float64

	fits, slope    []float64 // by row, and by parameter
	integrals, own []float64 // by context
}

// newSummedBeta returns nil if there are too many states.
func newSummedBeta(s Setup) *summedBeta {
	m, all := s.Model, make([]int, len(s.Model.Data))
	for j := range all {
		all[j] = j
	}
	l := &summedBeta{power: s.Options.Power, logs: NewSum(s, m.LogP), inForce: s.Table.Weights,
		mass: newNormaliser(s, m.LogP, all, 2), powered: newNormaliser(s, m.Graph.Scale(1+s.Options.Power, m.LogP), all, 2)}
	if l.mass == nil || l.powered == nil {
		return nil
	}
	contexts := len(l.mass.weights)
	for context := range contexts {
		l.mass.weights[context], l.powered.weights[context] = 1, 1
	}
	l.fits, l.slope = make([]float64, len(l.inForce)), make([]float64, len(m.Params))
	l.integrals, l.own = make([]float64, contexts), make([]float64, contexts)
	return l
}

func (l *summedBeta) Weights() []float64 { return l.logs.Weights() }

func (l *summedBeta) Sides() float64 { return 1 }

func (l *summedBeta) Reweight(weights []float64) {
	if l.inForce = weights; weights == nil {
		l.inForce = l.Weights()
	}
}

// compute fills fits with p(x)^power and integrals with Σ p^(1+power). The levels are nil if a sum doesn't converge.
func (l *summedBeta) compute(theta []float64) (mass, powered *level) {
	if mass, powered = l.mass.converge(theta), l.powered.converge(theta); mass == nil || powered == nil {
		return nil, nil
	}
	for context, logMass := range l.mass.logTotals {
		l.integrals[context] = math.Exp(l.powered.logTotals[context] - (1+l.power)*logMass)
	}
	l.logs.Rows(theta, 0, l.fits)
	for i, context := range l.mass.contextOf {
		l.fits[i] = math.Exp(l.power * (l.fits[i] - l.mass.logTotals[context]))
	}
	return mass, powered
}

func (l *summedBeta) row(i int) float64 {
	return l.integrals[l.mass.contextOf[i]] - (1+1/l.power)*l.fits[i]
}

func (l *summedBeta) Rows(theta []float64, first int, out []float64) {
	mass, _ := l.compute(theta)
	for i := range out {
		if out[i] = l.row(first + i); mass == nil {
			out[i] = math.Inf(1)
		}
	}
}

func (l *summedBeta) Eval(theta, grad []float64) (total float64) {
	mass, powered := l.compute(theta)
	if mass == nil {
		return math.Inf(1)
	}
	for i, w := range l.inForce {
		total += w * l.row(i)
	}
	if grad == nil {
		return total
	}
	// The loss's slopes in log q at each row and state become the weights of those sums.
	add := func(at *level, slopeInLogTotal func(i int) float64) {
		clear(l.own)
		for i, w := range l.inForce {
			l.own[l.mass.contextOf[i]] += w * slopeInLogTotal(i)
		}
		for cell := range at.masses[0] {
			at.masses[0][cell] *= l.own[cell/at.states]
		}
		at.sum.Reweight(at.masses[0])
		at.sum.Eval(theta, l.slope)
		floats.Add(grad, l.slope)
	}
	clear(grad)
	add(powered, func(i int) float64 { return l.integrals[l.mass.contextOf[i]] })
	add(mass, func(i int) float64 { return (1 + l.power) * (l.fits[i] - l.integrals[l.mass.contextOf[i]]) })
	for i, w := range l.inForce {
		l.fits[i] *= -(1 + l.power) * w
	}
	l.logs.Reweight(l.fits)
	l.logs.Eval(theta, l.slope)
	floats.Add(grad, l.slope)
	return total
}

func (l *summedBeta) expand(s Setup, _ bool, near [][]float64) ([]estimate.Term, error) {
	g := s.Model.Graph
	logMass, err := l.mass.unroll(near)
	if err != nil {
		return nil, err
	}
	logPowered, err := l.powered.unroll(near)
	if err != nil {
		return nil, err
	}
	integral := g.Exp(g.Sub(logPowered, g.Scale(1+l.power, logMass)))
	fit := g.Scale(-1-1/l.power, g.Exp(g.Scale(l.power, g.Sub(s.Model.LogP, logMass))))
	return []estimate.Term{estimate.NewTerm(g, s.Table, integral), estimate.NewTerm(g, s.Table, fit)}, nil
}

// substitute returns an expression at one value of a coordinate.
func substitute(g *graph.Graph, n graph.Node, x model.Scalar, value graph.Node) graph.Node {
	return g.Substitute([]graph.Node{n}, []graph.Node{x.Node}, []graph.Node{value})[0]
}
