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
	// EffectiveRows is Kish's effective number of units behind each variance.
	EffectiveRows []float64
	// Freedom is each variance's degrees of freedom (Satterthwaite 1946).
	Freedom []float64
	// Persistence is the greatest autocorrelation of a series' scores.
	Persistence float64
	// Corrected says that J allows for the units' leverages.
	Corrected bool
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
	m := moments{make([]float64, len(v.Free)), make([]float64, len(v.Free)), make([]float64, len(v.Free))}
	for block := range p.UnitScores(Differences(p, at), at.X, v.Gradient) {
		v.addBlock(p, block, inverse, m)
	}
	for _, j := range v.Free {
		// Rows that all agree leave only the rounding error of their differences.
		if math.Sqrt(v.J.At(j, j))/v.H.At(j, j) < 1e-10*at.Scales[j] {
			for k := range n {
				v.J.SetSym(j, k, 0)
			}
		}
	}
	if inverse == nil {
		return v
	}
	v.Covariance = Sandwich(inverse, v.OfFree(v.J))
	for a, squares := range m.squares {
		rows := squares * squares / m.fourths[a]
		v.EffectiveRows = append(v.EffectiveRows, rows)
		v.Freedom = append(v.Freedom, min(2/(max(1/rows-1/p.Units.Count, 0)+m.serialNoise[a]), p.Units.Count-1))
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

// moments holds the sums of the second and fourth powers of each unit's influence on
// each free parameter, and the noise that serial dependence adds to the first.
type moments struct{ squares, fourths, serialNoise []float64 }

// addBlock adds some units to J and, unless H⁻¹ is nil, to the moments.
func (v *Variability) addBlock(p *problem.Problem, block problem.Block, inverse *mat.SymDense, m moments) {
	roots, free := make([]float64, len(block.Weights)), make([][]float64, len(v.Free))
	for i, weight := range block.Weights {
		roots[i] = math.Sqrt(weight)
	}
	for _, column := range block.Scores {
		floats.Mul(column, roots)
	}
	for a, j := range v.Free {
		free[a] = block.Scores[j]
	}
	var influences [][]float64
	for a := 0; inverse != nil && a < len(free); a++ {
		influence := make([]float64, len(roots))
		p.Compiler.Combine(influence, free, mat.Row(nil, a, inverse))
		for i, weight := range block.Weights {
			if square := influence[i] * influence[i]; weight > 0 {
				m.squares[a] += square
				m.fourths[a] += square * square / weight
			}
		}
		influences = append(influences, influence)
	}
	switch {
	case p.Units.Dependence != problem.Serial:
		part := make([]float64, len(v.J.RawSymmetric().Data))
		p.Compiler.Dots(part, block.Scores, block.Scores)
		floats.Add(v.J.RawSymmetric().Data, part)
	case len(influences) == len(block.Scores):
		// Each parameter's own series is the one to prewhiten.
		run := p.Units.LongRun(influences, p.Compiler)
		v.J, v.Persistence = Sandwich(v.H, run.Covariance), run.Persistence
		copy(m.serialNoise, run.Noise)
	default:
		run := p.Units.LongRun(block.Scores, p.Compiler)
		v.J, v.Persistence = run.Covariance, run.Persistence
	}
}

// Influence returns each distinct row's first-order effect on a free parameter's minimiser, but for its sign.
func (v *Variability) Influence(p *problem.Problem, at minimise.Result, a int) []float64 {
	size := len(v.Free)
	direction := mat.NewVecDense(size, nil)
	direction.SetVec(a, 1)
	_ = v.Factor.SolveVecTo(direction, direction) // it complains of parameters in very different units, which do no harm
	step := probeSDs * v.SD(v.Free[a]) / direction.AtVec(a)
	influence := p.Changes(v.moved(at.X, -step, direction.RawVector().Data), v.moved(at.X, step, direction.RawVector().Data))
	floats.Scale(1/(2*step), influence)
	return influence
}

// probeSDs is the step of a difference along a direction, in sandwich sds.
const probeSDs = 0.003

// moved returns theta + step × a direction in the free parameters.
func (v *Variability) moved(theta []float64, step float64, direction []float64) []float64 {
	theta = slices.Clone(theta)
	for a, j := range v.Free {
		theta[j] += step * direction[a]
	}
	return theta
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
