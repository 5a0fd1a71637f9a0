package calibrate

import (
	"math"

	"genbayes/internal/linalg"
)

// Variability is what the rows' gradients at the minimiser say about how far it
// would move in another sample. H and J are sums over the observations.
type Variability struct {
	// SD is each parameter's sandwich sd, or NaN if the parameter isn't active. It is nil if H is singular.
	SD []float64
	// Flaw says why the sandwich formula is not sound here, or is "" if it is.
	Flaw string

	gradient, h, j []float64
	// active lists the parameters that are neither on a boundary nor level. The matrices below cover only them.
	active []int
	// factor is H's.
	factor linalg.Cholesky
	// covariance is H⁻¹ J H⁻¹.
	covariance []float64
	// support is, for each active parameter, the effective number of observations behind its sd.
	support []float64
	warps   []warp
	// adjustment is nil unless H and J are well conditioned.
	adjustment *Adjustment
	// soundInside says that the formula is sound for the active parameters, if the others are held fixed.
	soundInside bool
	// noise says that the one active parameter's minimum is a chance dip.
	noise bool
}

// Variability returns nil where the loss's minimum has no Hessian.
func (p *Problem) Variability() *Variability {
	if p.variability == nil && p.Minimum.Converged && p.Minimum.Hessian != nil {
		p.variability = p.measureVariability()
		p.judge(p.variability)
	}
	return p.variability
}

func (p *Problem) measureVariability() *Variability {
	at, n := p.Minimum, len(p.Bounds)
	v := &Variability{gradient: make([]float64, n), h: at.Hessian, j: make([]float64, n*n)}
	p.Loss.Eval(at.X, v.gradient)
	for j := range n {
		if v.h[j*n+j] > 0 && !at.AtBoundary[j] && (at.Level == nil || !at.Level[j]) {
			v.active = append(v.active, j)
		}
	}
	size := len(v.active)
	factor, invertible := conditioned(submatrix(v.h, n, v.active), size)
	var inverse []float64
	if invertible {
		v.factor, inverse = factor, factor.Inverse()
	}
	squares, fourths := p.sumOverRows(v, inverse)
	for _, j := range v.active {
		// Rows that all agree leave only the rounding error of their differences.
		if math.Sqrt(v.j[j*n+j])/v.h[j*n+j] < 1e-10*at.Scales[j] {
			for k := range n {
				v.j[j*n+k], v.j[k*n+j] = 0, 0
			}
		}
	}
	if !invertible {
		return v
	}
	v.covariance = linalg.Mul(linalg.Mul(inverse, submatrix(v.j, n, v.active), size, size, size), inverse, size, size, size)
	v.SD, v.support = make([]float64, n), make([]float64, size)
	for j := range v.SD {
		v.SD[j] = math.NaN()
	}
	for a, j := range v.active {
		v.SD[j], v.support[a] = math.Sqrt(v.covariance[a*size+a]), squares[a]*squares[a]/fourths[a]
	}
	v.warps = p.chooseWarps(v)
	v.adjustment = p.newAdjustment(v, submatrix(v.j, n, v.active))
	return v
}

// sumOverRows fills J. Given H⁻¹, it also returns the sums of the second and
// fourth powers of each observation's pull on each active parameter.
func (p *Problem) sumOverRows(v *Variability, inverse []float64) (squares, fourths []float64) {
	size, total, sides := len(v.active), p.observations(), p.Loss.Sides()
	squares, fourths = make([]float64, size), make([]float64, size)
	part, active := make([]float64, len(v.j)), make([][]float64, size)
	var pull, roots []float64
	eachBlock(p.Loss, p.differences(p.Minimum), p.Minimum.X, func(weights []float64, columns [][]float64) {
		if pull == nil {
			pull, roots = make([]float64, len(weights)), make([]float64, len(weights))
		}
		for i, weight := range weights {
			roots[i] = math.Sqrt(weight)
		}
		for j, column := range columns {
			mean := v.gradient[j] / total // not 0 at a boundary
			for i, g := range column {
				column[i] = sides * roots[i] * (g - mean)
			}
		}
		p.products().Dots(part, columns, columns)
		linalg.AddScaled(v.j, 1, part)
		for a, j := range v.active {
			active[a] = columns[j]
		}
		for a := 0; a < size && inverse != nil; a++ {
			p.products().Combine(pull[:len(weights)], active, inverse[a*size:(a+1)*size])
			for i, weight := range weights {
				if square := pull[i] * pull[i]; weight > 0 {
					squares[a] += square
					fourths[a] += square * square / weight
				}
			}
		}
	})
	return squares, fourths
}

// conditioned factorises a, and reports whether every variable keeps a share of
// its own that differences of gradients can resolve.
func conditioned(a []float64, n int) (linalg.Cholesky, bool) {
	factor, ok := linalg.NewCholesky(a, n)
	if !ok || n == 0 {
		return factor, false
	}
	inverse := factor.Inverse()
	for j := range n {
		if !(a[j*n+j]*inverse[j*n+j] < 1e8) {
			return factor, false
		}
	}
	return factor, true
}
