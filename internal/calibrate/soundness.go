package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"genbayes/internal/geometry"
	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
	"genbayes/internal/target"
)

const (
	// With fewer rows than these, J is too noisy to reshape a loss by.
	fewestRows, rowsPerParameter = 15, 4
	// Once J is corrected for leverage, half as many rows do. A likelihood has a better way out.
	correctedRowsPerParameter = 2
	// A variance that rests on fewer effective rows than this is little better than a guess.
	leastEffectiveRows = 2
	// Below this, a variance's own noise takes more than 2.5 points from the coverage of a 95% interval.
	enoughEffectiveRows = 5
)

// assessment says how far the sandwich formula can be trusted.
type assessment struct {
	overall diagnosis
	// interior is for the free parameters alone, with the others held where they are.
	interior diagnosis
	// adjustment is nil unless H and J are well conditioned.
	adjustment *Adjustment
	// inBasin says that adjustments keep to the minimum's own basin.
	inBasin bool
}

func assess(p *problem.Problem, g geometry.Geometry, smallSample bool) evidence {
	if smallSample && g.Variability != nil {
		g.Variability = g.Variability.WithLeverage(p, g.Minimum)
	}
	e := evidence{Problem: p, Geometry: g}
	if g.Variability == nil {
		e.interior = diagnosis{flaw: noMinimiser}
		if len(p.Bounds) > minimise.MaxDense {
			e.interior = diagnosis{tooManyParameters, count(minimise.MaxDense, "parameter")}
		}
		e.overall = e.interior
		return e
	}
	v := g.Variability
	e.inBasin = smallSample && levelsOff(p)
	if v.Covariance != nil && (e.checkRows().sound() || !smallSample) {
		e.adjustment = e.newAdjustment(v.OfFree(v.J), e.chooseUnconstrained())
	}
	e.interior = e.diagnoseInterior()
	onBoundary := func(j int) bool { return g.Minimum.Positions[j] == minimise.OnBoundary }
	e.overall = firstFlaw(
		e.checkRows(),
		e.check(flatLoss, func(j int) bool { return !onBoundary(j) && !slices.Contains(v.Free, j) }),
		e.check(boundaryMinimiser, onBoundary),
		e.interior)
	return e
}

// check returns a flaw if any parameter passes its test.
func (e evidence) check(f flaw, test func(j int) bool) diagnosis {
	if names := list(e.Problem, test); names != "" {
		return diagnosis{f, names}
	}
	return diagnosis{}
}

func firstFlaw(diagnoses ...diagnosis) diagnosis {
	for _, d := range diagnoses {
		if !d.sound() {
			return d
		}
	}
	return diagnosis{}
}

func (e evidence) checkRows() diagnosis {
	rows, perParameter := int(e.Observations()), rowsPerParameter
	if e.Variability.Corrected && !e.Kind.LogScore {
		perParameter = correctedRowsPerParameter
	}
	if rows < max(fewestRows, perParameter*len(e.Bounds)) {
		return diagnosis{tooFewRows, count(rows, "observation") + " for " + count(len(e.Bounds), "parameter")}
	}
	return diagnosis{}
}

func (e evidence) diagnoseInterior() diagnosis {
	switch rows := e.checkRows(); {
	case !rows.sound():
		return rows
	case e.Variability.Covariance == nil:
		return diagnosis{flaw: singularHessian}
	case e.adjustment == nil:
		return diagnosis{flaw: singularScores}
	}
	adjusted := e.adjustment.Apply(e.Problem, e.Eval)
	// One wild row is a fault of a loss that has others to choose from. A likelihood, a robust loss and few clusters get Student's t instead.
	var concentrated diagnosis
	if !e.Variability.Corrected || e.Kind.Name != loss.Likelihood && !e.inBasin && e.Units.Dependence == problem.Independent {
		concentrated = e.check(fewEffectiveRows, e.restsOnFewer(leastEffectiveRows))
	}
	return firstFlaw(
		concentrated,
		e.check(spuriousMinimum, func(j int) bool { return !e.inBasin && e.isSpurious(j) }),
		e.check(notQuadratic, func(j int) bool { return !e.confines(adjusted, j) }))
}

func (e evidence) restsOnFewer(effectiveRows float64) func(j int) bool {
	return func(j int) bool {
		a := slices.Index(e.Variability.Free, j)
		return a >= 0 && !(e.Variability.EffectiveRows[a] >= effectiveRows)
	}
}

// along returns the point that many sandwich sds from the minimiser in parameter j, on the other parameters'
// regression line. It returns nil outside the domain, or if the parameter isn't free.
func (e evidence) along(j int, sds float64) []float64 {
	v, theta := e.Variability, slices.Clone(e.Minimum.X)
	a := slices.Index(v.Free, j)
	if a < 0 {
		return nil
	}
	sd := v.SD(j)
	for b, k := range v.Free {
		theta[k] += sds * v.Covariance.At(a, b) / sd
		if !e.Bounds[k].Contains(theta[k]) {
			return nil
		}
	}
	return theta
}

// quadraticRise returns how far the loss would rise from the minimiser to theta, by its Hessian.
func (e evidence) quadraticRise(theta []float64) float64 {
	offset := mat.NewVecDense(len(theta), floats.SubTo(make([]float64, len(theta)), theta, e.Minimum.X))
	return mat.Inner(offset, e.Variability.H, offset) / 2
}

