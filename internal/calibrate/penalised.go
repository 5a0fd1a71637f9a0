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
	"genbayes/internal/sparse"
	"genbayes/internal/target"
)

// A coordinate's conditional has about 2 × parameters / coordinates of its own. In simulations, 95% intervals covered 95% of edges
// at six rows for each of those, and 92% at four. With few coordinates, 0.7 rows for each of the model's parameters did as well.
const rowsPerLocalParameter, penalisedRowsPerParameter = 6, 0.7

// atMode returns the evidence of a log score at the posterior's mode, which exists where no minimiser does, and the prior's precision P
// there. That is nil if there is no such mode. P counts as data do, so H and J are H + P and J + P. Past MaxDense there is no Variability.
func (e evidence) atMode() (penalised evidence, prior sparse.Matrix) {
	n, penalised := len(e.Bounds), evidence{Problem: e.Problem}
	if n > minimise.MaxDense && e.Kind.Name == loss.Likelihood {
		return penalised, nil
	}
	ofPrior := e.PriorHessian()
	mode := e.penalisedMode(ofPrior)
	if mode.Status != minimise.Converged || mode.Hessian == nil && mode.Sparse == nil || mode.Has(minimise.OnBoundary) {
		return penalised, nil
	}
	penalised.Minimum, prior = mode, ofPrior(mode.X)
	prior = make(sparse.Matrix, n).Plus(-1, prior)
	for j, row := range prior {
		if k := slices.Index(row.Columns, int32(j)); k >= 0 {
			row.Values[k] = max(row.Values[k], 0) // a heavy tail adds no precision
		}
	}
	if mode.Sparse != nil {
		return penalised, prior
	}
	v := geometry.MeasureVariability(e.Problem, mode)
	if v.Covariance == nil || len(v.Free) < n {
		return evidence{Problem: e.Problem}, nil
	}
	v.J.AddSym(v.J, mat.NewSymDense(n, prior.Dense()))
	clear(v.Gradient)
	penalised.Variability = v
	return penalised, prior
}

// penalisedMode minimises the loss less the log prior, and measures that sum's Hessian however many parameters there are.
func (e evidence) penalisedMode(ofPrior func([]float64) sparse.Matrix) minimise.Result {
	n := len(e.Bounds)
	energy, start := plus(e.Eval, -1, e.LogPrior, n), e.Starts[0]
	if near := e.InsideMinimiser(e.Problem); near != nil && energy(near, nil) < energy(start, nil) {
		start = near
	}
	o := minimise.Options{Local: true, Tolerance: 1e-6, Curvature: e.Curvature()}
	if ofLoss := o.Hessian; ofLoss != nil {
		o.Hessian = func(theta []float64) sparse.Matrix {
			if h := ofLoss(theta); h != nil {
				return h.Plus(-1, ofPrior(theta))
			}
			return nil
		}
	}
	mode := minimise.Minimise(energy, start, e.Bounds, o)
	if n > minimise.MaxDense && mode.Status == minimise.Converged && mode.Sparse == nil {
		grad := make([]float64, n)
		mode.Sparse = minimise.Differences{F: energy, Bounds: e.Bounds, Scales: mode.Scales}.SparseHessian(mode.X, energy(mode.X, grad), grad)
	}
	return mode
}

// penalisedSandwich reshapes loss and prior together, so that the posterior's covariance is near (H + P)⁻¹ (J + P) (H + P)⁻¹.
// It serves far fewer rows than the plain sandwich does, and categories that are rare or empty. cause is the plain one's flaw.
func (e evidence) penalisedSandwich(prior sparse.Matrix, cause diagnosis) (_ Outcome, ok bool) {
	var a *Adjustment
	switch {
	case prior == nil || e.Observations() < fewestRows:
	case e.Variability != nil:
		a = e.adjustTo(e.steadiedCovariance())
	default:
		precisions := make([]float64, len(prior))
		for j, row := range prior {
			precisions[j] = row.At(j)
		}
		a = e.stretched(precisions)
	}
	if a == nil {
		return Outcome{}, false
	}
	a.Penalised = true
	o := Outcome{Rate: 1, Method: "sandwich", Adjustment: a}
	o.Reason = fmt.Sprintf("The sandwich adjustment is taken at the posterior's mode, with the prior's precision added, because %s.", cause)
	needed := min(penalisedRowsPerParameter, 2*rowsPerLocalParameter/float64(len(e.Model.Data)))
	if rows, parameters := e.Observations(), len(e.Bounds); rows < needed*float64(parameters) {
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
	offset, curved := make([]float64, n), make([]float64, n)
	quadratic := func(theta, grad []float64) float64 {
		floats.SubTo(offset, theta, a.Centre)
		a.Hessian.Multiply(p.Compiler, curved, offset)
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
