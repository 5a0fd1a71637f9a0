// Package mcmctest judges a chain's draws by their Monte Carlo error, for tests.
package mcmctest

import (
	"math"
	"testing"
)

// Coordinate returns one coordinate of draws that are laid out by draw.
func Coordinate(draws []float64, dimension, i int) []float64 {
	x := make([]float64, len(draws)/dimension)
	for k := range x {
		x[k] = draws[k*dimension+i]
	}
	return x
}

// Mean returns the mean of a series, and its standard error by Geyer's initial positive sequence.
func Mean(x []float64) (mean, standardError float64) {
	mean, variance, time := autocorrelate(x)
	return mean, math.Sqrt(variance * time / float64(len(x)))
}

// ESS returns the effective number of draws for the mean of a series.
func ESS(x []float64) float64 {
	_, _, time := autocorrelate(x)
	return float64(len(x)) / time
}

func autocorrelate(x []float64) (mean, variance, time float64) {
	n := float64(len(x))
	for _, v := range x {
		mean += v / n
	}
	covariance := func(lag int) (sum float64) {
		for i := lag; i < len(x); i++ {
			sum += (x[i] - mean) * (x[i-lag] - mean) / n
		}
		return sum
	}
	variance, time = covariance(0), -1
	for lag := 0; lag < len(x); lag += 2 {
		pair := covariance(lag) + covariance(lag+1)
		if !(pair > 0) {
			break
		}
		time += 2 * pair / variance
	}
	return mean, variance, max(time, 0.5)
}

// WantMoments fails unless the series' mean and variance are within 4.5 standard
// errors of the true ones, and it has mixed well enough to tell. It returns the ESS.
func WantMoments(t *testing.T, x []float64, mean, sd float64) float64 {
	t.Helper()
	z, squares := make([]float64, len(x)), make([]float64, len(x))
	for i, v := range x {
		z[i] = (v - mean) / sd
		squares[i] = z[i] * z[i]
	}
	if got, se := Mean(z); !(math.Abs(got) <= 4.5*se && se < 0.1) {
		t.Errorf("the mean is %g ± %.2g, want %g", mean+got*sd, se*sd, mean)
	}
	if got, se := Mean(squares); !(math.Abs(got-1) <= 4.5*se) {
		t.Errorf("the variance is %.3f ± %.3f times the true one", got, se)
	}
	return ESS(x)
}
