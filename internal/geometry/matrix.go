package geometry

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"genbayes/internal/domain"
)

// Invert returns a matrix's Cholesky factor and its inverse, or nil unless it is positive definite.
func Invert(a *mat.SymDense) (*mat.Cholesky, *mat.SymDense) {
	factor, inverse := new(mat.Cholesky), new(mat.SymDense)
	if !Finite(a.RawSymmetric().Data) || !factor.Factorize(a) {
		return nil, nil
	}
	_ = factor.InverseTo(inverse) // it complains of parameters in very different units, which do no harm
	return factor, inverse
}

// Sandwich returns bread × meat × breadᵀ.
func Sandwich(bread mat.Matrix, meat mat.Symmetric) *mat.SymDense {
	dense := mat.DenseCopyOf(bread)
	var half, whole mat.Dense
	half.Mul(dense, mat.DenseCopyOf(meat))
	whole.Mul(&half, mat.DenseCopyOf(dense.T()))
	size, _ := whole.Dims()
	return mat.NewSymDense(size, whole.RawMatrix().Data)
}

// Entries returns a matrix row by row.
func Entries(a mat.Matrix) []float64 { return mat.DenseCopyOf(a).RawMatrix().Data }

// Finite reports whether every value is a finite number.
func Finite(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !domain.Real.Contains(x) })
}

// SDs returns the roots of a covariance's diagonal.
func SDs(covariance mat.Symmetric) []float64 {
	sds := make([]float64, covariance.SymmetricDim())
	for j := range sds {
		sds[j] = math.Sqrt(covariance.At(j, j))
	}
	return sds
}
