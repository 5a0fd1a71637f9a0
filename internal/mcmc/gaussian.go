package mcmc

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/cholesky"
	"genbayes/internal/fault"
)

// Gaussian draws from the density proportional to exp(shiftᵀx − xᵀ precision x / 2) on the box
// from lo to hi. With no finite bound, the draws are independent. o.Start may be nil.
func Gaussian(precision, shift, lo, hi []float64, o Options, rng *rand.Rand) (Chain, error) {
	n := len(shift)
	factor := cholesky.New(o.products(), precision, n)
	if factor == nil {
		return Chain{}, errNotDefinite()
	}
	mean := slices.Clone(shift)
	factor.Solve(mean)
	if !finite(floats.Dot(mean, mean)) {
		return Chain{}, errNotDefinite()
	}
	if slices.ContainsFunc(lo, finite) || slices.ContainsFunc(hi, finite) {
		if o.Start == nil {
			o.Start = mean
		}
		return truncatedGaussian(precision, shift, lo, hi, o, rng)
	}
	chain, x := Chain{Acceptance: 1}, make([]float64, n)
	o.Warmup = 0
	for i := range o.Draws {
		for j := range x {
			x[j] = rng.NormFloat64()
		}
		factor.SolveUpper(x)
		floats.Add(x, mean)
		o.record(&chain, i, x)
	}
	return chain, nil
}

func errNotDefinite() error {
	return fault.New(fault.Sampler, "The Gaussian posterior has no finite variance in some direction, to rounding error. "+
		"Use tighter priors, or standardise the data.")
}

// TruncatedNormal draws a standard normal that lies between lo and hi (Robert 1995).
func TruncatedNormal(lo, hi float64, rng *rand.Rand) float64 {
	if hi < -lo {
		return -TruncatedNormal(-hi, -lo, rng)
	}
	peak := max(lo, 0)
	switch {
	case (hi-peak)*(hi+peak) < 3:
		for {
			z := lo + (hi-lo)*rng.Float64()
			if 2*rng.ExpFloat64() >= (z-peak)*(z+peak) {
				return z
			}
		}
	case lo > 0:
		rate := (lo + math.Hypot(lo, 2)) / 2
		for {
			z := lo + rng.ExpFloat64()/rate
			if z <= hi && 2*rng.ExpFloat64() >= (z-rate)*(z-rate) {
				return z
			}
		}
	}
	for {
		if z := rng.NormFloat64(); z >= lo && z <= hi {
			return z
		}
	}
}
