// Package minimise finds the lowest point of a smooth function on a box, and
// tells when there is none.
//
// The method is L-BFGS with two-metric projection (Bertsekas 1982),
// preconditioned by a Hessian that is renewed whenever progress is slow. The
// function is never evaluated on the box's boundary, only ever closer to it.
package minimise

import (
	"math"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/target"
)

// MaxDense is the most parameters for which a Hessian is formed.
const MaxDense = 500

const (
	// No loss of real data is finite and this low.
	abyss = -1e100
	// A search that breaks down below this value has run away.
	suspect = -1e15
)

// Options adjusts a search. The zero value is usable.
type Options struct {
	// Local skips the look around the minimum for lower ground and for level directions.
	Local bool
	// Tolerance is a further fall too small to matter. By default, the search goes on to rounding error.
	Tolerance float64
	// MaxEvaluations ends the search early. The default is ample.
	MaxEvaluations int
	// LogPrior, if not nil, has a say among local minima: the best is the lowest after it is subtracted.
	LogPrior target.Func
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
	// Escape is a point far down a fall without limit, or nil if none was seen. A local minimum may have one elsewhere.
	Escape    []float64
	Positions []Position
	// Monotone says that there is no minimiser: the function only levels off along some direction, whose coordinates are Flat.
	Monotone bool
	// Hessian is row-major. It is nil above MaxDense parameters, or where it isn't finite.
	Hessian []float64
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
	s.tolerance = o.Tolerance
	if o.MaxEvaluations > 0 {
		s.budget = o.MaxEvaluations
	}
	if !s.findFooting(start) {
		return Result{X: slices.Clone(start), Value: math.NaN(), Status: Undefined, Positions: make([]Position, len(start)), Evaluations: s.evaluations}
	}
	best := s.result(s.settle(), true)
	if !o.Local {
		best = s.explore(best, o)
	}
	best.Evaluations = s.evaluations
	return best
}

// Prefers reports whether a is a better local minimum than b, by more than rounding error.
func (o Options) Prefers(a, b Result) bool {
	if a.Status != Converged || b.Status != Converged {
		return a.Status == Converged
	}
	gain := b.Value - a.Value
	if o.LogPrior != nil {
		gain += o.LogPrior(a.X, nil) - o.LogPrior(b.X, nil)
	}
	return gain > 1e-3+1e-8*math.Abs(b.Value)
}

// search holds the current point and every buffer, so that iterations don't allocate.
type search struct {
	f      target.Func
	bounds []domain.Domain

	x, grad []float64
	value   float64
	// Two trial points: the best so far along the line, and the next to try.
	best, trial point
	direction   []float64
	// held marks the coordinates that are pressed against a bound.
	held   []bool
	scales []float64
	metric metric
	memory memory

	// unit is a rise that matters statistically.
	unit, tolerance, floor float64
	evaluations, budget    int
}

type point struct {
	x, grad []float64
	value   float64
}

func newSearch(f target.Func, n int, bounds []domain.Domain) *search {
	if bounds == nil {
		bounds = slices.Repeat([]domain.Domain{domain.Real}, n)
	}
	vector := func() []float64 { return make([]float64, n) }
	s := &search{
		bounds: bounds, x: vector(), grad: vector(), direction: vector(),
		best: point{x: vector(), grad: vector()}, trial: point{x: vector(), grad: vector()},
		held: make([]bool, n), scales: vector(), memory: newMemory(n),
		unit: 1, floor: abyss, budget: defaultBudget(n),
	}
	s.f = func(x, grad []float64) float64 {
		s.evaluations++
		return f(x, grad)
	}
	return s
}

