package calibrate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/geometry"
	"genbayes/internal/problem"
	"genbayes/internal/target"
)

// A robust loss is bounded, so far from the data it is level and the posterior is the prior again. With few rows that
// plateau holds much of the mass, yet it says nothing of where the minimiser would lie in another sample.

const (
	// outsideBasin is the share of the sandwich's normal distribution that lies beyond the basin's edge.
	outsideBasin = 1e-3
	// Where the loss flattens, the posterior is held to a normal this many times as wide as the sandwich's.
	mostFlattening = 1.25
)

// levelsOff reports whether a problem's loss has such a plateau. A simulated one's samplers couldn't see the basin's edge.
func levelsOff(p *problem.Problem) bool {
	return !p.Simulated && !p.Quadratic && (p.Kind.Estimator != nil || p.Options.Weight != "")
}

// basin is the ellipsoid within Radius sandwich sds of the minimiser.
type basin struct {
	Precision []float64
	Radius    float64
}

// newBasin takes J for the free parameters.
func (e evidence) newBasin(j *mat.SymDense) *basin {
	v, n := e.Variability, len(e.Bounds)
	_, inverse := geometry.Invert(j)
	if inverse == nil {
		return nil
	}
	precision := geometry.Sandwich(v.OfFree(v.H), inverse)
	b := &basin{make([]float64, n*n), math.Sqrt(distuv.ChiSquared{K: float64(len(v.Free))}.Quantile(1 - outsideBasin))}
	for r, row := range v.Free {
		for c, column := range v.Free {
			b.Precision[row*n+column] = precision.At(r, c)
		}
	}
	return b
}

// confine adds a wall that is 0 inside the basin, and beyond its edge rises as the normal's energy would. Past a ridge the
// loss may fall to a deeper minimum that fits the outliers, so it is also held above the energy of a slightly wider normal.
func (b *basin) confine(adjusted target.Func, centre []float64, products target.Products) target.Func {
	const curvature = 1 / (mostFlattening * mostFlattening)
	n, lowest := len(centre), adjusted(centre, nil)
	offset, pull, rows := make([]float64, n), make([]float64, n), target.Rows(b.Precision, n)
	return func(theta, grad []float64) float64 {
		products.Combine(pull, rows, floats.SubTo(offset, theta, centre))
		distance := math.Sqrt(max(floats.Dot(offset, pull), 0))
		value, slope := adjusted(theta, grad), 0.0
		if floor := lowest + curvature*distance*distance/2; value < floor {
			value, slope = floor, curvature
			clear(grad)
		}
		if beyond := distance - b.Radius; beyond > 0 {
			value, slope = value+beyond*beyond/2, slope+beyond/distance
		}
		floats.AddScaled(grad, slope, pull[:len(grad)])
		return value
	}
}
