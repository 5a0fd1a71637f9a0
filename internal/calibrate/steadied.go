package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/geometry"
	"genbayes/internal/target"
)

const (
	// steadyUnits is how many units for each parameter make the sandwich's correlations good enough to condition on.
	// Fewer leave selection bolder and its chains five times as slow to mix. More cost power.
	steadyUnits = 2
	// mostLeverage keeps the allowance for it finite.
	mostLeverage = 0.5
)

// steadiedCovariance returns the sandwich of penalised evidence, with its sds widened and its correlations mended for a short table.
//
// J has no more rank than there are units, so that some combinations of parameters seem to be known almost exactly. Selection,
// which conditions on most of them being 0, would believe that. So the missing units are made up by H⁻¹'s correlations.
func (e evidence) steadiedCovariance() *mat.SymDense {
	v, n := e.Variability, len(e.Bounds)
	var inverse mat.SymDense
	_ = v.Factor.InverseTo(&inverse) // it complains of parameters in very different units, which do no harm
	bread := rowsOf(&inverse)
	half := dots(e.Compiler, bread, rowsOf(v.J))
	sandwich := dots(e.Compiler, half, bread)
	fitted := 0.0
	for j := range n {
		fitted += half[j][j]
	}
	own := min(1, e.Units.Count/(steadyUnits*float64(n)))

	sds, plainSDs, widths := make([]float64, n), geometry.SDs(&inverse), make([]float64, n)
	for j := range n {
		sds[j] = math.Sqrt(sandwich[j][j])
		widths[j] = sds[j] * e.widening(v.Freedom[j], fitted)
	}
	covariance := mat.NewSymDense(n, nil)
	for j := range n {
		for k := j; k < n; k++ {
			correlation := own*sandwich[j][k]/(sds[j]*sds[k]) + (1-own)*bread[j][k]/(plainSDs[j]*plainSDs[k])
			covariance.SetSym(j, k, correlation*widths[j]*widths[k])
		}
	}
	return covariance
}

// widening allows for an sd's own noise and, with continuous data, for leverage as HC1 does: a row has a residual for each coordinate, and the
// fit uses up one for each parameter that a coordinate's term involves. That count is Takeuchi's tr(H⁻¹ J), and at most two a parameter.
// With discrete data, overfitting lowers H along with J, and the sds need no such help.
func (e evidence) widening(freedom, fitted float64) float64 {
	leverage := 0.0
	if e.Model.Continuous() {
		leverage = min(min(fitted, 2*float64(len(e.Bounds)))/(e.Observations()*float64(max(1, len(e.Model.Data)))), mostLeverage)
	}
	return studentRatio(max(freedom, fewestDegrees)) / math.Sqrt(1-leverage)
}

func rowsOf(a mat.Symmetric) [][]float64 {
	return target.Rows(geometry.Entries(a), a.SymmetricDim())
}

// dots returns the rows of left × rightᵀ.
func dots(products target.Products, left, right [][]float64) [][]float64 {
	entries := make([]float64, len(left)*len(right))
	products.Dots(entries, left, right)
	return target.Rows(entries, len(right))
}

// mostSymmetric is the most parameters for which the map that is free of their order is worth its eigendecomposition.
const mostSymmetric = 100

// adjustTo returns an adjustment that gives a covariance to the minimiser, whose parameters must all be free. It is nil if there is none.
func (e evidence) adjustTo(covariance *mat.SymDense) *Adjustment {
	v, n := e.Variability, len(e.Bounds)
	if n <= mostSymmetric {
		return e.newAdjustment(geometry.Sandwich(v.H, covariance), nil)
	}
	// With H = Uᵀ U and the covariance Wᵀ W, the map U⁻¹ W⁻ᵀ has the curvature wanted. Factors of the matrix in
	// reverse order make W lower triangular, so that the map is the identity where the covariance is H⁻¹.
	reversed := geometry.Entries(covariance)
	slices.Reverse(reversed)
	var factor mat.Cholesky
	if !geometry.Finite(reversed) || !factor.Factorize(mat.NewSymDense(n, reversed)) {
		return nil
	}
	var inverse mat.TriDense
	_ = inverse.InverseTri(factor.RawU()) // it complains of parameters in very different units, which do no harm
	a := e.identityAdjustment(nil)
	a.Matrix = geometry.Entries(inverse.T())
	slices.Reverse(a.Matrix)
	blas64.Trsm(blas.Left, blas.NoTrans, 1, v.Factor.RawU().(*mat.TriDense).RawTriangular(), blas64.General{Rows: n, Cols: n, Stride: n, Data: a.Matrix})
	return a
}
