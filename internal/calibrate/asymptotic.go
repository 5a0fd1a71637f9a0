package calibrate

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"genbayes/internal/geometry"
	"genbayes/internal/loss"
	"genbayes/internal/minimise"
	"genbayes/internal/spec"
)

// asymptotic is tr(H J⁻¹ H) / tr(H) (Lyddon, Holmes and Walker 2019).
func asymptotic() Kind {
	return Kind{
		Choice: spec.Choice{Name: "asymptotic", Title: "Asymptotic",
			About: "A large-sample formula from the loss's curvature and its gradients' variance."},
		MostParameters: minimise.MaxDense, NeedsMinimum: true, calibrate: evidence.asymptotic,
	}
}

// matsubara2022 is equation 15 of Matsubara, Knoblauch, Briol and Oates (2022) as printed: the
// asymptotic rate, capped at 1, with a J that counts each row on one side of the double sum only.
func matsubara2022() Kind {
	return Kind{
		Choice: spec.Choice{Name: "matsubara2022", Title: "Matsubara et al. (2022)",
			About: "The KSD-Bayes paper's rule, as printed. It is never above 1."},
		Loss: loss.KSD, Tolerant: true, MostParameters: minimise.MaxDense, NeedsMinimum: true,
		calibrate: func(e evidence, options spec.LearningRate) (Outcome, error) {
			o, err := e.asymptotic(options)
			o.Rate = min(1, e.Loss.Sides()*e.Loss.Sides()*o.Rate)
			return o, err
		},
	}
}

func (e evidence) asymptotic(options spec.LearningRate) (Outcome, error) {
	v := e.Variability
	if v == nil || !e.hasMinimiser() {
		// The prior gives a point to work at where the loss alone doesn't.
		mode := geometry.Mode(e.Problem, e.Eval, 1, e.Starts[0])
		if mode.X == nil {
			return Outcome{}, failure(options.Method, e.overall, useAuto)
		}
		v = geometry.MeasureVariability(e.Problem, geometry.WithHessian(e.Problem, mode))
	}
	o := Outcome{Method: options.Method}
	if v.Free != nil {
		o.Rate = informationRatio(v.OfFree(v.H), v.OfFree(v.J))
	}
	if !positive(o.Rate) {
		return Outcome{}, failure(o.Method, e.overall, useAuto)
	}
	if !e.overall.sound() {
		o.doubt(`The %q learning rate rests on a large-sample formula that is doubtful here, because %s. Compare it with the "bootstrap" method's.`, o.Method, e.overall)
	}
	return o, nil
}

// informationRatio leaves out of J's inverse the directions in which J is lost in rounding.
func informationRatio(h, j *mat.SymDense) (ratio float64) {
	size := j.SymmetricDim()
	standardise := mat.NewDiagDense(size, nil)
	for a := range size {
		standardise.SetDiag(a, 1/math.Sqrt(j.At(a, a)))
	}
	correlation := geometry.Sandwich(standardise, j)
	var eigen mat.EigenSym
	if !geometry.Finite(correlation.RawSymmetric().Data) || !eigen.Factorize(correlation, true) {
		return 0
	}
	var images mat.Dense
	images.Mul(standardise, eigen.RawQ())
	images.Mul(h, &images)
	values := eigen.Values(nil)
	for k, value := range values {
		if value > 1e-10*values[size-1] {
			ratio += mat.Dot(images.ColView(k), images.ColView(k)) / value
		}
	}
	return ratio / h.Trace()
}
