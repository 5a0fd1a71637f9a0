package mcmc

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// rows returns views of the rows of a row-major matrix, which is how the kernels' products take it.
func rows(a []float64, columns int) [][]float64 {
	return slices.Collect(slices.Chunk(a, max(columns, 1)))
}

func allFinite(a []float64) bool {
	return !slices.ContainsFunc(a, func(x float64) bool { return !finite(x) })
}

// cholesky is the factorisation Uᵀ U of a positive definite matrix.
type cholesky struct{ mat.Cholesky }

// factorise reports false unless the symmetric n × n matrix a is finite and positive definite.
func factorise(a []float64, n int) (*cholesky, bool) {
	var c cholesky
	return &c, allFinite(a) && c.Factorize(mat.NewSymDense(n, a))
}

func (c *cholesky) upper() blas64.Triangular { return c.RawU().(*mat.TriDense).RawTriangular() }

// lowerColumns returns the columns of Uᵀ.
func (c *cholesky) lowerColumns() [][]float64 {
	u := c.upper()
	return rows(u.Data, u.Stride)
}

// solveUpper replaces x by U⁻¹ x.
func (c *cholesky) solveUpper(x []float64) {
	blas64.Trsv(blas.NoTrans, c.upper(), blas64.Vector{N: len(x), Inc: 1, Data: x})
}

// solve replaces x by (Uᵀ U)⁻¹ x.
func (c *cholesky) solve(x []float64) {
	blas64.Trsv(blas.Trans, c.upper(), blas64.Vector{N: len(x), Inc: 1, Data: x})
	c.solveUpper(x)
}

// eigen returns a symmetric matrix's ascending eigenvalues and its unit eigenvectors, or nothing if it isn't finite.
func eigen(a []float64, n int) (values []float64, vectors [][]float64) {
	var e mat.EigenSym
	if !allFinite(a) || !e.Factorize(mat.NewSymDense(n, a), true) {
		return nil, nil
	}
	for k := range n {
		vectors = append(vectors, mat.Col(nil, k, e.RawQ()))
	}
	return e.RawValues(), vectors
}
