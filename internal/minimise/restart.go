package minimise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/domain"
	"genbayes/internal/target"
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
	s := newSearch(f, len(from.X), bounds)
	s.unit, s.tolerance = unit, 3e-4*unit*float64(len(from.X))
	s.floor = from.Value - 1e3*(math.Abs(from.Value)+unit*float64(len(from.X)))
	r := &Restart{search: s, from: from, start: slices.Clone(from.X), diagonal: slices.Clone(from.Curvature)}
	s.metric.diagonal = slices.Clone(from.Curvature)
	copy(s.x, from.X)
	for j := range r.start {
		// Start well inside the domain: at a bound the gradient may vanish.
		if gap, sign := s.inward(j); gap < 0.5*s.reach(j) {
			step := r.stepOff(j, sign)
			r.start[j] += 0.5 * sign * step
			r.diagonal[j] = max(r.diagonal[j], unit/(step*step))
		}
	}
	return r
}

// stepOff returns how far coordinate j can move from the minimum before f rises by a unit.
func (r *Restart) stepOff(j int, sign float64) float64 {
	s := r.search
	step := s.reach(j)
	if len(s.x) > MaxDense {
		return step
	}
	copy(s.trial.x, s.x)
	for range 30 {
		s.trial.x[j] = s.x[j] + sign*step
		if s.f(s.trial.x, nil)-r.from.Value < s.unit {
			break
		}
		step *= 0.6
	}
	return step
}

// Minimise searches the function as it is now. The result has no curvature, and
// doesn't depend on earlier searches.
func (r *Restart) Minimise() Result {
	s := r.search
	n := len(s.x)
	s.evaluations, s.budget = 0, 500+15*min(n, 200)
	s.metric.hessian = r.from.Hessian
	copy(s.metric.diagonal, r.diagonal)
	copy(s.scales, r.from.Scales)
	s.metric.reset()
	if !s.standAt(r.start) && !s.standAt(r.from.X) {
		return s.result(Stalled, false)
	}
	outcome := s.descend(20 + 3*n)
	for releases := 0; outcome == Converged && releases < 3 && s.release(); releases++ {
		outcome = s.descend(20 + 3*n)
	}
	if outcome == Unfinished || outcome == Stalled {
		outcome = s.settle()
	}
	found := s.result(outcome, false)
	switch {
	case outcome != Converged:
	case r.from.Monotone:
		found.Monotone, found.Positions = true, slices.Clone(r.from.Positions)
	case r.curvatureCollapsed():
		found = r.finish()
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
			if math.IsInf(s.room(j, along), 0) {
				expected += along * floats.Dot(r.from.Hessian[j*n:][:n], step)
			}
		}
		if s.memory.curves[k] < expected/collapse {
			return true
		}
	}
	return false
}

// finish goes on to rounding error, where a monotone likelihood shows.
func (r *Restart) finish() Result {
	s := r.search
	loose := s.result(Converged, false)
	tolerance := s.tolerance
	s.tolerance, s.budget = 1e-10*s.unit, s.evaluations+defaultBudget(len(s.x))
	tight := s.result(s.settle(), true)
	s.tolerance = tolerance
	if tight.Monotone {
		return Result{X: tight.X, Value: tight.Value, Status: Converged, Positions: tight.Positions, Monotone: true, Evaluations: s.evaluations}
	}
	loose.Evaluations = s.evaluations
	return loose
}
