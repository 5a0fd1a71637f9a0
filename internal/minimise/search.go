package minimise

import (
	"math"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/target"
)

const (
	// A value below this has diverged: no loss of real data is finite and so low.
	divergedValue = -1e100
	// materialFall is the least change in a log likelihood that could matter to an inference.
	materialFall = 1e-3
	// roundingError is that of a sum over many rows, as a share of the sum.
	roundingError = 1e-13
)

// point is a place with the function's value and gradient there.
type point struct {
	x, grad []float64
	value   float64
}

// defined reports whether the value and the gradient are finite.
func (p point) defined() bool { return finite(p.value) && allFinite(p.grad) }

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !finite(x) })
}

// search holds the current point and every buffer, so that iterations don't allocate.
type search struct {
	f      target.Func
	bounds []domain.Domain

	point
	// trial is the latest point that was tried along the direction.
	trial     point
	direction []float64
	// active is the active set: the coordinates that the slope pushes into a nearby bound.
	active    []bool
	scales    []float64
	curvature Curvature
	metric    metric
	memory    memory

	// unit is a rise that matters statistically, as 1 does for a log likelihood. Below floor, the search has diverged.
	unit, tolerance, floor float64
	evaluations, budget    int
}

func newSearch(f target.Func, n int, bounds []domain.Domain) *search {
	if bounds == nil {
		bounds = slices.Repeat([]domain.Domain{domain.Real}, n)
	}
	vector := func() []float64 { return make([]float64, n) }
	newPoint := func() point { return point{x: vector(), grad: vector()} }
	s := &search{
		bounds: bounds, point: newPoint(), trial: newPoint(), direction: vector(),
		active: make([]bool, n), scales: vector(), metric: metric{products: target.PlainProducts{}, diagonal: vector()}, memory: newMemory(n),
		unit: 1, floor: divergedValue, budget: defaultBudget(n),
	}
	s.f = func(x, grad []float64) float64 {
		s.evaluations++
		return f(x, grad)
	}
	return s
}

// defaultBudget allows for dozens of Hessians and the steps between them.
func defaultBudget(n int) int {
	if n > MaxDense {
		return 5000
	}
	return 3000 + 60*n
}

func (s *search) moveTo(x []float64) {
	copy(s.x, x)
	s.value = s.f(s.x, s.grad)
}

// startNear moves to start or, if the function isn't defined there, to a point near the origin where it is.
func (s *search) startNear(start []float64) {
	for j, d := range s.bounds {
		s.x[j] = start[j]
		if !d.Contains(start[j]) {
			s.x[j] = Neutral(d)
		}
	}
	s.moveTo(s.x)
	for _, offset := range []float64{0, 0.1, -0.1, 1, -1} {
		if s.defined() {
			return
		}
		for j, d := range s.bounds {
			s.x[j] = s.clip(j, Neutral(d), offset)
		}
		s.moveTo(s.x)
	}
}

// converge alternates between measuring the curvature and descending with it.
func (s *search) converge() Status {
	const mostSaddles = 8
	for saddles := 0; s.evaluations < s.budget; {
		s.measure(forwardDifferences)
		before := s.value
		status := s.descend(s.stepsForHessian())
		if status == Diverged {
			return Diverged
		}
		// Only a fresh Hessian can vouch for convergence.
		if status == Unfinished || before-s.value > 100*s.negligible() {
			continue
		}
		if saddles == mostSaddles {
			return s.diagnose(status)
		}
		moved := s.leaveSaddle()
		if !moved {
			return s.diagnose(status)
		}
		saddles++
	}
	return s.diagnose(Unfinished)
}

// stepsForHessian returns about as many steps as cost the same as measuring the curvature.
func (s *search) stepsForHessian() int {
	switch {
	case s.metric.sparse != nil:
		return 80
	case s.metric.exactAt != nil:
		return min(max(10, len(s.x)), 20)
	case len(s.x) > MaxDense:
		return 150
	}
	return max(10, len(s.x))
}

// negligible is a fall that isn't worth another step.
func (s *search) negligible() float64 {
	return max(s.tolerance, roundingError*math.Abs(s.value), 1e-16)
}

// diagnose judges a search that can go no further.
func (s *search) diagnose(status Status) Status {
	const (
		// Past this size, a float's rounding error is near 1. A search that breaks down there has been falling without limit.
		imprecise = 1e15
		// A loss that is summed or integrated numerically is this much noisier than a plain sum.
		numericalNoise = 1e5
	)
	if s.fallsAtLimit() || status != Converged && s.value < -imprecise {
		return Diverged
	}
	if status == Stalled && s.predictedFall() < numericalNoise*s.negligible() {
		return Converged
	}
	return status
}

// fallsAtLimit reports whether some coordinate has gone as far as floats allow while the
// function still falls in that coordinate's logarithm, as a log likelihood does when a scale collapses.
func (s *search) fallsAtLimit() bool {
	const tiny, huge, lastDigits = 1e-100, 1e100, 1e-14
	for j, x := range s.x {
		gap := s.room(j, -s.grad[j])
		atBound := gap <= tiny+lastDigits*math.Abs(x) && math.Abs(s.grad[j])*gap > materialFall
		atInfinity := math.Abs(x) > huge && s.grad[j]*x < -materialFall
		if atBound || atInfinity {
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

// nearerBound returns the distance to coordinate j's nearer bound, and the sign that leads away from it.
func (s *search) nearerBound(j int) (gap, inward float64) {
	below, above := s.room(j, -1), s.room(j, 1)
	if above < below {
		return above, -1
	}
	return below, 1
}

// sd is coordinate j's conditional standard error, capped by its own size and by its domain's.
func (s *search) sd(j int) float64 {
	d := s.bounds[j]
	return min(math.Sqrt(s.unit/s.metric.diagonal[j]), (d.Hi-d.Lo)/2, max(1, math.Abs(s.x[j])))
}

// result describes the current point.
func (s *search) result(status Status) Result {
	// A coordinate is on its bound if it is this few sds away, and closing the gap would change the function by this few units.
	const boundaryGap, boundaryChange = 0.01, 1e-5
	r := Result{X: slices.Clone(s.x), Value: s.value, Status: status, Positions: make([]Position, len(s.x)), Evaluations: s.evaluations}
	if status == Diverged {
		r.Escape = r.X
		return r
	}
	for j := range s.x {
		gap, _ := s.nearerBound(j)
		change := gap * (math.Abs(s.grad[j]) + gap*s.metric.diagonal[j])
		if gap < boundaryGap*s.sd(j) && change < max(boundaryChange*s.unit, 100*s.negligible()) {
			r.Positions[j] = OnBoundary
		}
	}
	return r
}

// measuredResult adds the curvature, and what that tells of whether there is a minimiser.
func (s *search) measuredResult(status Status) Result {
	if status == Diverged {
		return s.result(status)
	}
	s.measure(centralDifferences)
	r := s.result(status)
	r.Hessian, r.Curvature, r.Scales = s.metric.hessian, slices.Clone(s.metric.diagonal), slices.Clone(s.scales)
	r.Sparse = s.metric.sparse
	s.markMonotone(&r)
	return r
}
