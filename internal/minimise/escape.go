package minimise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// release pulls away from their bounds the coordinates that the slope no longer
// presses there. A parameter that enters as its square has next to no gradient
// at 0, so plain descent would never move it, but the gradient's sign still tells.
func (s *search) release() bool {
	found := false
	for j := range s.x {
		s.direction[j] = 0
		if gap, sign := s.inward(j); s.grad[j]*sign < 0 && gap < 0.1*s.reach(j) {
			s.direction[j], found = 0.5*sign*s.reach(j), true
		}
	}
	return found && s.stepIfLower(0.5, 0.12, 0.03)
}

// leaveSaddle steps along a direction of negative curvature, if there is one.
func (s *search) leaveSaddle() bool {
	m := &s.metric
	if m.hessian == nil {
		return false
	}
	m.factorise(s.held)
	m.scaleBlock()
	size := len(m.free)
	for a := range size {
		m.block[a*size+a] += 1e-4
	}
	if size == 0 || new(mat.Cholesky).Factorize(mat.NewSymDense(size, m.block)) {
		return false
	}
	_, vectors, ok := m.eigen()
	if !ok {
		return false
	}
	clear(s.direction)
	for a, j := range m.free {
		s.direction[j] = vectors.At(a, 0) * s.reach(j)
	}
	return s.stepIfLower(1, -1, 0.1, -0.1, 0.01, -0.01)
}

// stepIfLower moves by the first of the lengths that lowers the value.
func (s *search) stepIfLower(lengths ...float64) bool {
	for _, length := range lengths {
		if s.try(length); s.trial.value < s.value-s.negligible() {
			s.best, s.trial = s.trial, s.best
			s.accept()
			return true
		}
	}
	return false
}

// explore looks along rays from a minimum. From lower ground it searches again,
// and so finds either a better minimum or a fall without limit.
func (s *search) explore(best Result, o Options) Result {
	for range 4 {
		if best.Status != Converged || len(s.x) > MaxDense {
			break
		}
		var lower []float64
		lower, best.Positions = s.scan(best)
		if lower == nil {
			break
		}
		outcome := Diverged
		if s.standAt(lower) {
			outcome = s.settle()
		} else if !(s.value < suspect) {
			break
		}
		if outcome == Diverged {
			best.Escape = slices.Clone(s.x)
		}
		if outcome != Converged {
			break
		}
		other := s.result(Converged, true)
		if !o.Prefers(other, best) {
			break
		}
		best = other
	}
	return best
}

// scan returns the lowest point that it saw below the minimum, if any, and the positions with the flat ones marked.
func (s *search) scan(from Result) (lower []float64, positions []Position) {
	n := len(s.x)
	positions = slices.Clone(from.Positions)
	lowest := from.Value - max(1e-3, 1e-6*math.Abs(from.Value))
	for index, ray := range s.rays(from) {
		for _, sign := range []float64{1, -1} {
			rise := 0.0
			for _, length := range []float64{4, 16, 100, 1000} {
				for j, x := range from.X {
					s.trial.x[j] = s.travel(j, x, sign*length*ray[j], length)
				}
				value := s.f(s.trial.x, nil)
				if value < lowest {
					lowest, lower = value, slices.Clone(s.trial.x)
				}
				if !(value-from.Value < 1e9*(1+math.Abs(from.Value))) {
					rise = math.Inf(1)
					break
				}
				rise = max(rise, value-from.Value)
			}
			if index < n && rise < 1e-6 && positions[index] == Interior {
				positions[index] = Flat
			}
		}
	}
	return lower, positions
}

// travel returns from + step, or if that is out of bounds, a point that nears the bound as length grows.
func (s *search) travel(j int, from, step, length float64) float64 {
	d, to := s.bounds[j], from+step
	if to <= d.Lo {
		to = d.Lo + (from-d.Lo)/(length*length)
	} else if to >= d.Hi {
		to = d.Hi - (d.Hi-from)/(length*length)
	}
	if d.Contains(to) {
		return to
	}
	return from
}

// rays returns the coordinate axes, and then the directions in which the minimum is softest.
func (s *search) rays(from Result) [][]float64 {
	n := len(s.x)
	rays := slices.Collect(slices.Chunk(make([]float64, n*n), n))
	for j := range n {
		rays[j][j] = s.reach(j)
	}
	m := &s.metric
	if m.hessian == nil || n == 1 || n > 150 {
		return rays
	}
	held := make([]bool, n)
	for j, position := range from.Positions {
		held[j] = position == OnBoundary
	}
	m.factorise(held)
	m.scaleBlock()
	size := len(m.free)
	if size < 2 {
		return rays
	}
	values, vectors, ok := m.eigen()
	for k := 0; ok && k < min(size-1, 6); k++ {
		ray := make([]float64, n)
		for a, j := range m.free {
			ray[j] = vectors.At(a, k) * s.reach(j) / math.Sqrt(max(values[k], 1e-4))
		}
		rays = append(rays, ray)
	}
	return rays
}
