package stein

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/kernel"
	"genbayes/internal/target"
)

// Moments returns the mean, and the variance with n in the denominator. A constant's is exactly 0.
func Moments(column, weights []float64) (mean, variance float64) {
	n, origin := floats.Sum(weights), column[0]
	for i, x := range column {
		mean += weights[i] * (x - origin) / n
	}
	for i, x := range column {
		variance += weights[i] * (x - origin - mean) * (x - origin - mean) / n
	}
	return origin + mean, variance
}

// MedianAndMAD returns the median, and the median absolute deviation scaled to a normal's sd.
func MedianAndMAD(column, weights []float64) (centre, spread float64) {
	const normalQuartile = 0.6744897501960817
	centre = median(column, weights)
	deviations := make([]float64, len(column))
	for i, x := range column {
		deviations[i] = math.Abs(x - centre)
	}
	return centre, median(deviations, weights) / normalQuartile
}

func median(values, weights []float64) float64 {
	var sorted [][2]float64
	for i, w := range weights {
		if w > 0 {
			sorted = append(sorted, [2]float64{values[i], w})
		}
	}
	slices.SortFunc(sorted, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	left := floats.Sum(weights) / 2
	for i, entry := range sorted {
		if left -= entry[1]; left == 0 {
			return (entry[0] + sorted[i+1][0]) / 2
		} else if left < 0 {
			return entry[0]
		}
	}
	return math.NaN()
}

// ShrunkCovariance is the Ell1 estimator of Ollila and Raninen (2019): the sample covariance, drawn
// towards a multiple of the identity by as much as the kurtosis and the sphericity call for.
func ShrunkCovariance(columns [][]float64, weights []float64, products target.Products) []float64 {
	size, n, d := len(columns), floats.Sum(weights), float64(len(columns))
	means, kurtosis := make([]float64, size), 0.0
	for c, column := range columns {
		mean, variance := Moments(column, weights)
		fourth := 0.0
		for i, x := range column {
			square := (x - mean) * (x - mean) / variance
			fourth += weights[i] * square * square / n
		}
		if means[c] = mean; n > 3 {
			kurtosis += ((n+1)*(fourth-3) + 6) * (n - 1) / ((n - 2) * (n - 3)) / d
		}
	}
	covariance := scatter(columns, means, weights, products)
	for i := range covariance {
		covariance[i] /= n - 1
	}
	if size == 1 {
		return covariance
	}
	kappa, gamma := max(kurtosis/3, -1.95/(d+2)), sphericity(columns, means, weights, products)
	rho := max(0, min(1, (gamma-1)/(gamma-1+kappa*(2*gamma+d)/n+(gamma+d)/(n-1))))
	level := mat.NewDense(size, size, covariance).Trace() / d
	for i := range covariance {
		if covariance[i] *= rho; i%(size+1) == 0 {
			covariance[i] += (1 - rho) * level
		}
	}
	return covariance
}

// scatter returns Σ weight × (x − centre)(x − centre)ᵀ.
func scatter(columns [][]float64, centre, weights []float64, products target.Products) []float64 {
	scaled := kernel.NewColumns(len(columns), len(weights))
	for i, w := range weights {
		root := math.Sqrt(w)
		for c, column := range columns {
			scaled[c][i] = root * (column[i] - centre[c])
		}
	}
	sum := make([]float64, len(columns)*len(columns))
	products.Dots(sum, scaled, scaled)
	return sum
}

// sphericity is estimated from the unit vectors that point from the spatial median to the rows.
func sphericity(columns [][]float64, means, weights []float64, products target.Products) float64 {
	distances, d := distancesFromSpatialMedian(columns, means, weights, products), float64(len(columns))
	shares := make([]float64, len(weights))
	var n, inverse, inverseSquare float64
	for i, r := range distances {
		if r > 0 { // a row at the median itself has no direction
			shares[i] = weights[i] / (r * r)
			n, inverse, inverseSquare = n+weights[i], inverse+weights[i]/r, inverseSquare+shares[i]
		}
	}
	signs := scatter(columns, means, shares, products)
	q := inverseSquare * n / (inverse * inverse)
	gamma := d*n/(n-1)*(floats.Dot(signs, signs)/(n*n)-1/n) - d*(2-2*q+q*q)/(n*n)
	if !(gamma > 1) {
		return 1
	}
	return min(gamma, d)
}

// distancesFromSpatialMedian moves centre to the spatial median, by Weiszfeld's iteration.
func distancesFromSpatialMedian(columns [][]float64, centre, weights []float64, products target.Products) []float64 {
	distances, pulls, next := make([]float64, len(weights)), kernel.NewColumns(1, len(weights)), make([]float64, len(columns))
	for iteration, settled := 0, false; ; iteration++ {
		clear(distances)
		for c, column := range columns {
			for i, x := range column {
				distances[i] += (x - centre[c]) * (x - centre[c])
			}
		}
		for i := range distances {
			if distances[i], pulls[0][i] = math.Sqrt(distances[i]), 0; distances[i] > 0 {
				pulls[0][i] = weights[i] / distances[i]
			}
		}
		if settled || iteration == 500 {
			return distances
		}
		products.Dots(next, pulls, columns)
		pull, moved := floats.Sum(pulls[0]), 0.0
		for c := range next {
			moved, centre[c] = max(moved, math.Abs(next[c]/pull-centre[c])), next[c]/pull
		}
		settled = moved < 1e-10*floats.Sum(weights)/pull
	}
}
