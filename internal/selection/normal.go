// Package selection draws from posteriors in which some parameters are exactly 0 with a positive probability.
//
// Both of its samplers work from a normal approximation of the posterior with no zeros. Gibbs draws from
// that approximation under the spikes. Jump only proposes from it, and is exact.
package selection

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/domain"
	"genbayes/internal/target"
)

// Spike is a parameter that may be exactly 0.
type Spike struct {
	// Parameter is its place in a point.
	Parameter int
	// Domain is the slab's.
	Domain domain.Domain
	// LogOdds is the prior's, of being included, plus the log density at 0 of the normal that stands for the slab.
	LogOdds float64
}

// Normal is a normal distribution, split into the margin of the spikes' parameters and the rest given those.
type Normal struct {
	Spikes []Spike
	// The margin's log density is Shiftᵀθ − θᵀ Precision θ / 2.
	Precision [][]float64
	Shift     []float64
	// Blocks partitions the spikes into groups that are strongly correlated.
	Blocks [][]int

	// Rest lists the other parameters. They are Intercept + Σ θ[k] Slopes[k] + Σ z[r] Noise[r], for standard normal z.
	Rest          []int
	Intercept     []float64
	Slopes, Noise [][]float64
}

// NewNormal splits the distribution whose log density is shiftᵀx − xᵀ precision x / 2.
// It reports false unless the precision is positive definite.
func NewNormal(precision, shift []float64, spikes []Spike) (Normal, bool) {
	n := Normal{Spikes: spikes}
	var spiked []int
	for _, spike := range spikes {
		spiked = append(spiked, spike.Parameter)
	}
	for j := range shift {
		if _, found := slices.BinarySearch(spiked, j); !found {
			n.Rest = append(n.Rest, j)
		}
	}
	// With the rest first, the Cholesky factor's leading rows give the regression, and what they leave is the margin.
	order, size, rest := slices.Concat(n.Rest, spiked), len(shift), len(n.Rest)
	ordered := submatrix(precision, size, order)
	upper, ok := lapack64.Potrf(blas64.Symmetric{N: size, Stride: size, Uplo: blas.Upper, Data: slices.Clone(ordered)})
	if !ok || floats.HasNaN(upper.Data) {
		return n, false
	}
	n.Precision, n.Shift = make([][]float64, len(spikes)), pick(shift, spiked)
	for k := range spikes {
		n.Precision[k] = ordered[(rest+k)*size+rest:][:len(spikes)]
	}
	if rest > 0 {
		n.integrateOut(mat.NewDense(rest, size, upper.Data[:rest*size]), pick(shift, n.Rest))
	}
	n.Blocks = correlatedBlocks(n.Precision)
	return n, true
}

// integrateOut takes the rest's rows of the Cholesky factor, and their shift.
func (n *Normal) integrateOut(factor *mat.Dense, shift []float64) {
	rest, size := factor.Dims()
	root := mat.NewTriDense(rest, mat.Upper, mat.DenseCopyOf(factor.Slice(0, rest, 0, rest)).RawMatrix().Data)
	var inverse mat.TriDense
	_ = inverse.InverseTri(root) // it complains of parameters in very different units, which do no harm
	whitened := make([]float64, rest)
	for r := range rest {
		n.Noise = append(n.Noise, mat.Col(nil, r, &inverse))
		whitened[r] = floats.Dot(n.Noise[r], shift)
	}
	combine := func(weights []float64) []float64 {
		out := make([]float64, rest)
		target.PlainProducts{}.Combine(out, n.Noise, weights)
		return out
	}
	n.Intercept = combine(whitened)
	links := make([][]float64, size-rest)
	for k := range links {
		links[k] = mat.Col(nil, rest+k, factor)
		n.Shift[k] -= floats.Dot(links[k], whitened)
		n.Slopes = append(n.Slopes, combine(links[k]))
		floats.Scale(-1, n.Slopes[k])
		for l := range k + 1 {
			n.Precision[k][l] -= floats.Dot(links[k], links[l])
			n.Precision[l][k] = n.Precision[k][l]
		}
	}
}

// drawResiduals sets out to a draw of the rest, less Σ θ[k] Slopes[k].
func (n Normal) drawResiduals(out []float64, products target.Products, rng *rand.Rand) {
	if len(out) == 0 {
		return
	}
	normals := make([]float64, len(out))
	for r := range normals {
		normals[r] = rng.NormFloat64()
	}
	products.Combine(out, n.Noise, normals)
	floats.Add(out, n.Intercept)
}

// assemble sets a point from the spikes' values and the rest's residuals. It overwrites scratch, which is as long as those.
func (n Normal) assemble(point, theta, residuals, scratch []float64, products target.Products) {
	clear(scratch)
	if len(n.Slopes) > 0 {
		products.Combine(scratch, n.Slopes, theta)
	}
	for r, j := range n.Rest {
		point[j] = residuals[r] + scratch[r]
	}
	for k, spike := range n.Spikes {
		point[spike.Parameter] = theta[k]
	}
}

func pick(values []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for i, j := range indices {
		picked[i] = values[j]
	}
	return picked
}

// submatrix returns some rows and columns of a square matrix of that size.
func submatrix(a []float64, size int, indices []int) []float64 {
	part := make([]float64, 0, len(indices)*len(indices))
	for _, j := range indices {
		for _, k := range indices {
			part = append(part, a[j*size+k])
		}
	}
	return part
}
