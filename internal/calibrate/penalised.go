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
	"genbayes/internal/target"
)

const (
	// MostPenalised is the most parameters of a pseudo-likelihood for which the dense matrices are formed.
	MostPenalised = 1500
	// In simulations, 95% intervals covered 95% of edges at 0.74 rows for each parameter, and 92% at 0.49.
	penalisedRowsPerParameter = 0.7
)

// isLogScore reports whether a loss is a sum of log probabilities, and so already on the prior's scale.
func isLogScore(p *problem.Problem) bool {
	return p.Kind.Name == loss.Likelihood || p.Kind.Name == "pseudo-likelihood"
}

// atMode returns the evidence of a log score at the posterior's mode, which exists where no minimiser does. The prior's
// precision P counts as data do, so H and J are H + P and J + P. Its Variability is nil if there is no such mode.
func (e evidence) atMode() (penalised evidence, prior *mat.SymDense) {
	n, penalised := len(e.Bounds), evidence{Problem: e.Problem}
	if n > MostPenalised || n > minimise.MaxDense && e.Kind.Name == loss.Likelihood {
		return penalised, nil
	}
	mode := e.penalisedMode()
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

// penalisedMode minimises the loss less the log prior, and measures that sum's Hessian however many parameters there are.
func (e evidence) penalisedMode() minimise.Result {
	n := len(e.Bounds)
	energy, start := plus(e.Eval, -1, e.LogPrior, n), e.Starts[0]
	if near := e.InsideMinimiser(e.Problem); near != nil && energy(near, nil) < energy(start, nil) {
		start = near
	}
	mode := minimise.Minimise(energy, start, e.Bounds, minimise.Options{Local: true, Tolerance: 1e-6})
	if n > minimise.MaxDense && mode.Status == minimise.Converged {
		grad := make([]float64, n)
		mode.Hessian = minimise.Differences{F: energy, Bounds: e.Bounds, Scales: mode.Scales}.Hessian(mode.X, energy(mode.X, grad), grad)
	}
	return mode
}

// penalisedSandwich reshapes loss and prior together, so that the posterior's covariance is near (H + P)⁻¹ (J + P) (H + P)⁻¹.
// It serves far fewer rows than the plain sandwich does, and categories that are rare or empty. cause is the plain one's flaw.
func (e evidence) penalisedSandwich(cause diagnosis) (_ Outcome, ok bool) {
	if e.Variability == nil || e.Observations() < fewestRows {
		return Outcome{}, false
	}
	a := e.adjustTo(e.steadiedCovariance())
	if a == nil {
		return Outcome{}, false
	}
	a.Penalised = true
	o := Outcome{Rate: 1, Method: "sandwich", Adjustment: a}
	o.Reason = fmt.Sprintf("The sandwich adjustment is taken at the posterior's mode, with the prior's precision added, because %s.", cause)
	if rows, parameters := e.Observations(), len(e.Bounds); rows < penalisedRowsPerParameter*float64(parameters) {
		o.doubt("There are only %.0f rows for %d parameters, so the estimates may be exaggerated and their intervals too narrow. Use more rows, fewer columns or tighter priors.", rows, parameters)
	}
	if e.Units.Dependence == problem.Clustered && e.Units.Count < float64(len(e.Bounds)) {
		o.doubt("There are only %.0f clusters for %d parameters. Each interval allows for them, but what rests on several parameters at once is too bold.", e.Units.Count, len(e.Bounds))
	}
	return o, true
}

// Taylor returns the loss's expansion to second order at the centre. Apply makes of it the calibrated normal approximation.
func (a *Adjustment) Taylor(p *problem.Problem) target.Func {
	n := len(a.Centre)
	rows, offset, curved := slices.Collect(slices.Chunk(a.Hessian, n)), make([]float64, n), make([]float64, n)
	quadratic := func(theta, grad []float64) float64 {
		floats.SubTo(offset, theta, a.Centre)
		p.Compiler.Combine(curved, rows, offset)
		if grad != nil {
			floats.AddTo(grad, a.Gradient, curved)
		}
		return floats.Dot(offset, a.Gradient) + floats.Dot(offset, curved)/2
	}
	if a.Penalised {
		return plus(quadratic, 1, p.LogPrior, n)
	}
	return quadratic
}

// needsPrior reports whether the sandwich at the mode can mend a flaw: mostly one of data that leave some direction open, which the prior can close.
func (d diagnosis) needsPrior() bool {
	return slices.Contains([]flaw{tooManyParameters, noMinimiser, flatLoss, tooFewRows, singularHessian, singularScores, fewEffectiveRows, spuriousMinimum, notQuadratic}, d.flaw)
}
