// Package minimise finds the lowest point of a smooth function on a box, and tells when there is none.
//
// The method is L-BFGS with an active set (Bertsekas's two-metric projection, 1982), preconditioned by a Hessian that
// is renewed whenever progress is slow. The function is never evaluated on the box's boundary, only ever closer to it.
//
// gonum's optimize has no bounds, reports no curvature, can't start again from a known Hessian, and doesn't tell a fall
// without limit or a monotone likelihood from a minimum. On 26 reference losses with interior minima, from the origin of
// unconstrained space, its Newton took 1,612 evaluations and its LBFGS 988, against 1,250 here with the final Hessians.
// But LBFGS ended in an error, at the minimum, on 4 regressions with unscaled columns, and Newton on 1 loss.
package minimise

import (
	"math"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/sparse"
	"genbayes/internal/target"
)

// MaxDense is the most parameters for which a dense Hessian is formed.
const MaxDense = 500

// Options adjusts a search. The zero value is usable.
type Options struct {
	// Local skips the probes around the minimum for lower values and for flat coordinates.
	Local bool
	// PlaceOnly skips those probes, and the curvature at the minimum too.
	PlaceOnly bool
	// Tolerance is a further fall too small to matter. By default, the search goes on to rounding error.
	Tolerance float64
	// MaxEvaluations ends the search early. The default is ample.
	MaxEvaluations int
	// LogPrior, if not nil, has a say among local minima: the best is the lowest after it is subtracted.
	LogPrior target.Func
	Curvature
}

// Curvature makes a search's work on Hessians quicker. Either field may be nil.
type Curvature struct {
	// Hessian spares the differences of gradients. It may return nil.
	Hessian  func(x []float64) sparse.Matrix
	Products target.Products
}

// Status is how a search ended.
type Status int

const (
	// Unfinished is a search that ran out of evaluations, or was never made.
	Unfinished Status = iota
	// Converged is a local minimum, or a point past which the function is level.
	Converged
	// Stalled is a point from which no step lowers the value, although the gradient says that one should.
	Stalled
	// Diverged is a fall without limit.
	Diverged
	// Undefined says that the function was finite nowhere that was tried.
	Undefined
)

// Position describes one coordinate of a minimum.
type Position int

const (
	// Interior is a coordinate in which the function rises on both sides.
	Interior Position = iota
	// OnBoundary is one that is, to rounding, at an end of its domain.
	OnBoundary
	// Flat is one in which the function doesn't rise again, on one side or both.
	Flat
)

// Result is where a search ended.
type Result struct {
	X      []float64
	Value  float64
	Status Status
	// Escape is a point far along a fall without limit, or nil if none was seen. A local minimum may have one elsewhere.
	Escape    []float64
	Positions []Position
	// Monotone says that there is no minimiser: the function only levels off along some direction, whose coordinates are Flat.
	Monotone bool
	// Hessian is row-major. It is nil above MaxDense parameters, or where it isn't finite.
	Hessian []float64
	// Sparse takes its place above MaxDense parameters, if the options gave it.
	Sparse sparse.Matrix
	// Curvature is the size of the Hessian's diagonal, or above MaxDense a rough stand-in.
	Curvature []float64
	// Scales holds the distances over which the function changes by about its own size.
	Scales      []float64
	Evaluations int
}

// Has reports whether any coordinate is in that position.
func (r Result) Has(position Position) bool { return slices.Contains(r.Positions, position) }

// Minimise searches from start. Bounds may be nil.
func Minimise(f target.Func, start []float64, bounds []domain.Domain, o Options) Result {
	s := newSearch(f, len(start), bounds)
	s.tolerance, s.curvature = o.Tolerance, o.Curvature
	if o.Products != nil {
		s.metric.products = o.Products
	}
	if o.MaxEvaluations > 0 {
		s.budget = o.MaxEvaluations
	}
	s.startNear(start)
	if !s.defined() {
		return Result{X: slices.Clone(start), Value: math.NaN(), Status: Undefined, Positions: make([]Position, len(start)), Evaluations: s.evaluations}
	}
	status := s.converge()
	if o.PlaceOnly {
		return s.result(status)
	}
	best := s.measuredResult(status)
	if !o.Local {
		best = s.improve(best, o)
	}
	best.Evaluations = s.evaluations
	return best
}

// Prefers reports whether a is a better local minimum than b, by enough to matter.
func (o Options) Prefers(a, b Result) bool {
	if a.Status != Converged || b.Status != Converged {
		return a.Status == Converged
	}
	gain := b.Value - a.Value
	if o.LogPrior != nil {
		gain += o.LogPrior(a.X, nil) - o.LogPrior(b.X, nil)
	}
	return gain > materialFall+1e-8*math.Abs(b.Value)
}

// Neutral returns an unremarkable value of the domain: 0 in unconstrained space.
func Neutral(d domain.Domain) float64 {
	switch {
	case d.Finite():
		return (d.Lo + d.Hi) / 2
	case !math.IsInf(d.Lo, 0):
		return d.Lo + 1
	case !math.IsInf(d.Hi, 0):
		return d.Hi - 1
	}
	return 0
}
