package calibrate

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"genbayes/internal/fault"
	"genbayes/internal/problem"
	"genbayes/internal/sparse"
)

// Scores whose variance is this many times what the likelihood expects show a wrong model, even in a dozen rows.
const clearDispersion = 2

// hierarchicalBayes leaves a hierarchical model's likelihood as it is. Its groups' own parameters have no large sample to appeal to.
func hierarchicalBayes() Outcome {
	return Outcome{Rate: 1, Method: "bayes", Reason: "The model is hierarchical, so this is ordinary Bayes: the likelihood at a rate of 1."}
}

// ordinaryBayes is a likelihood's way out where the sandwich can't be estimated. Where the scores are clearly
// over-dispersed, the likelihood is divided by their dispersion, as in Wedderburn's (1974) quasi-likelihood.
// The evidence is at the posterior's mode, with that prior precision.
func (e evidence) ordinaryBayes(prior sparse.Matrix, cause diagnosis) Outcome {
	o := Outcome{Rate: 1, Method: "bayes", Reason: fmt.Sprintf("The sandwich adjustment isn't sound here, because %s. So this is ordinary Bayes, which takes the model to be right.", cause)}
	if e.Variability == nil {
		return o
	}
	var shares mat.Dense
	trace := func(a mat.Matrix) float64 {
		_ = e.Variability.Factor.SolveTo(&shares, a) // it complains of parameters in very different units, which do no harm
		return shares.Trace()
	}
	ofPrior := trace(mat.NewSymDense(len(prior), prior.Dense()))
	fitted, units := float64(len(e.Bounds))-ofPrior, e.Units.Count
	dispersion := (trace(e.Variability.J) - ofPrior) / fitted
	dependent := e.Units.Dependence != problem.Independent
	if fitted >= 0.5 && units-fitted >= 1 && (dispersion > clearDispersion || dependent && dispersion > 1) {
		widening := studentRatio(units - fitted)
		o.Method, o.Rate = "quasi-likelihood", (units-fitted)/(units*dispersion*widening*widening)
		o.Reason = fmt.Sprintf("The sandwich adjustment isn't sound here, because %s. The data vary more than the model allows, so the likelihood is tempered by their dispersion.", cause)
	}
	if dependent {
		o.Warnings = append(o.Warnings, fault.Warn(Doubtful, "The intervals allow for dependent rows only roughly, because %s.", cause))
	}
	return o
}

// rejects reports whether theta is outside Wilks's 95% region for a likelihood at that rate. Unlike the sandwich's sds, the
// region needs no quadratic loss, so it shows a prior's pull along a curved ridge too.
func (e evidence) rejects(theta []float64, rate float64) bool {
	const level = 0.05
	if theta == nil || !e.hasMinimiser() {
		return false
	}
	deviance := 2 * rate * (e.Eval(theta, nil) - e.Minimum.Value)
	return deviance > 0 && distuv.ChiSquared{K: float64(len(theta))}.Survival(deviance) < level
}
