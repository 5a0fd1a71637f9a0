package minimise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/cholesky"
)

const (
	// In standardised coordinates, a curvature below this is taken for none. Differenced Hessians are good to about 1e-9.
	nullCurvature = 1e-6
	// A function that changes by less than this share of a unit is level.
	levelChange = 1e-4
	// A coordinate takes part in a direction if it has at least this share of the largest standardised component.
	leastComponent = 0.01
)

// markMonotone looks for a monotone likelihood (Albert and Anderson 1984): the search has stopped only because
// the function levels off along some direction, as a logistic loss does on separated data. The Hessian is singular
// there, and the way out was the part of the point in its null space. Twice as far out the function is no higher,
// while back at the origin it is, which tells this from the ridge of a model that isn't identified.
func (s *search) markMonotone(r *Result) {
	if r.Status != Converged || s.metric.hessian == nil {
		return
	}
	outward := s.nullComponent(r.Positions)
	if outward == nil {
		return
	}
	rise := func(sign float64) float64 {
		for j, x := range s.x {
			s.trial.x[j] = s.clip(j, x, sign*outward[j]*s.sd(j))
		}
		return s.f(s.trial.x, nil) - s.value
	}
	level := levelChange * s.unit
	r.Monotone = rise(1) < level && rise(-1) > level
	if !r.Monotone {
		return
	}
	largest := floats.Norm(outward, math.Inf(1))
	for j, component := range outward {
		if math.Abs(component) > leastComponent*largest {
			r.Positions[j] = Flat
		}
	}
}

// nullComponent projects the point's standardised distance from the origin on the Hessian's
// null space, by inverse iteration. It returns nil if next to nothing is left.
func (s *search) nullComponent(positions []Position) []float64 {
	const iterations = 3
	n := len(s.x)
	scales, distance := make([]float64, n), make([]float64, n)
	for j, x := range s.x {
		if positions[j] != OnBoundary {
			scales[j] = s.sd(j)
			distance[j] = (x - Neutral(s.bounds[j])) / scales[j]
		}
	}
	shifted := slices.Clone(s.metric.hessian)
	for j := range n {
		for k := j; k < n; k++ {
			shifted[j*n+k] *= scales[j] * scales[k] / (s.unit * nullCurvature)
		}
		shifted[j*n+j]++
	}
	factor := cholesky.New(s.metric.products, shifted, n)
	if factor == nil {
		return nil
	}
	for range iterations {
		factor.Solve(distance)
	}
	if floats.Norm(distance, math.Inf(1)) < leastComponent {
		return nil
	}
	return distance
}
