package geometry

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/minimise"
	"genbayes/internal/problem"
)

// mostInflation is the largest variance inflation factor that differences of gradients can resolve.
const mostInflation = 1e8

// Variability is what the rows' scores at the minimiser say about how far it would move in another sample.
type Variability struct {
	// Gradient is 0 but for the parameters on a boundary.
	Gradient []float64
	// H is the loss's Hessian, and J the covariance of its gradient. Both are sums over the observations.
	H, J *mat.SymDense
	// Free lists the parameters whose minimiser is interior. What follows covers only them, and is nil if their H is singular.
	Free []int
	// Factor is H's.
	Factor *mat.Cholesky
	// Covariance is the sandwich, H⁻¹ J H⁻¹.
	Covariance *mat.SymDense
	// EffectiveRows is Kish's effective number of observations behind each variance.
	EffectiveRows []float64
}

// MeasureVariability takes a point that has a Hessian.
func MeasureVariability(p *problem.Problem, at minimise.Result) *Variability {
	n := len(p.Bounds)
	v := &Variability{Gradient: make([]float64, n), H: mat.NewSymDense(n, at.Hessian), J: mat.NewSymDense(n, nil)}
	p.Loss.Eval(at.X, v.Gradient)
	for j, position := range at.Positions {
		if position == minimise.Interior && v.H.At(j, j) > 0 {
			v.Free = append(v.Free, j)
		}
	}
	var inverse *mat.SymDense
	if v.Free != nil {
		v.Factor, inverse = invert(v.OfFree(v.H))
	}
	effectiveRows := v.sumOverRows(p, at, inverse)
	for _, j := range v.Free {
		// Rows that all agree leave only the rounding error of their differences.
		if math.Sqrt(v.J.At(j, j))/v.H.At(j, j) < 1e-10*at.Scales[j] {
			for k := range n {
				v.J.SetSym(j, k, 0)
			}
		}
	}
	if inverse != nil {
		v.Covariance, v.EffectiveRows = Sandwich(inverse, v.OfFree(v.J)), effectiveRows
	}
	return v
}

// OfFree returns the rows and columns of the free parameters, of which there must be some.
func (v *Variability) OfFree(a mat.Symmetric) *mat.SymDense {
	var part mat.SymDense
	part.SubsetSym(a, v.Free)
	return &part
}

// SD returns parameter j's sd by the sandwich formula, or NaN if it has none.
func (v *Variability) SD(j int) float64 {
	a, free := slices.BinarySearch(v.Free, j)
	if !free || v.Covariance == nil {
		return math.NaN()
	}
	return math.Sqrt(v.Covariance.At(a, a))
}

// sumOverRows fills J. Given H⁻¹, it also returns the effective rows, from each observation's influence on each free parameter.
func (v *Variability) sumOverRows(p *problem.Problem, at minimise.Result, inverse *mat.SymDense) []float64 {
	n, size, total, sides := len(at.X), len(v.Free), p.Observations(), p.Loss.Sides()
	squares, fourths := make([]float64, size), make([]float64, size)
	part, free := make([]float64, n*n), make([][]float64, size)
	for block := range problem.Scores(p.Loss, Differences(p, at), at.X) {
		roots, influence := make([]float64, len(block.Weights)), make([]float64, len(block.Weights))
		for i, weight := range block.Weights {
			roots[i] = sides * math.Sqrt(weight)
		}
		for j, column := range block.Scores {
			floats.AddConst(-v.Gradient[j]/total, column)
			floats.Mul(column, roots)
		}
		p.Compiler.Dots(part, block.Scores, block.Scores)
		floats.Add(v.J.RawSymmetric().Data, part)
		if inverse == nil {
			continue
		}
		for a, j := range v.Free {
			free[a] = block.Scores[j]
		}
		for a := range size {
			p.Compiler.Combine(influence, free, mat.Row(nil, a, inverse))
			for i, weight := range block.Weights {
				if square := influence[i] * influence[i]; weight > 0 {
					squares[a] += square
					fourths[a] += square * square / weight
				}
			}
		}
	}
	floats.Mul(squares, squares)
	return floats.DivTo(squares, squares, fourths)
}

// invert returns nil for a matrix that is singular, or as good as.
func invert(a *mat.SymDense) (*mat.Cholesky, *mat.SymDense) {
	factor, inverse := Invert(a)
	for j := 0; inverse != nil && j < a.SymmetricDim(); j++ {
		if !(a.At(j, j)*inverse.At(j, j) < mostInflation) {
			return nil, nil
		}
	}
	return factor, inverse
}
