package geometry

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/problem"
)

const (
	// With this many effective units for each parameter, leverage changes a variance by about 1%.
	ampleRows = 20
	// The correction takes the square of the parameters in passes over the rows. Up
	// to this many that is a few percent of a fit, and otherwise it must be within the budget.
	fewParameters, leverageBudget = 40, 2e9
)

// WithLeverage returns the variability corrected for small samples, or v itself where that is needless or too costly.
//
// A unit pulls the minimiser towards itself, which shrinks its own score. Where J is φH and a unit's share of H is
// the matrix A, its score's variance falls from φA to φ(A − A²). So φ ΣA² is added back. On average that is what HC2 and
// Bell and McCaffrey's (2002) correction add, but it divides by no leverage, so it also serves a category of one row.
func (v *Variability) WithLeverage(p *problem.Problem, at minimise.Result) *Variability {
	size := float64(len(v.Free))
	if v.Covariance == nil || p.Loss.Sides() != 1 || p.Simulated || size > fewParameters && size*size*p.Cost() > leverageBudget {
		return v
	}
	// A unit that is fitted exactly has no score at all, and so shows only as a singular covariance.
	if _, inverse := invert(v.Covariance); inverse != nil && slices.Min(v.EffectiveRows) > ampleRows*size {
		return v
	}
	var whitening mat.TriDense
	_ = whitening.InverseTri(v.Factor.RawU()) // it complains of parameters in very different units, which do no harm
	scores := Sandwich(whitening.T(), v.OfFree(v.J)).Trace()
	shares := unitShares{p, v, at.X, probeSDs * math.Sqrt(scores/size), p.Units.Totals(p.Terms(at.X))}
	squares := shares.sumOfSquares(&whitening)
	dispersion := scores / (size - squares.Trace())
	if !(dispersion > 0) || !Finite(squares.RawSymmetric().Data) {
		return v
	}
	lost := Sandwich(&whitening, squares)
	lost.ScaleSym(dispersion, lost)

	c := *v
	c.Corrected, c.Covariance, c.J = true, new(mat.SymDense), mat.NewSymDense(len(at.X), Entries(v.J))
	c.EffectiveRows, c.Freedom = slices.Clone(v.EffectiveRows), slices.Clone(v.Freedom)
	c.Covariance.AddSym(v.Covariance, lost)
	meat := Sandwich(v.OfFree(v.H), c.Covariance)
	for a, j := range v.Free {
		for b, k := range v.Free {
			c.J.SetSym(j, k, meat.At(a, b))
		}
		// The added part is as noisy as the dispersion, which rests on at least as many units as any one variance does.
		observed := v.Covariance.At(a, a) / c.Covariance.At(a, a)
		row := mat.Row(nil, a, &whitening)
		expected := 1 - lost.At(a, a)/(dispersion*floats.Dot(row, row))
		c.EffectiveRows[a] = blend(observed, v.EffectiveRows, a)
		c.Freedom[a] = min(blend(observed, v.Freedom, a), orAll(shares.designFreedom(&whitening, row)/max(expected, 0), p.Units.Count-1))
	}
	return &c
}

// blend returns the effective count behind a variance of which that share is parameter a's own, and the rest is pooled.
func blend(share float64, counts []float64, a int) float64 {
	pooled := counts[floats.MaxIdx(counts)]
	if !(share > 0) {
		return pooled
	}
	return math.Pow(share/math.Sqrt(counts[a])+(1-share)/math.Sqrt(pooled), -2)
}

// orAll caps a count, and takes the cap for one that is undefined.
func orAll(count, all float64) float64 {
	if count < all {
		return count
	}
	return all
}

// unitShares measures each unit's part of the Hessian by second differences, along directions in which H is the identity.
type unitShares struct {
	p     *problem.Problem
	v     *Variability
	theta []float64
	step  float64
	terms []float64
}

// rise returns how far each unit's term rises over one step, as a share of the step's square.
func (s unitShares) rise(direction []float64) []float64 {
	rises := s.p.Units.Totals(s.p.Terms(s.v.moved(s.theta, s.step, direction)))
	floats.Sub(rises, s.terms)
	floats.Scale(1/(s.step*s.step), rises)
	return rises
}

// sumOfSquares returns ΣA². The columns of whitening are the directions.
func (s unitShares) sumOfSquares(whitening mat.Matrix) *mat.SymDense {
	size, roots := len(s.v.Free), slices.Clone(s.p.UnitWeights())
	for i, weight := range roots {
		roots[i] = math.Sqrt(weight)
	}
	directions, single, column := make([][]float64, size), make([][]float64, size), make([][]float64, size)
	for a := range size {
		directions[a] = mat.Col(nil, a, whitening)
		single[a] = s.rise(directions[a])
	}
	// Between a dispersion and a mean, a unit's curvature is its residual over again, and no leverage.
	isDispersion := func(a int) bool { return model.Chart{Domain: s.p.Bounds[s.v.Free[a]]}.OneSided() }
	total, part, zeros := make([]float64, size*size), make([]float64, size*size), make([]float64, len(roots))
	for b := range size {
		for a := range size {
			column[a] = zeros
			if isDispersion(a) != isDispersion(b) {
				continue
			}
			column[a] = s.rise(floats.AddTo(make([]float64, size), directions[a], directions[b]))
			floats.Sub(column[a], single[a])
			floats.Sub(column[a], single[b])
			floats.Mul(column[a], roots)
		}
		s.p.Compiler.Dots(part, column, column)
		floats.Add(total, part)
	}
	return mat.NewSymDense(size, total)
}

// designFreedom is the effective number of units that inform a parameter, whatever their scores turned out
// to be, as in Bell and McCaffrey (2002). row is the parameter's row of the whitening matrix.
func (s unitShares) designFreedom(whitening mat.Matrix, row []float64) float64 {
	direction := mat.NewVecDense(len(row), nil)
	direction.MulVec(whitening, mat.NewVecDense(len(row), row))
	direction.ScaleVec(1/floats.Norm(row, 2), direction)
	shares := s.rise(direction.RawVector().Data)
	direction.ScaleVec(-1, direction)
	floats.Add(shares, s.rise(direction.RawVector().Data))
	floats.Mul(shares, shares)
	return 1 / floats.Dot(shares, s.p.UnitWeights())
}
