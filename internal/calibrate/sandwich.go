package calibrate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/geometry"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
	"genbayes/internal/sparse"
	"genbayes/internal/spec"
)

func sandwich() Kind {
	return Kind{
		Choice: spec.Choice{Name: "sandwich", Title: "Sandwich adjustment",
			About: "Reshapes the posterior to the estimator's sampling variance, in every direction."},
		MostParameters: minimise.MaxDense, NeedsMinimum: true, calibrate: evidence.sandwich,
	}
}

// sandwich reshapes the loss so that the posterior's covariance is near H⁻¹ J H⁻¹
// (Chandler and Bate 2007). The learning rate is then 1.
func (e evidence) sandwich(spec.LearningRate) (Outcome, error) {
	if e.adjustment == nil || !e.hasMinimiser() {
		return Outcome{}, failure("sandwich", e.overall, useAuto)
	}
	o := Outcome{Rate: 1, Method: "sandwich", Adjustment: e.adjustment}
	switch shaky := list(e.Problem, e.restsOnFewer(enoughEffectiveRows)); {
	case !e.interior.sound():
		o.doubt(`The sandwich adjustment is doubtful here, because %s. Treat the intervals as rough, and compare them with the "bootstrap" method's.`, e.overall)
	case !e.overall.sound():
		e.doubtPartial(&o)
	case shaky != "":
		e.doubtFew(&o, shaky)
	}
	return o, nil
}

// Student's t allows for the noise in a variance on as few degrees of freedom as this. Below, the intervals are rough.
const fewestDegrees = 4

// widenedSandwich also allows for the noise in the sandwich sds, by Student's t.
func (e evidence) widenedSandwich(reason string) Outcome {
	const noticeable = 1.02
	v := e.Variability
	o := Outcome{Rate: 1, Method: "sandwich", Reason: reason, Adjustment: e.adjustment}
	stretches := make([]float64, len(v.Free))
	for a, freedom := range v.Freedom {
		stretches[a] = studentRatio(freedom)
	}
	stretched := func(by []float64) *mat.SymDense {
		return geometry.Sandwich(mat.NewDiagDense(len(by), by), v.Covariance)
	}
	remaining := floats.DivTo(make([]float64, len(stretches)), stretches, e.dispersionWidening(e.adjustment, v.Covariance))
	if wider := e.newAdjustment(geometry.Sandwich(v.OfFree(v.H), stretched(remaining)), e.adjustment.Unconstrained); wider != nil {
		o.Adjustment, o.Intended = wider, stretched(stretches)
	}
	if most := slices.Max(stretches); o.Intended != nil && most > noticeable {
		o.Reason += fmt.Sprintf(" The intervals are widened by up to %.0f%%, because their widths are themselves estimates.", 100*(most-1))
	}
	shaky := list(e.Problem, func(j int) bool {
		a := slices.Index(v.Free, j)
		return a >= 0 && v.Freedom[a] < fewestDegrees
	})
	switch {
	case !e.overall.sound():
		o.Intended = nil
		e.doubtPartial(&o)
	case e.Units.Dependence == problem.Clustered && e.Units.Count < problem.FewestClusters:
		o.doubt("There are only %.0f clusters, which say little about their own variance. The intervals are widened for that, and are still rough. "+
			"With so few, consider a predictor for the cluster in place of data.cluster.", e.Units.Count)
	case shaky != "":
		e.doubtFew(&o, shaky)
	}
	return o
}

// studentRatio is t's 97.5% point over the normal's. It takes 2 degrees of freedom at least, below which it explodes.
func studentRatio(freedom float64) float64 {
	if !(freedom < 1e4) {
		return 1
	}
	return distuv.StudentsT{Sigma: 1, Nu: max(freedom, 2)}.Quantile(0.975) / critical
}

func (e evidence) doubtPartial(o *Outcome) {
	o.doubt("The sandwich adjustment covers only %d of the %d parameters, because %s. The others share one learning rate, "+
		"so their intervals are rough, and so are those of parameters that depend on them.", len(e.Variability.Free), len(e.Bounds), e.overall)
}

func (e evidence) doubtFew(o *Outcome, names string) {
	units := [...]string{problem.Independent: "observations", problem.Clustered: "clusters", problem.Serial: "stretches of the series"}[e.Units.Dependence]
	o.doubt("A few %s decide the width of the intervals for %s, so they may hold the truth less often than they claim. "+
		"Look for influential rows, or use more data.", units, names)
}

// mostCondition is the largest ratio between the rates that two directions need, past which J is taken to be singular.
const mostCondition = 1e7

