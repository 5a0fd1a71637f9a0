// Package cholesky factorises dense matrices with the engine's SIMD products. It is for searches
// and samplers, which factorise again and again: gonum has no assembly for WebAssembly.
package cholesky

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"genbayes/internal/target"
)

// Factor is the upper triangular U for which a matrix is Uᵀ U.
type Factor struct {
	// Rows holds U's rows, with their zeros. They are the columns of a square root of the matrix.
	Rows     [][]float64
	upper    blas64.Triangular
	products target.Products
}

// New reads the upper triangle of an n × n matrix, which goes by row. It returns nil unless the matrix is finite and positive definite.
func New(products target.Products, a []float64, n int) *Factor {
	u := make([]float64, n*n)
	f := &Factor{Rows: target.Rows(u, n), products: products,
		upper: blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: n, Stride: max(n, 1), Data: u}}
	tails, weights := make([][]float64, n), make([]float64, n)
	for j, row := range f.Rows {
		for k, earlier := range f.Rows[:j] {
			tails[k], weights[k] = earlier[j:], -earlier[j]
		}
		tails[j], weights[j] = a[j*n+j:(j+1)*n], 1
		products.Combine(row[j:], tails[:j+1], weights)
		// An entry that isn't finite reaches a later pivot.
		if !(row[j] > 0 && row[j] <= math.MaxFloat64) {
			return nil
		}
		floats.Scale(1/math.Sqrt(row[j]), row[j:])
	}
	return f
}

// SolveUpper replaces x by U⁻¹ x.
func (f *Factor) SolveUpper(x []float64) {
	blas64.Trsv(blas.NoTrans, f.upper, blas64.Vector{N: len(x), Inc: 1, Data: x})
}

// SolveLower replaces x by U⁻ᵀ x.
func (f *Factor) SolveLower(x []float64) {
	blas64.Trsv(blas.Trans, f.upper, blas64.Vector{N: len(x), Inc: 1, Data: x})
}

// Solve replaces x by the matrix's inverse times x.
func (f *Factor) Solve(x []float64) {
	f.SolveLower(x)
	f.SolveUpper(x)
}

// Inverse returns the matrix's inverse, by row.
func (f *Factor) Inverse() []float64 {
	n := len(f.Rows)
	root := target.Rows(make([]float64, n*n), n) // U⁻¹
	for j := n - 1; j >= 0; j-- {
		f.products.Combine(root[j], root[j+1:], f.Rows[j][j+1:])
		root[j][j] = -1
		floats.Scale(-1/f.Rows[j][j], root[j][j:])
	}
	inverse := make([]float64, n*n)
	f.products.Dots(inverse, root, root)
	return inverse
}
