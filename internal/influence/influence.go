// Package influence finds how a posterior moves when one observation is added, from draws alone.
//
// Adding a row changes the log density by some δ(θ). To first order in δ, the
// density then changes by itself times δ less its mean, and any posterior mean by its covariance with δ.
package influence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/kernel"
	"genbayes/internal/target"
)

// Posterior is a loss with its learning rate, and draws from what they give.
type Posterior struct {
	Loss target.Loss
	// Diagonal is set if the loss is a double sum, and gives each row's term with itself.
	Diagonal target.Loss
	Rate     float64
	Draws    [][]float64 // by draw
	// Move maps a draw to where a row's term is read, and may be nil.
	Move     func(theta []float64) []float64
	Products target.Products
	Progress func(fraction float64)
}

// changes visits each draw with δ for rows [first, first+count). For a row
// that is in the data, δ is what it adds to the others; for one of weight 0, what it would add.
func (p Posterior) changes(first, count int, visit func(draw int, change []float64)) {
	weights := p.Loss.Weights()
	n := floats.Sum(weights)
	change, own := make([]float64, count), make([]float64, count)
	for k, theta := range p.Draws {
		if p.Progress != nil && k%16 == 0 {
			p.Progress(float64(k) / float64(len(p.Draws)))
		}
		if p.Move != nil {
			theta = p.Move(theta)
		}
		if p.Loss.Rows(theta, first, change); p.Diagonal != nil {
			// A row joins a double sum on both sides and once with itself, and changes the n that divides it.
			p.Diagonal.Rows(theta, first, own)
			whole := p.Loss.Eval(theta, nil)
			for i, term := range change {
				joins := 1.0
				if weights[first+i] > 0 {
					joins = -1
				}
				change[i] = (2*n*term + joins*own[i] - whole) / (n + joins)
			}
		}
		for i := range change {
			change[i] *= -p.Rate
		}
		visit(k, change)
	}
}

// Sizes returns the sd of δ over the posterior for every row. No posterior mean moves by more of its own sds than that.
func (p Posterior) Sizes() []float64 {
	return p.SizesOf(len(p.Loss.Weights()), func(byRow []float64) []float64 { return byRow })
}

// SizesOf is Sizes for some sets of rows, whose δs totals adds up from the rows'.
func (p Posterior) SizesOf(sets int, totals func(byRow []float64) []float64) []float64 {
	means, squares := make([]float64, sets), make([]float64, sets)
	p.changes(0, len(p.Loss.Weights()), func(k int, change []float64) {
		for i, x := range totals(change) {
			step := x - means[i]
			means[i] += step / float64(k+1)
			squares[i] += step * (x - means[i])
		}
	})
	for i := range squares {
		squares[i] = math.Sqrt(squares[i] / float64(len(p.Draws)))
	}
	return squares
}

// MeanTerms returns each row's term of the loss, averaged over the posterior.
func (p Posterior) MeanTerms() []float64 {
	rows := len(p.Loss.Weights())
	means, terms := make([]float64, rows), make([]float64, rows)
	for _, theta := range p.Draws {
		p.Loss.Rows(theta, 0, terms)
		floats.AddScaled(means, 1/float64(len(p.Draws)), terms)
	}
	return means
}

// Function is the influence function at some rows.
type Function struct {
	Posterior
	weights [][]float64 // by row, then draw: δ less its mean, over the number of draws
}

// At returns the influence function at rows [first, first+count), whose weights in the loss are 0.
func (p Posterior) At(first, count int) Function {
	draws := float64(len(p.Draws))
	f := Function{p, kernel.NewColumns(count, len(p.Draws))}
	p.changes(first, count, func(k int, change []float64) {
		for i, x := range change {
			f.weights[i][k] = x / draws
		}
	})
	for _, weights := range f.weights {
		mean := 0.0
		for _, w := range weights {
			mean += w / draws
		}
		for k := range weights {
			weights[k] -= mean
		}
	}
	return f
}

// Sizes returns the sd of δ for each row.
func (f Function) Sizes() []float64 {
	sizes := make([]float64, len(f.weights))
	for i, weights := range f.weights {
		sizes[i] = math.Sqrt(floats.Dot(weights, weights) * float64(len(weights)))
	}
	return sizes
}

// Shifts returns, by quantity and then row, the change in a quantity's posterior mean. Each has a value for every draw.
func (f Function) Shifts(quantities [][]float64) [][]float64 {
	shifts := make([]float64, len(quantities)*len(f.weights))
	f.Products.Dots(shifts, quantities, f.weights)
	return target.Rows(shifts, len(f.weights))
}

// Density returns a grid and, by row, the change there in a quantity's smoothed marginal density.
func (f Function) Density(values []float64) (grid []float64, change [][]float64) {
	const points = 64
	sorted := slices.Sorted(slices.Values(values))
	quartileRange := sorted[3*len(sorted)/4] - sorted[len(sorted)/4]
	width := 0.8 * quartileRange * math.Pow(float64(len(values)), -0.2) // Silverman's rule
	lo, hi := sorted[len(sorted)/1000]-2*width, sorted[len(sorted)-1-len(sorted)/1000]+2*width
	bumps := kernel.NewColumns(points, len(values))
	for i, bump := range bumps {
		grid = append(grid, lo+(hi-lo)*float64(i)/(points-1))
		for k, value := range values {
			z := (value - grid[i]) / width
			bump[k] = math.Exp(-z*z/2) / (width * math.Sqrt(2*math.Pi))
		}
	}
	all := make([]float64, len(f.weights)*points)
	f.Products.Dots(all, f.weights, bumps)
	return grid, target.Rows(all, points)
}
