package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/geometry"
	"genbayes/internal/model"
)

// dispersionWidening returns how much wider than its curvature a posterior is in each parameter, because it averages over
// a dispersion such as sigma, whose mean lies above its minimiser. That is the allowance of n / (n − p) that least
// squares makes, so the sandwich's own correction for leverage must not be added on top.
//
// The mean comes from the third derivatives (Lindley 1980), for the parameters that have one bound.
func (e evidence) dispersionWidening(a *Adjustment, covariance *mat.SymDense) []float64 {
	const mostWidening = 1.5 // past this, the expansion can't be trusted
	n, charts := len(e.Bounds), geometry.PlainCharts(e.Problem)
	widening := slices.Repeat([]float64{1}, covariance.SymmetricDim())
	if len(widening) < n || !e.Variability.Corrected || !slices.ContainsFunc(charts, model.Chart.OneSided) {
		return widening
	}
	unconstrain := mat.NewDiagDense(n, nil)
	for j, chart := range charts {
		unconstrain.SetDiag(j, 1/chart.Slope(e.Minimum.X[j]))
	}
	covariance = geometry.Sandwich(unconstrain, covariance)
	factor, _ := geometry.Invert(covariance)
	if factor == nil {
		return widening
	}
	flat := *e.Problem
	flat.LogPrior = func(_, grad []float64) float64 { clear(grad); return 0 }
	energy, centre := geometry.Energy(&flat, a.Apply(e.Problem, e.Eval), 1), geometry.Unconstrain(charts, e.Minimum.X)
	at := func(from []float64, steps float64, direction []float64) []float64 {
		return floats.AddScaledTo(make([]float64, n), from, steps, direction)
	}

	// The gradient's mean over a normal about the centre is the pull that moves the posterior's mean.
	pull, grad := make([]float64, n), make([]float64, n)
	energy(centre, grad)
	floats.AddScaled(pull, float64(1-n), grad)
	for k := range n {
		for _, side := range []float64{-1, 1} {
			energy(at(centre, side, mat.Row(nil, k, factor.RawU())), grad)
			floats.AddScaled(pull, 0.5, grad)
		}
	}
	var dispersions []int
	var shifts, sds []float64
	for j, chart := range charts {
		if chart.OneSided() {
			dispersions = append(dispersions, j)
			shifts = append(shifts, -floats.Dot(mat.Row(nil, j, covariance), pull))
			sds = append(sds, math.Sqrt(covariance.At(j, j)))
		}
	}
	mean, spread := at(centre, 1, regressOn(covariance, dispersions, shifts)), regressOn(covariance, dispersions, sds)
	for j := range widening {
		line := mat.Row(nil, j, covariance)
		floats.Scale(1/math.Sqrt(line[j]), line)
		curvature := func(u []float64) float64 {
			return energy(at(u, 1, line), nil) + energy(at(u, -1, line), nil) - 2*energy(u, nil)
		}
		// The variance is the mean, over the dispersions, of the variance at each. Two points of quadrature give that mean.
		if ratio := curvature(centre) * (1/curvature(at(mean, 1, spread)) + 1/curvature(at(mean, -1, spread))) / 2; ratio > 1 {
			widening[j] = min(math.Sqrt(ratio), mostWidening)
		}
	}
	return widening
}

// regressOn returns how far every parameter is expected to move when the given ones move by those amounts.
func regressOn(covariance *mat.SymDense, given []int, moves []float64) []float64 {
	var among mat.SymDense
	among.SubsetSym(covariance, given)
	expected := make([]float64, covariance.SymmetricDim())
	if _, precision := geometry.Invert(&among); precision != nil {
		for a, j := range given {
			floats.AddScaled(expected, floats.Dot(mat.Row(nil, a, precision), moves), mat.Row(nil, j, covariance))
		}
	}
	return expected
}
