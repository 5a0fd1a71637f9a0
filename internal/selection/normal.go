// Package selection draws from posteriors in which some parameters are exactly 0 with a positive probability.
//
// Both of its samplers work from a normal approximation of the posterior with no zeros. Gibbs draws from
// that approximation under the spikes. Jump only proposes from it, and is exact.
package selection

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"genbayes/internal/domain"
	"genbayes/internal/kernel"
	"genbayes/internal/sparse"
	"genbayes/internal/target"
)

// Spike is a parameter that may be exactly 0.
type Spike struct {
	// Parameter is its place in a point.
	Parameter int
	// Domain is the slab's.
	Domain domain.Domain
	// LogOdds is the prior's, of being included, plus the log density at 0 of the normal that stands for the slab.
	// It is +Inf for a parameter that is never dropped.
	LogOdds float64
}

func (s *Spike) droppable() bool { return s.LogOdds <= math.MaxFloat64 }

// Normal is a normal distribution, split into the margin of the spikes' parameters and the rest given those.
// The margin's own precision would be dense, so it is held as Precision − Links Linksᵀ.
type Normal struct {
	Spikes []Spike
	// The margin's log density is Shiftᵀθ − θᵀ Precision θ / 2 + |Linksᵀθ|² / 2.
	Precision, Links sparse.Matrix
	Shift            []float64
	// Blocks partitions the spikes into groups that are strongly correlated.
	Blocks [][]int

	// Rest lists the other parameters. They are Σ (Whitened − Linksᵀθ + z)[r] Noise[r], for standard normal z.
	Rest     []int
	Whitened []float64
	Noise    [][]float64
}

// NewNormal splits the distribution whose log density is shiftᵀx − xᵀ precision x / 2.
// It reports false unless the precision is positive definite.
func NewNormal(products target.Products, precision sparse.Matrix, shift []float64, spikes []Spike) (Normal, bool) {
	n := Normal{Spikes: spikes, Links: make(sparse.Matrix, len(spikes))}
	var spiked []int
	for _, spike := range spikes {
		spiked = append(spiked, spike.Parameter)
	}
	for j := range shift {
		if _, found := slices.BinarySearch(spiked, j); !found {
			n.Rest = append(n.Rest, j)
		}
	}
	n.Precision, n.Shift = precision.Part(spiked, spiked), pick(shift, spiked)
	if sparse.Definite(products, precision) == nil ||
		n.Rest != nil && !n.integrateOut(products, precision.Part(n.Rest, n.Rest), precision.Part(spiked, n.Rest), pick(shift, n.Rest)) {
		return n, false
	}
	n.Blocks = n.correlatedBlocks(products)
	return n, true
}

// integrateOut takes the rest's own precision, its entries in the spikes' rows, and its shift.
func (n *Normal) integrateOut(products target.Products, own, shared sparse.Matrix, shift []float64) bool {
	size := len(own)
	root, ok := lapack64.Potrf(blas64.Symmetric{N: size, Stride: size, Uplo: blas.Upper, Data: own.Dense()})
	if !ok || !lapack64.Trtri(root) {
		return false
	}
	rows := target.Rows(root.Data, size)
	n.Noise, n.Whitened = kernel.NewColumns(size, size), make([]float64, size)
	for r, row := range rows {
		clear(row[:r])
		for c, entry := range row {
			n.Noise[c][r] = entry
		}
	}
	products.Combine(n.Whitened, rows, shift)
	link, picked := make([]float64, size), make([][]float64, 0, size)
	for k, row := range shared {
		picked = picked[:0]
		for _, r := range row.Columns {
			picked = append(picked, rows[r])
		}
		products.Combine(link, picked, row.Values)
		n.Links[k] = sparse.RowOf(link)
		n.Shift[k] -= floats.Dot(link, n.Whitened)
	}
	return true
}

// link sets linked to Linksᵀθ.
func (n Normal) link(linked, theta []float64) {
	clear(linked)
	for k, x := range theta {
		if x != 0 {
			n.Links[k].AddTo(linked, x)
		}
	}
}

// pull returns row k of the margin's precision times theta, given Linksᵀθ. It overwrites the number in scratch.
func (n *Normal) pull(products target.Products, k int, theta, linked, scratch []float64) float64 {
	products.Gather(scratch, theta, n.Precision[k].Columns, n.Precision[k].Values)
	direct := scratch[0]
	products.Gather(scratch, linked, n.Links[k].Columns, n.Links[k].Values)
	return direct - scratch[0]
}

// drawResiduals sets out to a draw of the rest, less their regression on the spikes' parameters.
func (n Normal) drawResiduals(out []float64, products target.Products, rng *rand.Rand) {
	if len(out) == 0 {
		return
	}
	normals := make([]float64, len(out))
	for r := range normals {
		normals[r] = n.Whitened[r] + rng.NormFloat64()
	}
	products.Combine(out, n.Noise, normals)
}

// assemble sets a point from the spikes' values, Linksᵀθ and the rest's residuals. It overwrites scratch, which is as long as those.
func (n Normal) assemble(point, theta, linked, residuals, scratch []float64, products target.Products) {
	products.Combine(scratch, n.Noise, linked)
	for r, j := range n.Rest {
		point[j] = residuals[r] - scratch[r]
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
