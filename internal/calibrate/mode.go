package calibrate

import (
	"math"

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

// energy returns the negative log posterior in unconstrained space, where its mode is never on a boundary.
func (p *Problem) energy(rate float64) target.Func {
	n := len(p.Bounds)
	theta, ofLoss, ofPrior := make([]float64, n), make([]float64, n), make([]float64, n)
	return func(u, grad []float64) float64 {
		for j := range u {
			theta[j] = p.chart(j).Constrain(u[j])
		}
		value := rate*p.Loss.Eval(theta, ofLoss) - p.LogPrior(theta, ofPrior)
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
