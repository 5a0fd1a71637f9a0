package calibrate

import (
	"math"

	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/target"
)

func (p *Problem) chart(j int) model.Chart { return model.Chart{Domain: p.Bounds[j]} }

func (p *Problem) unconstrain(theta []float64) []float64 {
	u := make([]float64, len(theta))
	for j, x := range theta {
		u[j] = p.chart(j).Unconstrain(x)
	}
	return u
}

// lossAtMode describes the loss at the posterior's mode, as if that were its minimum. The result is empty if no mode is found.
func (p *Problem) lossAtMode(rate float64, start []float64) minimise.Result {
	n := len(p.Bounds)
	budget := 300 + 10*n
	if n > minimise.MaxDense {
		budget = 400 // no evaluations go on Hessians
	}
	found := minimise.Minimise(p.energy(rate), p.unconstrain(start), nil, minimise.Options{Local: true, Tolerance: 1e-3 * float64(n), MaxEvaluations: budget})
	if found.Scales == nil {
		return minimise.Result{}
	}
	at := minimise.Result{X: make([]float64, n), Scales: make([]float64, n), AtBoundary: make([]bool, n)}
	for j, u := range found.X {
		at.X[j] = p.chart(j).Constrain(u)
		at.Scales[j] = math.Abs(p.chart(j).Slope(at.X[j])) * min(found.Scales[j], 1e3)
	}
	if grad := make([]float64, n); n <= minimise.MaxDense {
		at.Hessian = p.differences(at).Hessian(at.X, p.Loss.Eval(at.X, grad), grad)
	}
	return at
}

// energy returns the negative log posterior in unconstrained space, where its mode is never on a boundary.
func (p *Problem) energy(rate float64) target.Func { return p.energyOf(p.Loss.Eval, rate) }

func (p *Problem) energyOf(loss target.Func, rate float64) target.Func {
	n := len(p.Bounds)
	theta, ofLoss, ofPrior := make([]float64, n), make([]float64, n), make([]float64, n)
	return func(u, grad []float64) float64 {
		for j := range u {
			theta[j] = p.chart(j).Constrain(u[j])
		}
		value := rate*loss(theta, ofLoss) - p.LogPrior(theta, ofPrior)
		for j, d := range p.Bounds {
			slope, bend := p.chart(j).Slope(theta[j]), 0.0
			value -= math.Log(math.Abs(slope))
			if d.Finite() {
				bend = (d.Lo + d.Hi - 2*theta[j]) / (d.Hi - d.Lo)
			} else if !math.IsInf(d.Lo, 0) || !math.IsInf(d.Hi, 0) {
				bend = 1
			}
			if grad != nil {
				grad[j] = (rate*ofLoss[j]-ofPrior[j])*slope - bend
			}
		}
		return value
	}
}
