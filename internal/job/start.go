package job

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/linalg"
	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/target"
)

// startingPoints returns parameters at which the loss is finite, the most promising first:
// the middle of the prior, a neutral point, and single draws from the prior.
func (s *Session) startingPoints() [][]float64 {
	const priorDraws = 15
	m, rng, f := s.needModel(), s.random("start", 0), s.sampledLoss()
	count := len(m.Params)
	points := linalg.Rows(make([]float64, (2+priorDraws)*count), count)
	for _, point := range points[2:] {
		m.DrawPrior(rng, point)
	}
	column := make([]float64, priorDraws)
	for j, p := range m.Params {
		for i := range column {
			column[i] = points[2+i][j]
		}
		slices.Sort(column)
		// A little noise keeps the neutral point off the ridge between a mixture's modes.
		points[0][j], points[1][j] = column[priorDraws/2], model.Chart{Domain: p.Domain}.Constrain(1e-9*rng.NormFloat64())
	}
	type candidate struct {
		point []float64
		value float64
	}
	var finite []candidate
	prior := s.logPrior()
	for _, point := range points {
		if value := f(point, nil); !math.IsInf(value, 0) && !math.IsNaN(value) {
			finite = append(finite, candidate{point, value - prior(point, nil)})
		}
	}
	if finite == nil {
		panic(fault.New(fault.Loss, "The %s loss is not a finite number at any of the parameter values that were tried. Look for the logarithm "+
			"of 0 or of a negative number in the model, for a probability of 0 at or next to an observed value (declare a bounded count as int(lo, hi)), "+
			"and for a sum over counts that doesn't converge. %s", s.job.Loss.Kind, loss.Alternatives(m, s.job.Loss.Kind)))
	}
	slices.SortStableFunc(finite, func(a, b candidate) int { return cmp.Compare(a.value, b.value) })
	points = points[:0]
	for _, c := range finite {
		points = append(points, c.point)
	}
	if robust := s.robustStart(); robust != nil && f(robust, nil) < f(points[0], nil) {
		points = slices.Insert(points, 0, slices.Clone(robust))
	}
	return points
}

// approximation is a rough picture of the posterior in unconstrained space, for samplers to start from.
type approximation struct {
	Knees []knee
	// modes holds those that were found of nearly the greatest height, the highest first.
	modes [][]float64
	// covariance is Laplace's at the highest: a matrix, or only its diagonal.
	covariance []float64
	// piled says that some parameter is piled against its bound. Chains aren't told.
	piled bool
}

// approximate looks for the modes of prior × exp(−rate × loss), from known, unless it is nil, and from other points.
// only keeps to the first, as a loss that was adjusted around its minimiser requires.
func (s *Session) approximate(f target.Func, rate float64, known []float64, only bool) approximation {
	s.progress("minimise", 0)
	sp, count := s.needSpace(nil), len(s.model.Params)
	energy := negated(sp.logDensity(f, rate))
	starts := s.startingPoints()
	searches := int(max(1, min(4, 1e9/(loss.Cost(s.loss)*float64(50+3*count)))))
	starts = starts[:min(searches, len(starts))]
	if known != nil && energy(sp.unconstrain(known), nil) < energy(sp.unconstrain(starts[0]), nil) {
		starts = append([][]float64{known}, starts[:len(starts)-1]...)
	}
	if only {
		starts = [][]float64{known}
	}
	var found []minimise.Result
	escape := starts[0]
	for _, start := range starts {
		if r := s.findMode(energy, sp.unconstrain(start), rate); r.Unbounded {
			escape = slices.Clone(sp.constrain(r.X))
		} else if !math.IsNaN(r.Value) {
			found = append(found, r)
		}
	}
	if found == nil {
		panic(s.unbounded("so there is no posterior", escape))
	}
	slices.SortStableFunc(found, func(a, b minimise.Result) int { return cmp.Compare(a.Value, b.Value) })
	best := found[0]
	var a approximation
	a.Knees, a.piled = s.chooseKnees(sp, energy, best)
	var modes [][]float64
	for _, r := range found {
		// A mode that is lower by this much holds too little mass to send a chain to.
		if r.Value < best.Value+3 {
			modes = append(modes, slices.Clone(sp.constrain(r.X)))
		}
	}
	sp = s.needSpace(a.Knees)
	for _, mode := range modes {
		a.modes = append(a.modes, sp.unconstrain(mode))
	}
	if a.Knees != nil {
		if best = s.findMode(negated(sp.logDensity(f, rate)), a.modes[0], rate); best.Unbounded {
			panic(s.unbounded("so there is no posterior", sp.constrain(best.X)))
		}
		a.modes[0] = best.X
	}
	a.covariance = laplace(best)
	return a
}

// findMode goes near enough to a minimum of energy for a sampler to start there.
func (s *Session) findMode(energy target.Func, start []float64, rate float64) minimise.Result {
	o := minimise.Options{Local: true, Tolerance: 1e-3}
	if len(start) <= minimise.MaxDense {
		return minimise.Minimise(energy, start, nil, o)
	}
	// With no Hessian, a fall without limit is slow. It shows as a round that ends far below the one before.
	const rounds, farBelow = 6, 3
	o.Tolerance, o.MaxEvaluations = 0.01, 300
	r, usual := minimise.Minimise(energy, start, nil, o), rate*s.rows().Observations()*float64(len(s.model.Data))
	for round, first := 1, r.Value; round < rounds && !r.Converged && !r.Unbounded; round++ {
		s.progress("minimise", float64(round)/rounds)
		r = minimise.Minimise(energy, r.X, nil, o)
		r.Unbounded = r.Unbounded || s.canFall() && !r.Converged && r.Value < first-farBelow*(math.Abs(first)+usual)
	}
	return r
}

func laplace(mode minimise.Result) []float64 {
	if mode.Hessian != nil {
		if factor, ok := linalg.NewCholesky(mode.Hessian, len(mode.X)); ok {
			return factor.Inverse()
		}
	}
	variances := make([]float64, len(mode.X))
	for j := range variances {
		if variances[j] = 1; j < len(mode.Curvature) && mode.Curvature[j] > 0 && !math.IsInf(mode.Curvature[j], 0) {
			variances[j] = 1 / mode.Curvature[j]
		}
	}
	return variances
}

// start returns a chain's first point: a draw from the normal about one of the modes, pulled in while the density there is far lower than a normal's.
func (a approximation) start(chain int, logDensity target.Func, rng *rand.Rand) []float64 {
	mode := a.modes[chain%len(a.modes)]
	count := len(mode)
	normals, offset, point := make([]float64, count), make([]float64, count), make([]float64, count)
	for j := range normals {
		normals[j] = rng.NormFloat64()
	}
	if len(a.covariance) == count {
		for j, variance := range a.covariance {
			offset[j] = normals[j] * math.Sqrt(variance)
		}
	} else if factor, ok := linalg.NewCholesky(a.covariance, count); ok {
		linalg.MulVec(offset, factor.L, normals)
	}
	lowest := logDensity(mode, nil) - 10 - 2*float64(count)
	for scale := 1.0; scale > 1e-6; scale /= 2 {
		copy(point, mode)
		if linalg.AddScaled(point, scale, offset); logDensity(point, nil) > lowest {
			return point
		}
	}
	return mode
}
