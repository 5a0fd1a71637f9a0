package minimise

import (
	"math"
	"slices"

	"genbayes/internal/cholesky"
	"genbayes/internal/target"
)

// leaveSaddle steps along a direction of negative curvature, and reports whether there was one that lowered the value.
func (s *search) leaveSaddle() bool {
	const clearlyNegative = 1e-4 // in a Hessian with a unit diagonal, from forward differences
	m := &s.metric
	if m.hessian == nil {
		return false
	}
	m.selectFree(s.active)
	size := len(m.free)
	for a := range size {
		m.block[a*size+a] += clearlyNegative
	}
	if cholesky.New(m.products, m.block, size) != nil {
		return false
	}
	_, vectors := m.eigen()
	if vectors == nil {
		return false
	}
	clear(s.direction)
	for a, j := range m.free {
		s.direction[j] = vectors.At(a, 0) * s.sd(j)
	}
	for _, length := range []float64{1, -1, 0.1, -0.1, 0.01, -0.01} {
		s.try(length)
		if s.trial.value < s.value-s.negligible() {
			s.point, s.trial = s.trial, s.point
			return true
		}
	}
	return false
}

// improve probes along rays from a minimum, and searches again from any lower
// point. So it finds either a better minimum or a fall without limit.
func (s *search) improve(best Result, o Options) Result {
	const mostMoves = 4
	for move := 0; move < mostMoves && best.Status == Converged && len(s.x) <= MaxDense; move++ {
		var lower []float64
		lower, best.Positions = s.probe(best)
		if lower == nil {
			break
		}
		s.moveTo(lower)
		if !s.defined() {
			break
		}
		status := s.converge()
		if status == Diverged {
			best.Escape = slices.Clone(s.x)
		}
		if status != Converged {
			break
		}
		other := s.measuredResult(Converged)
		if !o.Prefers(other, best) {
			break
		}
		best = other
	}
	return best
}

// probe returns the lowest point that it saw below the minimum, if any, and the positions with the flat coordinates marked.
func (s *search) probe(from Result) (lower []float64, positions []Position) {
	const flatRise = 1e-6 // over a thousand sds
	positions = slices.Clone(from.Positions)
	lowest := from.Value - max(materialFall, 1e-6*math.Abs(from.Value))
	// Past a rise this great the function is about to overflow, and won't come down again.
	ceiling := 1e9 * (1 + math.Abs(from.Value))
	for index, ray := range s.rays(from) {
		for _, sign := range []float64{1, -1} {
			rise := 0.0
			for _, sds := range []float64{4, 16, 100, 1000} {
				for j, x := range from.X {
					s.trial.x[j] = s.alongRay(j, x, sign*ray[j], sds)
				}
				value := s.f(s.trial.x, nil)
				if value < lowest {
					lowest, lower = value, slices.Clone(s.trial.x)
				}
				rise = max(rise, value-from.Value)
				if !(rise < ceiling) {
					break
				}
			}
			if index < len(s.x) && rise < flatRise && positions[index] == Interior {
				positions[index] = Flat
			}
		}
	}
	return lower, positions
}

// alongRay returns from + length × step or, if that is out of bounds, a point that nears the bound as length grows.
func (s *search) alongRay(j int, from, step, length float64) float64 {
	d, to := s.bounds[j], from+length*step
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

// rays returns the coordinate axes, and then the Hessian's eigenvectors of least curvature. Each is about an sd long.
func (s *search) rays(from Result) [][]float64 {
	const mostEigenvectors, largestDecomposed, leastEigenvalue = 6, 150, 1e-4
	n, m := len(s.x), &s.metric
	rays := target.Rows(make([]float64, n*n), n)
	onBoundary := make([]bool, n)
	for j := range n {
		rays[j][j], onBoundary[j] = s.sd(j), from.Positions[j] == OnBoundary
	}
	if m.hessian == nil || n > largestDecomposed {
		return rays
	}
	m.selectFree(onBoundary)
	values, vectors := m.eigen()
	for k := range min(len(values)-1, mostEigenvectors) {
		ray := make([]float64, n)
		for a, j := range m.free {
			ray[j] = vectors.At(a, k) * s.sd(j) / math.Sqrt(max(values[k], leastEigenvalue))
		}
		rays = append(rays, ray)
	}
	return rays
}
