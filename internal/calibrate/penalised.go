package calibrate

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/geometry"
	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
)

// With fewer rows for each parameter than this, J is singular and the prior alone would fill its gaps.
const penalisedRowsPerParameter = 1.0

// isLogScore reports whether a loss is a sum of log probabilities, and so already on the prior's scale.
func isLogScore(p *problem.Problem) bool {
	return p.Kind.Name == loss.Likelihood || p.Kind.Name == "pseudo-likelihood"
}

// atMode returns the evidence of a log score at the posterior's mode, which exists where no minimiser does. The prior's
// precision P counts as data do, so H and J are H + P and J + P. Its Variability is nil if there is no such mode.
func (e evidence) atMode() (penalised evidence, prior *mat.SymDense) {
	n, penalised := len(e.Bounds), evidence{Problem: e.Problem}
	if n > minimise.MaxDense {
		return penalised, nil
	}
	mode := minimise.Minimise(plus(e.Eval, -1, e.LogPrior, n), e.Starts[0], e.Bounds, minimise.Options{Local: true, Tolerance: 1e-6})
	if mode.Status != minimise.Converged || mode.Hessian == nil || mode.Has(minimise.OnBoundary) {
		return penalised, nil
	}
	v := geometry.MeasureVariability(e.Problem, mode)
	if v.Covariance == nil || len(v.Free) < n {
		return penalised, nil
	}
	grad := make([]float64, n)
	curvature := minimise.Differences{F: e.LogPrior, Bounds: e.Bounds, Scales: mode.Scales}.Hessian(mode.X, e.LogPrior(mode.X, grad), grad)
	floats.Scale(-1, curvature)
	for j := range n {
		curvature[j*n+j] = max(curvature[j*n+j], 0) // a heavy tail adds no precision
	}
	prior = mat.NewSymDense(n, curvature)
	v.J.AddSym(v.J, prior)
	clear(v.Gradient)
	penalised.Minimum, penalised.Variability = mode, v
	return penalised, prior
}

// penalisedSandwich reshapes loss and prior together, so that the posterior's covariance is (H + P)⁻¹ (J + P) (H + P)⁻¹.
// It serves far fewer rows than the plain sandwich does, and categories that are rare or empty. cause is the plain one's flaw.
func (e evidence) penalisedSandwich(cause diagnosis) (_ Outcome, ok bool) {
	v := e.Variability
	if v == nil || e.Observations() < max(fewestRows, penalisedRowsPerParameter*float64(len(e.Bounds))) {
		return Outcome{}, false
	}
	a := e.newAdjustment(v.J, nil)
	if a == nil {
		return Outcome{}, false
	}
	a.Penalised = true
	o := Outcome{Rate: 1, Method: "sandwich", Adjustment: a}
	o.Reason = fmt.Sprintf("The sandwich adjustment is taken at the posterior's mode, with the prior's precision added, because %s.", cause)
	if e.Units.Dependence == problem.Clustered && e.Units.Count < float64(len(e.Bounds)) {
		o.doubt("There are only %.0f clusters for %d parameters. Each interval allows for them, but what rests on several parameters at once is too bold.", e.Units.Count, len(e.Bounds))
	}
	return o, true
}

// needsPrior reports whether a flaw comes of data that leave some direction open, which the prior can close.
func (d diagnosis) needsPrior() bool {
	return slices.Contains([]flaw{noMinimiser, flatLoss, tooFewRows, singularHessian, singularScores, fewEffectiveRows, spuriousMinimum, notQuadratic}, d.flaw)
}
