package geometry

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/cholesky"
	"genbayes/internal/target"
)

// Starter returns what gives a chain its first point: a draw from the normal about one
// of the modes, pulled in while the density there is far lower than a normal's.
func (a Laplace) Starter(products target.Products, logDensity target.Func) func(chain int, rng *rand.Rand) []float64 {
	drawOffset := a.offsets(products)
	return func(chain int, rng *rand.Rand) []float64 {
		mode := a.Modes[chain%len(a.Modes)]
		offset, point := drawOffset(rng), make([]float64, len(mode))
		// A normal's draw is lower than its mode by half a chi-square, which is under this but for once in 10⁵ times.
		lowest := logDensity(mode, nil) - 10 - 2*float64(len(mode))
		for scale := 1.0; scale > 1e-6; scale /= 2 {
			floats.AddScaledTo(point, mode, scale, offset)
			if logDensity(point, nil) > lowest {
				return point
			}
		}
		return mode
	}
}

// offsets returns what draws from the normal about 0. Where the covariance isn't definite, every draw is 0.
func (a Laplace) offsets(products target.Products) func(*rand.Rand) []float64 {
	count := len(a.Charts)
	var factor *cholesky.Factor
	if len(a.Covariance) > count {
		factor = cholesky.New(products, a.Covariance, count)
	}
	return func(rng *rand.Rand) []float64 {
		normals, offset := make([]float64, count), make([]float64, count)
		for j := range normals {
			normals[j] = rng.NormFloat64()
		}
		if factor != nil {
			products.Combine(offset, factor.Rows, normals)
		} else if len(a.Covariance) == count {
			for j, variance := range a.Covariance {
				offset[j] = normals[j] * math.Sqrt(variance)
			}
		}
		return offset
	}
}
