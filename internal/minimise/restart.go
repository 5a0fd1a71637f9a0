package minimise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/domain"
	"genbayes/internal/target"
)

const (
	// A restart stops once the fall that is left is this share of the expected fall: about 2% of a standard error.
	restartTolerance = 3e-4
	// It has diverged once it has fallen by this multiple of the function's size.
	divergentFall = 1e3
)

// Restart minimises a function again and again as it changes a little, as a loss
// does under resampling. Each search starts from one minimum, with its Hessian.
type Restart struct {
	search *search
	from   Result
	start  []float64
	// diagonal is the minimum's curvature, raised where that says little about the surroundings.
	diagonal []float64
}

// NewRestart prepares to search near from, a minimum of f as it is now. Unit is
// about how far f will fall, for each parameter, once it has changed.
func NewRestart(f target.Func, from Result, bounds []domain.Domain, unit float64) *Restart {
	s, expectedFall := newSearch(f, len(from.X), bounds), unit*float64(len(from.X))
	s.unit, s.tolerance = unit, restartTolerance*expectedFall
	s.floor = from.Value - divergentFall*(math.Abs(from.Value)+expectedFall)
	copy(s.metric.diagonal, from.Curvature)
	copy(s.x, from.X)
	r := &Restart{search: s, from: from, start: slices.Clone(from.X), diagonal: slices.Clone(from.Curvature)}
	for j := range r.start {
		// Start half an sd inside the domain: at its bound, a parameter that enters squared has no gradient to leave by.
		gap, inward := s.nearerBound(j)
		if gap < s.sd(j)/2 {
			sd := r.oneSidedSD(j, inward)
			r.start[j] += inward * sd / 2
			r.diagonal[j] = max(r.diagonal[j], unit/(sd*sd))
		}
	}
	return r
}

// oneSidedSD returns how far coordinate j can move from the minimum before f rises by a unit.
func (r *Restart) oneSidedSD(j int, sign float64) float64 {
	const mostTries, shrink = 30, 0.6
	s := r.search
	step := s.sd(j)
	if len(s.x) > MaxDense {
		return step
	}
	copy(s.trial.x, s.x)
	for range mostTries {
		s.trial.x[j] = s.x[j] + sign*step
		rise := s.f(s.trial.x, nil) - r.from.Value
		if rise < s.unit {
			break
		}
		step *= shrink
	}
	return step
}

// Minimise searches the function as it is now. The result has no curvature, and doesn't depend on earlier searches.
func (r *Restart) Minimise() Result {
	s, n := r.search, len(r.start)
	s.evaluations, s.budget = 0, 500+15*min(n, 200)
	s.metric.hessian = r.from.Hessian
	copy(s.metric.diagonal, r.diagonal)
	copy(s.scales, r.from.Scales)
	s.metric.reset()
	s.moveTo(r.start)
	if !s.defined() {
		return s.result(Stalled)
	}
	status := s.descend(20 + 3*n)
	if status == Unfinished || status == Stalled {
		status = s.converge()
	}
	found := s.result(status)
	switch {
	case status != Converged:
	case r.from.Monotone:
		found.Monotone, found.Positions = true, slices.Clone(r.from.Positions)
	case r.curvatureCollapsed():
		found = r.unlessMonotone(found)
	}
	return found
}

// curvatureCollapsed reports whether a recent step found far less curvature than the first minimum has, with no bound ahead.
func (r *Restart) curvatureCollapsed() bool {
	// Each Newton step along a monotone likelihood divides the curvature by e. Resampling alone seldom divides it by this.
	const collapse = 4
	s, n := r.search, len(r.start)
	if r.from.Hessian == nil || r.from.Has(OnBoundary) {
		return false // the curvature at a bound says little about its surroundings
	}
	for k, step := range s.memory.steps[:s.memory.count] {
		expected := 0.0
		for j, along := range step {
			if !finite(s.room(j, along)) {
				expected += along * floats.Dot(r.from.Hessian[j*n:][:n], step)
			}
		}
		if s.memory.curves[k] < expected/collapse {
			return true
		}
	}
	return false
}

// unlessMonotone searches on to near rounding error, where a monotone likelihood shows. It returns found if there is none.
func (r *Restart) unlessMonotone(found Result) Result {
	s := r.search
	tolerance := s.tolerance
	s.tolerance, s.budget = 1e-10*s.unit, s.evaluations+defaultBudget(len(s.x))
	further := s.measuredResult(s.converge())
	s.tolerance = tolerance
	if further.Monotone {
		found.X, found.Value, found.Positions, found.Monotone = further.X, further.Value, further.Positions, true
	}
	found.Evaluations = s.evaluations
	return found
}