func defaultBudget(n int) int {
	if n > MaxDense {
		return 5000
	}
	return 3000 + 60*n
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

// findFooting moves to start, or to a point between it and the neutral one where f is finite.
func (s *search) findFooting(start []float64) bool {
	for _, share := range []float64{1, 0.5, 0.1, 1e-3, 1e-6, 0} {
		for j, d := range s.bounds {
			s.x[j] = start[j]
			if neutral := Neutral(d); !d.Contains(start[j]) {
				s.x[j] = neutral
			} else if share < 1 {
				s.x[j] = neutral + share*(start[j]-neutral)
			}
		}
		if s.standAt(s.x) {
			return true
		}
	}
	for _, offset := range []float64{0.1, -0.1, 1, -1, 0.9, -0.9, 10, -10, 1e3, -1e3} {
		for j, d := range s.bounds {
			s.x[j] = s.clip(j, Neutral(d), offset*(1+0.1*float64(j%7)))
		}
		if s.standAt(s.x) {
			return true
		}
	}
	return false
}

// standAt makes x the current point, and reports whether f is usable there.
func (s *search) standAt(x []float64) bool {
	copy(s.x, x)
	s.value = s.f(s.x, s.grad)
	return usable(s.value, s.grad)
}

func usable(value float64, grad []float64) bool {
	sum := value * 0
	for _, g := range grad {
		sum += g * 0
	}
	return sum == 0
}

// settle alternates between measuring the curvature and descending with it.
func (s *search) settle() Status {
	n := len(s.x)
	steps := max(10, n)
	if n > MaxDense {
		steps = 150
	}
	for escapes := 0; s.evaluations < s.budget; {
		s.measure(false)
		before := s.value
		outcome := s.descend(steps)
		if outcome == Diverged {
			return Diverged
		}
		// Only a fresh metric can vouch for convergence.
		if outcome == Unfinished || before-s.value > 100*s.negligible() {
			continue
		}
		if escapes < 8 && (s.release() || s.leaveSaddle()) {
			escapes++
			continue
		}
		return s.verdict(outcome)
	}
	return s.verdict(Unfinished)
}

// negligible is a fall that isn't worth another step.
func (s *search) negligible() float64 {
	return max(s.tolerance, 1e-13*math.Abs(s.value), 1e-16)
}

// verdict judges a search that can go no further.
func (s *search) verdict(outcome Status) Status {
	if s.fallsOffEdge() || outcome != Converged && s.value < suspect {
		return Diverged
	}
	if outcome == Stalled && s.chooseDirection() < 1e5*s.negligible() {
		return Converged // within the function's own rounding error
	}
	return outcome
}

// fallsOffEdge reports whether some coordinate has gone as far as numbers allow
// while the function still falls, as a logarithm does.
func (s *search) fallsOffEdge() bool {
	for j, x := range s.x {
		gap := s.room(j, -s.grad[j])
		if gap <= 1e-100+1e-14*math.Abs(x) && math.Abs(s.grad[j])*gap > 1e-3 {
			return true
		}
		if math.Abs(x) > 1e100 && s.grad[j]*x < -1e-3 {
			return true
		}
	}
	return false
}

// room is the distance from the current point to coordinate j's bound, on the side of sign.
func (s *search) room(j int, sign float64) float64 {
	if sign < 0 {
		return s.x[j] - s.bounds[j].Lo
	}
	return s.bounds[j].Hi - s.x[j]
}

// inward returns the distance to coordinate j's nearer bound, and the sign that leads away from it.
func (s *search) inward(j int) (gap, sign float64) {
	if below, above := s.room(j, -1), s.room(j, 1); above < below {
		return above, -1
	}
	return s.room(j, -1), 1
}

// reach is the distance along coordinate j over which the metric rises by about a unit.
func (s *search) reach(j int) float64 {
	d := s.bounds[j]
	return min(math.Sqrt(s.unit/s.metric.diagonal[j]), (d.Hi-d.Lo)/2, max(1, math.Abs(s.x[j])))
}

func (s *search) result(outcome Status, withCurvature bool) Result {
	r := Result{
		X: slices.Clone(s.x), Value: s.value, Status: outcome,
		Positions: make([]Position, len(s.x)), Evaluations: s.evaluations,
	}
	if outcome == Diverged {
		r.Escape = r.X
		return r
	}
	if withCurvature {
		r.Hessian = s.measure(true)
		r.Curvature, r.Scales = slices.Clone(s.metric.diagonal), slices.Clone(s.scales)
	}
	for j := range s.x {
		gap, _ := s.inward(j)
		// Closing the gap would change nothing, and yet it is small.
		change := gap * (math.Abs(s.grad[j]) + gap*s.metric.diagonal[j])
		if gap < 0.01*s.reach(j) && change < max(1e-5*s.unit, 100*s.negligible()) {
			r.Positions[j] = OnBoundary
		}
	}
	if withCurvature {
		s.markMonotone(&r)
	}
	return r
}
