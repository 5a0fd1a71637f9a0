package loss

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/estimate"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/target"
)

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

func newSummedBeta(s Setup) (target.Loss, error) {
	m, all := s.Model, make([]int, len(s.Model.Data))
	for j := range all {
		all[j] = j
	}
	l := &summedBeta{power: s.Options.Power, logs: NewSum(s, m.LogP), inForce: s.Table.Weights,
		mass: newNormaliser(s, m.LogP, all, 2), powered: newNormaliser(s, m.Graph.Scale(1+s.Options.Power, m.LogP), all, 2)}
	if l.mass == nil || l.powered == nil {
		return nil, tooManyStates(s)
	}
	contexts := len(l.mass.weights)
	for context := range contexts {
		l.mass.weights[context], l.powered.weights[context] = 1, 1
	}
	l.fits, l.slope = make([]float64, len(l.inForce)), make([]float64, len(m.Params))
	l.integrals, l.own = make([]float64, contexts), make([]float64, contexts)
	return l, nil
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

func (l *summedBeta) logProbabilities(theta, out []float64) {
	l.compute(theta)
	for i, fit := range l.fits {
		out[i] = math.Log(fit) / l.power
	}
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
