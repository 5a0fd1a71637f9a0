package mcmc

import "math"

// quickExp is math.Exp, which in WebAssembly takes as long as a small model's gradient. Most of a path's
// errors in energy are near 0, where Padé's approximant of order 6 is exact to rounding.
func quickExp(x float64) float64 {
	if !(math.Abs(x) < 0.5) {
		return math.Exp(x)
	}
	square := x * x
	even, odd := 665280+square*(75600+square*(840+square)), x*(332640+square*(10080+square*42))
	return (even + odd) / (even - odd)
}