// newAdjustment takes J for the free parameters, and returns nil unless it is well conditioned. Of all the matrices with
// Cᵀ H C = H J⁻¹ H it takes (J⁻¹ H)^½, which doesn't depend on the parameters' units or order.
func (e evidence) newAdjustment(j *mat.SymDense, unconstrained []unconstrainedScale) *Adjustment {
	v := e.Variability
	n, size := len(e.Bounds), len(v.Free)
	// With H = Uᵀ U, whiten J to U⁻ᵀ J U⁻¹. Its eigenvalues are the inverse rates that each direction needs.
	var inverse mat.TriDense
	_ = inverse.InverseTri(v.Factor.RawU()) // it complains of parameters in very different units, which do no harm
	whitened := geometry.Sandwich(inverse.T(), j)
	var eigen mat.EigenSym
	if !geometry.Finite(whitened.RawSymmetric().Data) || !eigen.Factorize(whitened, true) {
		return nil
	}
	values := eigen.Values(nil)
	if !(values[0] > values[size-1]/mostCondition) {
		return nil
	}
	a := e.identityAdjustment(unconstrained)
	for _, value := range values {
		a.Scale *= math.Pow(value, -1/float64(size))
	}
	a.LowestRate = 1 / values[size-1]
	// A map that shrinks stays near the minimiser, where the loss is most nearly quadratic. But parameters that aren't
	// free can't be stretched, and a bounded loss changes its size with the data's units, so those are left to Scale.
	if size == n && !e.inBasin {
		a.Scale = max(a.Scale, 1)
	}
	if e.inBasin {
		a.Basin = e.newBasin(j)
	}
	for k, value := range values {
		values[k] = 1 / math.Sqrt(a.Scale*value)
	}
	var stretch mat.Dense
	stretch.Mul(&inverse, mat.DenseCopyOf(geometry.Sandwich(eigen.RawQ(), mat.NewDiagDense(size, values))))
	stretch.Mul(&stretch, v.Factor.RawU())
	for b, row := range v.Free {
		for c, column := range v.Free {
			a.Matrix[row*n+column] = stretch.At(b, c)
		}
	}
	return a
}

// identityAdjustment returns the adjustment that changes nothing.
func (e evidence) identityAdjustment(unconstrained []unconstrainedScale) *Adjustment {
	n := len(e.Bounds)
	a := e.adjustmentAt(e.Variability.Gradient, sparse.FromDense(e.Minimum.Hessian, n), unconstrained)
	a.Matrix = make([]float64, n*n)
	for j := range n {
		a.Matrix[j*n+j] = 1
	}
	return a
}

// adjustmentAt returns an adjustment around the minimum, all but its map.
func (e evidence) adjustmentAt(gradient []float64, hessian sparse.Matrix, unconstrained []unconstrainedScale) *Adjustment {
	at := e.Minimum.X
	a := &Adjustment{Scale: 1, Centre: at, Gradient: gradient, Hessian: hessian, Unconstrained: unconstrained}
	for j, d := range e.Bounds {
		a.Lowest = append(a.Lowest, shortOf(d.Lo, at[j]))
		a.Highest = append(a.Highest, shortOf(d.Hi, at[j]))
	}
	for _, s := range unconstrained {
		a.Lowest[s.Parameter], a.Highest[s.Parameter] = math.Inf(-1), math.Inf(1) // that scale stays inside by itself
	}
	return a
}

// shortOf returns a value most of the way from x to a bound, where a loss may have a pole.
func shortOf(bound, x float64) float64 {
	if math.IsInf(bound, 0) {
		return bound
	}
	if near := bound + 0.01*(x-bound); near != bound {
		return near
	}
	return x
}

// unscaled returns the same adjustment with the whole stretch in its map, if the loss is near enough
// to quadratic for that, and otherwise a itself. It suits a simulated loss, whose noise Scale would multiply.
func (e evidence) unscaled(a *Adjustment) *Adjustment {
	const tolerance = 0.2 // in log density, two sds out, which moves a mean by under a tenth of an sd
	if !e.overall.sound() || a.Scale <= 1 {
		return a
	}
	plain := *a
	plain.Scale, plain.Matrix = 1, floats.ScaleTo(make([]float64, len(a.Matrix)), math.Sqrt(a.Scale), a.Matrix)
	before, after := a.Apply(e.Problem, e.Eval), plain.Apply(e.Problem, e.Eval)
	lowest := e.Minimum.Value
	for j := range e.Bounds {
		for _, sds := range []float64{-2, 2} {
			theta := e.along(j, sds)
			if theta != nil && !(math.Abs(after(theta, nil)-lowest-(before(theta, nil)-a.Scale*lowest)) < tolerance) {
				return a
			}
		}
		if !e.confines(after, j) {
			return a
		}
	}
	return &plain
}
