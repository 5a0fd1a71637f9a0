package geometry

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/target"
)

// Start returns a chain's first point: a draw from the normal about one of the modes, pulled in while the density there is far lower than a normal's.
func (a Laplace) Start(chain int, logDensity target.Func, rng *rand.Rand) []float64 {
	mode := a.Modes[chain%len(a.Modes)]
	offset, point := a.drawOffset(rng), make([]float64, len(mode))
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

func (a Laplace) drawOffset(rng *rand.Rand) []float64 {
	count := len(a.Charts)
	normals, offset := make([]float64, count), make([]float64, count)
	for j := range normals {
		normals[j] = rng.NormFloat64()
	}
	if len(a.Covariance) == count {
		for j, variance := range a.Covariance {
			offset[j] = normals[j] * math.Sqrt(variance)
		}
		return offset
	}
	var factor mat.Cholesky
	definite := factor.Factorize(mat.NewSymDense(count, a.Covariance))
	if definite {
		mat.NewVecDense(count, offset).MulVec(factor.RawU().T(), mat.NewVecDense(count, normals))
	}
	return offset
}
