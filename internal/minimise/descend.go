package minimise

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// One step may cover all but this share of the way to a bound.
const keptGap = 0.02

// descend takes at most that many quasi-Newton steps.
func (s *search) descend(steps int) Status {
	s.memory.clear()
	for step := range steps {
		if s.value < s.floor {
			return Diverged
		}
		if s.evaluations >= s.budget {
			break
		}
		if s.chooseDirection() <= s.negligible() {
			return Converged
		}
		if !s.searchLine(step == 0) {
			if s.memory.count == 0 {
				return Stalled
			}
			s.memory.clear()
			continue
		}
		s.memory.remember(s.x, s.best.x, s.grad, s.best.grad, s.held)
		s.accept()
		if s.fallsOffEdge() {
			return Diverged
		}
	}
	if s.value < s.floor {
		return Diverged
	}
	return Unfinished
}

func (s *search) accept() {
	s.x, s.best.x = s.best.x, s.x
	s.grad, s.best.grad = s.best.grad, s.grad
	s.value = s.best.value
}

// chooseDirection sets the next step, and returns the fall that its slope promises.
func (s *search) chooseDirection() float64 {
	diagonal := s.metric.diagonal
	for j, g := range s.grad {
		room := s.room(j, -g)
		s.held[j] = math.Abs(g) > 0.5*room*diagonal[j] && room < 0.3*s.reach(j)
	}
	// A coordinate that the others push into a nearby bound must be held too, or the bent step is poor.
	for pass := 0; ; pass++ {
		s.memory.solve(s.direction, s.grad, s.held, &s.metric)
		more := false
		for j, step := range s.direction {
			if room := s.room(j, step); pass < 2 && !s.held[j] && math.Abs(step) > 3*room && room < 0.03*s.reach(j) {
				s.held[j], more = true, true
			}
		}
		if !more {
			break
		}
	}
	promise := 0.0
	for j, g := range s.grad {
		if s.held[j] {
			s.direction[j] = -math.Copysign(min(math.Abs(g)/diagonal[j], s.room(j, -g)), g)
		}
		promise -= g * s.direction[j]
	}
	return promise
}

// clip returns from + step, stopped short of coordinate j's bounds.
func (s *search) clip(j int, from, step float64) float64 {
	d, to := &s.bounds[j], from+step
	if step < 0 && !math.IsInf(d.Lo, 0) {
		to = max(to, d.Lo+keptGap*(from-d.Lo))
	} else if step > 0 && !math.IsInf(d.Hi, 0) {
		to = min(to, d.Hi-keptGap*(d.Hi-from))
	}
	if to > d.Lo && to < d.Hi {
		return to
	}
	return from
}

// try evaluates the point at length along the direction, and returns the change
// that the slope predicts there. The value is +Inf where the point is unusable.
func (s *search) try(length float64) (predicted float64) {
	t := &s.trial
	for j, x := range s.x {
		t.x[j] = s.clip(j, x, length*s.direction[j])
		predicted += s.grad[j] * (t.x[j] - x)
	}
	t.value = s.f(t.x, t.grad)
	if !(t.value < s.floor) && !usable(t.value, t.grad) {
		t.value = math.Inf(1)
	}
	return predicted
}

// searchLine leaves a lower point in s.best, or reports false. It lengthens the
// step while the slope stays steep, which gets down an exponential wall quickly.
func (s *search) searchLine(eager bool) bool {
	length := 1.0
	for j, step := range s.direction {
		// A leap could cross a ridge into a region that has nothing to do with this minimum.
		if limit := 2 * max(1, math.Abs(s.x[j])); length*math.Abs(step) > limit && s.room(j, step) > limit {
			length = limit / math.Abs(step)
		}
	}
	for attempt := range 40 {
		predicted := s.try(length)
		change := s.trial.value - s.value
		if change < 0 && change <= 1e-4*predicted {
			s.best, s.trial = s.trial, s.best
			if attempt == 0 && s.stillSteep(predicted, eager) {
				s.lengthen(length)
			}
			return true
		}
		if predicted <= 0 && -predicted < 1e-16*math.Abs(s.value) {
			break
		}
		shrink := 0.1
		if predicted < 0 && !math.IsInf(change, 0) {
			shrink = min(max(predicted/(2*(predicted-change)), 0.1), 0.5)
		}
		length *= shrink
	}
	return false
}

func (s *search) stillSteep(predicted float64, eager bool) bool {
	slope := 0.0
	for j, g := range s.best.grad {
		slope += g * (s.best.x[j] - s.x[j])
	}
	return slope < 0.8*predicted || eager && slope < 0.3*predicted
}

func (s *search) lengthen(length float64) {
	for range 12 {
		length *= 2
		if s.best.value < s.floor {
			return
		}
		if s.try(length); !(s.trial.value < s.best.value-s.negligible()) {
			return
		}
		s.best, s.trial = s.trial, s.best
	}
}

// memory holds the latest steps and changes of gradient (Nocedal and Wright, algorithm 7.4).
type memory struct {
	steps, changes [pairs][]float64
	curves, shares [pairs]float64
	next, count    int
}

const pairs = 12

func newMemory(n int) (m memory) {
	for k := range pairs {
		m.steps[k], m.changes[k] = make([]float64, n), make([]float64, n)
	}
	return m
}

func (m *memory) clear() { m.next, m.count = 0, 0 }

func (m *memory) remember(from, to, oldGrad, newGrad []float64, held []bool) {
	step, change := m.steps[m.next], m.changes[m.next]
	for j := range step {
		step[j], change[j] = to[j]-from[j], newGrad[j]-oldGrad[j]
		if held[j] {
			step[j], change[j] = 0, 0
		}
	}
	m.curves[m.next] = floats.Dot(step, change)
	m.next, m.count = (m.next+1)%pairs, min(m.count+1, pairs)
}

// solve sets out to the quasi-Newton step in the coordinates that aren't held.
func (m *memory) solve(out, grad []float64, held []bool, metric *metric) {
	for j, g := range grad {
		out[j] = -g
	}
	zeroHeld(out, held)
	for age := 1; age <= m.count; age++ {
		if k := (m.next - age + pairs) % pairs; m.curves[k] > 0 {
			m.shares[k] = floats.Dot(m.steps[k], out) / m.curves[k]
			floats.AddScaled(out, -m.shares[k], m.changes[k])
		}
	}
	metric.solve(out, held)
	if k := (m.next - 1 + pairs) % pairs; metric.hessian == nil && m.count > 0 && m.curves[k] > 0 {
		// A diagonal metric gives proportions only: the last step gives the size.
		size := 0.0
		for j, change := range m.changes[k] {
			size += change * change / metric.diagonal[j]
		}
		for j := range out {
			out[j] *= m.curves[k] / size
		}
	}
	for age := m.count; age >= 1; age-- {
		if k := (m.next - age + pairs) % pairs; m.curves[k] > 0 {
			floats.AddScaled(out, m.shares[k]-floats.Dot(m.changes[k], out)/m.curves[k], m.steps[k])
		}
	}
	zeroHeld(out, held)
}

func zeroHeld(v []float64, held []bool) {
	for j, isHeld := range held {
		if isHeld {
			v[j] = 0
		}
	}
}
