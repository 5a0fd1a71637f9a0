package mcmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/target"
)

// A weaker correlation than this costs a normal's paths little.
const leastBlockCorrelation = 0.1

// blocked is a metric followed by a fixed dense map of a few coordinates, such as a multilevel model's
// coefficients among its effects. A warm-up can't tell their mild correlations from noise, but Laplace's approximation has them.
type blocked struct {
	metric
	members []int
	mix     *dense

	in, out, origin, grad []float64
}

// withGuessedBlock returns m itself unless o.Covariance correlates only a few coordinates. m must have the guessed scales.
func withGuessedBlock(m metric, o Options) metric {
	n, scales := len(o.Start), guessedScales(o)
	members := correlatedCoordinates(o.Covariance, scales)
	count := len(members)
	if count == 0 || count > highestRank {
		return m
	}
	block := Options{Start: make([]float64, count), Products: o.Products}
	for _, i := range members {
		for _, j := range members {
			block.Covariance = append(block.Covariance, o.Covariance[i*n+j])
		}
	}
	columns := guessedFactor(block)
	for k, i := range members {
		floats.Scale(1/scales[i], columns[k])
	}
	return &blocked{metric: m, members: members, mix: newDense(columns, o.products()),
		in: make([]float64, count), out: make([]float64, count), origin: make([]float64, count), grad: make([]float64, n)}
}

// correlatedCoordinates finds none in a covariance that is only a diagonal.
func correlatedCoordinates(covariance, scales []float64) (members []int) {
	n := len(scales)
	if len(covariance) != n*n {
		return nil
	}
	for i, row := range target.Rows(covariance, n) {
		for j, entry := range row {
			if j != i && math.Abs(entry) > leastBlockCorrelation*scales[i]*scales[j] {
				members = append(members, i)
			}
		}
	}
	return slices.Compact(members)
}

func (b *blocked) colour(x, y, origin []float64) {
	b.metric.colour(x, y, origin)
	for k, i := range b.members {
		b.in[k], b.origin[k] = x[i]-origin[i], origin[i]
	}
	b.mix.colour(b.out, b.in, b.origin)
	for k, i := range b.members {
		x[i] = b.out[k]
	}
}

func (b *blocked) whitenGradient(out, grad []float64) {
	for k, i := range b.members {
		b.in[k] = grad[i]
	}
	b.mix.whitenGradient(b.out, b.in)
	copy(b.grad, grad)
	for k, i := range b.members {
		b.grad[i] = b.out[k]
	}
	b.metric.whitenGradient(out, b.grad)
}