// isSpurious reports whether the loss flattens out in parameter j, so that Vuong's (1989) test can't tell a point
// ten sds away from the minimiser. The minimum is then a chance dip, as for the weight of a mode that the loss can't see.
func (e evidence) isSpurious(j int) bool {
	const farSDs, flattened = 10, 0.8
	for _, sds := range []float64{-farSDs, farSDs} {
		theta := e.along(j, sds)
		if theta == nil {
			continue
		}
		rise := e.Eval(theta, nil) - e.Minimum.Value
		if rise < flattened*e.quadraticRise(theta) && rise < critical*e.SumSD(e.Changes(e.Minimum.X, theta)) {
			return true
		}
	}
	return false
}

// confines reports whether the adjusted loss keeps the posterior near the minimiser in parameter j. Two sds out a
// quadratic has risen by 2. Further out the density must fall faster than 1 / distance, or the tail holds real mass.
func (e evidence) confines(adjusted target.Func, j int) bool {
	const leastRise, negligibleMass, furthestSDs = 0.4, 20, 1e7
	lowest, prior := adjusted(e.Minimum.X, nil), e.LogPrior(e.Minimum.X, nil)
	for _, side := range []float64{-1, 1} {
		rise := 0.0
		for sds := 2.0; sds < furthestSDs && rise < negligibleMass; sds *= 5 {
			theta := e.along(j, side*sds)
			if theta == nil {
				break
			}
			rise = adjusted(theta, nil) - lowest
			if sds == 2 && !(rise > leastRise) || sds > 2 && rise+max(0, prior-e.LogPrior(theta, nil)) < math.Log(sds) {
				return false
			}
		}
	}
	return true
}

// checkAtMode tests the adjustment where the posterior lies. The map is linear, so along a curved ridge it is
// right only near the minimiser. If the prior pulls the posterior far from there, the adjusted loss can call
// parameters good that fit the data badly: the loss itself has then risen by far more than any rate explains.
func (e evidence) checkAtMode() diagnosis {
	const mostParameters, farWorse = 100, 3 // the search costs several Hessians
	if len(e.Bounds) > mostParameters {
		return diagnosis{}
	}
	adjusted := e.adjustment.Apply(e.Problem, e.Eval)
	mode := geometry.Mode(e.Problem, adjusted, 1, e.Minimum.X)
	if mode.X == nil {
		return diagnosis{}
	}
	lowest := adjusted(e.Minimum.X, nil)
	rise := adjusted(mode.X, nil) - lowest
	typicalRise := float64(len(e.Bounds)) / 2 // that of a draw, from the mode
	// A prior that pulls may hold a higher mode of its own.
	if rise > typicalRise {
		nearPrior := geometry.Mode(e.Problem, adjusted, 1, e.Starts[0])
		if nearPrior.X != nil && nearPrior.Value < mode.Value {
			mode = nearPrior
			rise = adjusted(mode.X, nil) - lowest
		}
	}
	believed := rise + typicalRise
	if !(e.Eval(mode.X, nil)-e.Minimum.Value < farWorse*believed/e.adjustment.LowestRate) {
		return diagnosis{flaw: priorShift}
	}
	return diagnosis{}
}

// uninformative reports whether the loss says next to nothing about any parameter.
// Calibration would then magnify its faintest slopes into false certainty.
func (e evidence) uninformative() bool {
	v := e.Variability
	return v.Free == nil || math.IsNaN(v.J.At(0, 0)) || len(v.Free) == 1 && e.interior.flaw == spuriousMinimum ||
		v.EffectiveRows != nil && !(slices.Max(v.EffectiveRows) >= leastEffectiveRows)
}

// bindingBoundary reports whether the loss's slope into a boundary outweighs the noise in its gradient.
// The bootstrap's rule would mistake that slope for noise, and give far too low a rate.
func (e evidence) bindingBoundary() bool {
	v := e.Variability
	return floats.Dot(v.Gradient, v.Gradient) > 3*v.J.Trace()
}

// dispersion is the median ratio of J to H. It is about how far a resample's loss falls, for each parameter, from the original minimiser.
func (e evidence) dispersion() float64 {
	v := e.Variability
	if v == nil || v.Free == nil {
		return 1
	}
	ratios := make([]float64, len(v.Free))
	for a, j := range v.Free {
		ratios[a] = v.J.At(j, j) / v.H.At(j, j)
	}
	if median := quantile(ratios, 0.5); positive(median) {
		return median
	}
	return 1
}

// hasMinimiser reports whether the loss is lowest at a finite point. It may be flat in a parameter that it
// ignores, as it does a hyperparameter, but not in one along which it only levels off, as on separated data.
func (e evidence) hasMinimiser() bool {
	const unchanged = 1e-3
	if e.Minimum.Status != minimise.Converged || !e.Minimum.Has(minimise.Flat) {
		return e.Minimum.Status == minimise.Converged
	}
	theta := slices.Clone(e.Minimum.X)
	for j, position := range e.Minimum.Positions {
		if position == minimise.Flat {
			theta[j] = minimise.Neutral(e.Bounds[j])
		}
	}
	return e.Eval(theta, nil)-e.Minimum.Value < unchanged
}
