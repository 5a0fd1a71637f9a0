package mcmc

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/cholesky"
	"genbayes/internal/target"
)

// Up to this size, a call to a kernel costs more than the product itself.
const largestInlineProduct = 12

// dense holds the columns of A.
type dense struct {
	columns [][]float64
	// A small A is held in strips too.
	small, transposed strips
	products          target.Products
	single            [][]float64 // a list of one vector
}

// guessedFactor returns the columns of an A for which A Aᵀ is o.Covariance, or else its diagonal.
func guessedFactor(o Options) [][]float64 {
	n := len(o.Start)
	if len(o.Covariance) == n*n {
		if c := cholesky.New(o.products(), o.Covariance, n); c != nil {
			return c.Rows
		}
	}
	columns := target.Rows(make([]float64, n*n), n)
	for i, scale := range guessedScales(o) {
		columns[i][i] = scale
	}
	return columns
}

func newDense(columns [][]float64, products target.Products) *dense {
	d := &dense{products: products, single: make([][]float64, 1)}
	d.set(columns)
	return d
}

func (d *dense) set(columns [][]float64) {
	if d.columns = columns; len(columns) > largestInlineProduct {
		return
	}
	d.small.set(len(columns), func(i, k int) float64 { return columns[k][i] })
	d.transposed.set(len(columns), func(i, k int) float64 { return columns[i][k] })
}

func (d *dense) colour(x, y, origin []float64) {
	if len(x) <= largestInlineProduct {
		d.small.multiply(x, y)
	} else {
		d.products.Combine(x, d.columns, y)
	}
	for i, from := range origin[:len(x)] {
		x[i] += from
	}
}

func (d *dense) whitenGradient(out, grad []float64) {
	if len(out) <= largestInlineProduct {
		d.transposed.multiply(out, grad)
		return
	}
	d.single[0] = grad
	d.products.Dots(out, d.columns, d.single)
}

// refit finds the B for which B Bᵀ is the geometric mean of the draws' covariance X and the
// inverse of the gradients' G, and replaces A by A B. With G = L Lᵀ and Lᵀ X L = V Λ Vᵀ,
// B is L⁻ᵀ V Λ^¼. Both covariances are shrunk to the identity, that is, to the last fit.
func (d *dense) refit(w *window, early bool) {
	n := w.dimension
	d.rescale(w.balance())
	if early && len(w.draws) < n/4 {
		return
	}
	x, g := scatter(w.draws, d.products), scatter(w.forces, d.products)
	prior := float64(n) / 2 / float64(len(w.draws)) // worth n/2 draws
	for i := range n {
		// After balancing, the two diagonals are equal.
		ridge := prior * min(x[i*n+i], float64(len(w.draws)))
		x[i*n+i] += ridge
		g[i*n+i] += ridge
	}
	c := cholesky.New(d.products, g, n)
	if c == nil {
		return
	}
	l, xl, inner := c.Rows, make([]float64, n*n), make([]float64, n*n)
	d.products.Dots(xl, l, target.Rows(x, n))
	d.products.Dots(inner, l, target.Rows(xl, n))
	values, columns := eigen(inner, n)
	if values == nil || !(values[0] > 0) {
		return
	}
	for k, b := range columns {
		c.SolveUpper(b)
		floats.Scale(math.Sqrt(math.Sqrt(values[k])), b)
	}
	d.multiply(columns)
}

func (d *dense) rescale(scales []float64) {
	for k, scale := range scales {
		for i := range d.columns[k] {
			d.columns[k][i] *= scale
		}
	}
	d.set(d.columns)
}

// multiply replaces A by A B, given the columns of B.
func (d *dense) multiply(b [][]float64) {
	columns := target.Rows(make([]float64, len(b)*len(b)), len(b))
	for k := range columns {
		d.products.Combine(columns[k], d.columns, b[k])
	}
	d.set(columns)
}

// scatter returns the sum of the vectors' outer products.
func scatter(vectors [][]float64, products target.Products) []float64 {
	n := len(vectors[0])
	series := target.Rows(make([]float64, n*len(vectors)), len(vectors))
	for k, v := range vectors {
		for i, value := range v {
			series[i][k] = value
		}
	}
	sum := make([]float64, n*n)
	products.Dots(sum, series, series)
	return sum
}
