package minimise

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/domain"
	"genbayes/internal/sparse"
	"genbayes/internal/target"
)

// Steps, as shares of a coordinate's scale. Each balances truncation against
// rounding, with room for a scale that is off by a factor of 30.
const (
	forwardStep = 3e-7
	centralStep = 1e-5
)

// scheme is a kind of finite difference.
type scheme int

const (
	forwardDifferences scheme = iota
	centralDifferences
)

// Differences finds second derivatives from differences of exact gradients.
type Differences struct {
	F      target.Func
	Bounds []domain.Domain
	// Scales is a Result's, from near the points of interest.
	Scales []float64
}

// Straddle returns two values of coordinate j, close to x and inside its
// domain, to difference between. Beside a bound, one of them is x itself.
func (d Differences) Straddle(j int, x float64) (below, above float64) {
	step := d.step(j, x, centralStep)
	below, above = x-step, x+step
	if below-step <= d.Bounds[j].Lo {
		return x, x + d.step(j, x, forwardStep)
	}
	if above+step >= d.Bounds[j].Hi {
		return x - d.step(j, x, forwardStep), x
	}
	return below, above
}

func (d Differences) step(j int, x, share float64) float64 {
	return min(max(share*d.Scales[j], 1e-13*math.Abs(x)), (d.Bounds[j].Hi-d.Bounds[j].Lo)/8)
}

// forward returns a value of coordinate j that is close to x and inside its domain.
func (d Differences) forward(j int, x float64) float64 {
	step := d.step(j, x, forwardStep)
	if x+2*step >= d.Bounds[j].Hi {
		return x - step
	}
	return x + step
}

// Hessian returns the Hessian at x, where the gradient is grad, for one evaluation a coordinate.
func (d Differences) Hessian(x []float64, value float64, grad []float64) []float64 {
	d.Scales = slices.Clone(d.Scales)
	return d.hessian(x, value, grad, forwardDifferences)
}

// SparseHessian is Hessian for any number of coordinates. A gradient's entry that a coordinate doesn't reach differs by exactly 0.
func (d Differences) SparseHessian(x []float64, value float64, grad []float64) sparse.Matrix {
	d.Scales = slices.Clone(d.Scales)
	halves := make(sparse.Matrix, len(x))
	for j, row := range d.rows(x, value, grad, forwardDifferences) {
		halves[j] = sparse.RowOf(row)
		floats.Scale(0.5, halves[j].Values)
	}
	return halves.Plus(1, halves.Transposed(len(x)))
}

func (d Differences) hessian(x []float64, value float64, grad []float64, scheme scheme) []float64 {
	n := len(x)
	hessian := make([]float64, n*n)
	for j, row := range d.rows(x, value, grad, scheme) {
		copy(hessian[j*n:], row)
		for k := range j {
			mean := (hessian[j*n+k] + hessian[k*n+j]) / 2
			hessian[j*n+k], hessian[k*n+j] = mean, mean
		}
	}
	return hessian
}

// rows goes through the Hessian's, in one buffer. It also corrects Scales, repeating a row whose step was far off.
func (d Differences) rows(x []float64, value float64, grad []float64, scheme scheme) iter.Seq2[int, []float64] {
	const mostRepeats, toleratedFactor = 8, 30
	row, moved, other := make([]float64, len(x)), slices.Clone(x), make([]float64, len(x))
	return func(yield func(int, []float64) bool) {
		for j := range x {
			if d.Scales[j] == 0 {
				d.Scales[j] = max(1, math.Abs(x[j]))
			}
			for range mostRepeats {
				from, to, base := x[j], d.forward(j, x[j]), grad
				if scheme == centralDifferences {
					from, to = d.Straddle(j, x[j])
				}
				if from != x[j] {
					moved[j], base = from, other
					d.F(moved, other)
				}
				moved[j] = to
				there := d.F(moved, row)
				moved[j] = x[j]
				for k := range row {
					row[k] = (row[k] - base[k]) / (to - from)
				}
				used := d.Scales[j]
				if !finite(there) || !allFinite(row) {
					d.Scales[j] /= 1000
					continue
				}
				// A step that was far too long overstates the curvature, so shrink by stages.
				d.Scales[j] = max(naturalScale(x[j], value, row[j]), used/1e4)
				if ratio := d.Scales[j] / used; ratio > 1.0/toleratedFactor && ratio < toleratedFactor {
					break
				}
			}
			if !yield(j, row) {
				return
			}
		}
	}
}

// naturalScale is the distance over which the curvature changes the function by its own size.
func naturalScale(x, value, curvature float64) float64 {
	return min(math.Sqrt(max(1, math.Abs(value))/math.Abs(curvature)), 10*max(1, math.Abs(x)))
}

// equilibrate sets diagonal so that the Hessian, scaled by it, has rows of
// about equal length (Bradley and Murray 2011). It needs only a few products.
func (d Differences) equilibrate(x []float64, value float64, grad, diagonal []float64) {
	const probes = 6
	n := len(x)
	random := rand.New(rand.NewPCG(1, 1))
	moved, other, squares := make([]float64, n), make([]float64, n), make([]float64, n)
	rounds := 2
	if d.Scales[0] == 0 {
		rounds = 5
		for j := range x {
			d.Scales[j] = 1
		}
	}
	for range rounds {
		clear(squares)
		for range probes {
			for j := range x {
				step := d.step(j, x[j], forwardStep)
				downward := random.Uint32()&1 == 0
				if x[j]+2*step >= d.Bounds[j].Hi || downward && x[j]-2*step > d.Bounds[j].Lo {
					step = -step
				}
				moved[j] = x[j] + step
			}
			d.F(moved, other)
			for j := range x {
				change := (other[j] - grad[j]) / (moved[j] - x[j])
				squares[j] += change * change / probes
			}
		}
		for j := range x {
			diagonal[j] = math.Sqrt(squares[j])
			if scale := naturalScale(x[j], value, diagonal[j]); scale > 0 {
				d.Scales[j] = scale
			} else {
				d.Scales[j] /= 1000
			}
		}
	}
}

// Trace returns the trace of the Hessian at x, where the gradient is grad.
func (d Differences) Trace(x, grad []float64) (trace float64) {
	moved, other := slices.Clone(x), make([]float64, len(x))
	for j := range x {
		moved[j] = d.forward(j, x[j])
		d.F(moved, other)
		trace += (other[j] - grad[j]) / (moved[j] - x[j])
		moved[j] = x[j]
	}
	return trace
}

// RandomTrace estimates the same without bias, from two evaluations (Hutchinson
// 1990). A Hessian from nearby, if not nil, cancels most of the noise.
func (d Differences) RandomTrace(x, nearby []float64, random *rand.Rand) (trace float64) {
	n := len(x)
	from, to, step := make([]float64, n), make([]float64, n), make([]float64, n)
	for j := range x {
		from[j], to[j] = x[j], d.forward(j, x[j])
		swapped := random.Uint32()&1 == 0
		if swapped {
			from[j], to[j] = to[j], from[j]
		}
		step[j] = to[j] - from[j]
	}
	before, after := make([]float64, n), make([]float64, n)
	d.F(from, before)
	d.F(to, after)
	for j := range x {
		change := after[j] - before[j]
		if nearby != nil {
			change += nearby[j*n+j]*step[j] - floats.Dot(step, nearby[j*n:][:n])
		}
		trace += change / step[j]
	}
	return trace
}
