package minimise

import "math"

const (
	// One step may cover all but this share of the way to a bound: the fraction-to-the-boundary rule.
	keptGap = 0.02
	// Armijo's condition: a step must gain this share of the fall that its slope predicts.
	armijoShare = 1e-4
)

// descend takes at most that many quasi-Newton steps.
func (s *search) descend(steps int) Status {
	s.memory.clear()
	for step := 0; step < steps && s.evaluations < s.budget && s.value >= s.floor; step++ {
		s.chooseDirection()
		if s.predictedFall() <= s.negligible() {
			return Converged
		}
		lowered := s.searchLine()
		switch {
		case lowered:
			s.memory.remember(s.point, s.trial, s.active)
			s.point, s.trial = s.trial, s.point
		case s.memory.count == 0:
			return Stalled
		default:
			s.memory.clear()
		}
		if s.fallsAtLimit() {
			return Diverged
		}
	}
	if s.value < s.floor {
		return Diverged
	}
	return Unfinished
}

// chooseDirection sets the active set, and the next step: quasi-Newton in the free coordinates, and straight to the bound in the others.
func (s *search) chooseDirection() {
	// A coordinate is active if its bound is within this many sds, and its own Newton step goes this share of the way there.
	const nearBound, shareOfWay = 0.3, 0.5
	diagonal := s.metric.diagonal
	for j, g := range s.grad {
		room := s.room(j, -g)
		s.active[j] = math.Abs(g) > shareOfWay*room*diagonal[j] && room < nearBound*s.sd(j)
	}
	s.memory.solve(s.direction, s.grad, s.active, &s.metric)
	for j, g := range s.grad {
		if s.active[j] {
			s.direction[j] = -math.Copysign(min(math.Abs(g)/diagonal[j], s.room(j, -g)), g)
		}
	}
}

// predictedFall is what the slope promises for a whole step: the square of Newton's decrement.
func (s *search) predictedFall() (fall float64) {
	for j, g := range s.grad {
		fall -= g * s.direction[j]
	}
	return fall
}

// clip returns from + step, stopped short of coordinate j's bounds.
func (s *search) clip(j int, from, step float64) float64 {
	d, to := &s.bounds[j], from+step
	if step < 0 && finite(d.Lo) {
		to = max(to, d.Lo+keptGap*(from-d.Lo))
	} else if step > 0 && finite(d.Hi) {
		to = min(to, d.Hi-keptGap*(d.Hi-from))
	}
	if to > d.Lo && to < d.Hi {
		return to
	}
	return from
}

// try makes the point at length along the direction the trial. Its value is +Inf where the function isn't defined.
func (s *search) try(length float64) {
	t := &s.trial
	for j, x := range s.x {
		t.x[j] = s.clip(j, x, length*s.direction[j])
	}
	t.value = s.f(t.x, t.grad)
	if !(t.value < s.floor) && !t.defined() {
		t.value = math.Inf(1)
	}
}

// predictedChange is what the slope predicts at the trial.
func (s *search) predictedChange() (change float64) {
	for j, g := range s.grad {
		change += g * (s.trial.x[j] - s.x[j])
	}
	return change
}

// searchLine leaves a lower point in s.trial, or reports false. It backtracks by quadratic interpolation.
func (s *search) searchLine() bool {
	const mostBacktracks, leastShrink, mostShrink = 40, 0.5, 0.1
	length := s.trustedLength()
	for range mostBacktracks {
		s.try(length)
		predicted, change := s.predictedChange(), s.trial.value-s.value
		if change < 0 && change <= armijoShare*predicted {
			return true
		}
		if predicted <= 0 && s.value+predicted == s.value {
			break
		}
		shrink := mostShrink
		if predicted < 0 && finite(change) {
			shrink = min(max(predicted/(2*(predicted-change)), mostShrink), leastShrink)
		}
		length *= shrink
	}
	return false
}

// trustedLength is 1, or less where that would move a coordinate by over twice its size.
// So long a step could cross a ridge, into a region that has nothing to do with this minimum.
func (s *search) trustedLength() float64 {
	length := 1.0
	for j, step := range s.direction {
		limit := 2 * max(1, math.Abs(s.x[j]))
		if s.room(j, step) > limit {
			length = min(length, limit/math.Abs(step))
		}
	}
	return length
}
