package geometry

import (
	"math"

	"genbayes/internal/minimise"
	"genbayes/internal/problem"
	"genbayes/internal/target"
)

// Energy returns the negative log posterior in plain charts, where its mode is never on
// a boundary. Unlike a Space it compiles nothing, so it suits a few hundred evaluations.
func Energy(p *problem.Problem, loss target.Func, rate float64) target.Func {
	charts, n := PlainCharts(p), len(p.Bounds)
	theta, ofLoss, ofPrior := make([]float64, n), make([]float64, n), make([]float64, n)
	return func(u, grad []float64) float64 {
		for j, chart := range charts {
			theta[j] = chart.Constrain(u[j])
		}
		value := rate*loss(theta, ofLoss) - p.LogPrior(theta, ofPrior)
		for j, chart := range charts {
			slope, ofJacobian := chart.Slope(theta[j]), 0.0
			value -= math.Log(math.Abs(slope))
			if d := chart.Domain; d.Finite() {
				ofJacobian = (d.Lo + d.Hi - 2*theta[j]) / (d.Hi - d.Lo)
			} else if chart.OneSided() {
				ofJacobian = 1
			}
			if grad != nil {
				grad[j] = (rate*ofLoss[j]-ofPrior[j])*slope - ofJacobian
			}
		}
		return value
	}
}

// Mode searches for the mode of prior × exp(−rate × loss) in plain charts. It returns the
// search's end as parameters, with their Scales and the energy there, or the zero value if the search failed.
func Mode(p *problem.Problem, loss target.Func, rate float64, start []float64) minimise.Result {
	charts, n := PlainCharts(p), len(p.Bounds)
	budget := 300 + 10*n
	if n > minimise.MaxDense {
		budget = 400 // no evaluations go on Hessians
	}
	found := minimise.Minimise(Energy(p, loss, rate), Unconstrain(charts, start), nil,
		minimise.Options{Local: true, Tolerance: 1e-3 * float64(n), MaxEvaluations: budget})
	if found.Scales == nil {
		return minimise.Result{}
	}
	at := minimise.Result{Value: found.Value, X: make([]float64, n), Scales: make([]float64, n), Positions: make([]minimise.Position, n)}
	for j, u := range found.X {
		at.X[j] = charts[j].Constrain(u)
		at.Scales[j] = math.Abs(charts[j].Slope(at.X[j])) * min(found.Scales[j], 1e3)
	}
	return at
}

// WithHessian returns a point with the loss's Hessian there.
func WithHessian(p *problem.Problem, at minimise.Result) minimise.Result {
	grad := make([]float64, len(at.X))
	at.Value = p.Loss.Eval(at.X, grad)
	at.Hessian = Differences(p, at).Hessian(at.X, at.Value, grad)
	return at
}
