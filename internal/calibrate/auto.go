package calibrate

import (
	"fmt"

	"genbayes/internal/fault"
	"genbayes/internal/loss"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

// Auto names the default method.
const Auto = "auto"

func auto() Kind {
	return Kind{
		Choice: spec.Choice{Name: Auto, Title: "Automatic", Options: []spec.Option{replicatesOption},
			About: "The sandwich adjustment where it is sound. Otherwise ordinary Bayes for a likelihood, and the bootstrap for another loss."},
		smallSample: true, calibrate: evidence.auto,
	}
}

const (
	// autoBudget is the operations, a second or two, that resamples may take unasked.
	autoBudget = 4e10
	// With fewer affordable resamples than this, the bootstrap isn't worth starting.
	fewestReplicates = 40
)

// auto takes the first method that works, in the order of docs/calibration.md.
func (e evidence) auto(options spec.LearningRate) (Outcome, error) {
	isLikelihood := e.Kind.Name == loss.Likelihood
	if isLikelihood && e.Hierarchical() {
		return hierarchicalBayes(), nil
	}
	if e.overall.sound() {
		e.overall = e.checkAtMode()
		e.interior = e.overall
	}
	if e.overall.sound() {
		return e.widenedSandwich("The minimiser is inside its domain, the data determine every parameter, and there are enough rows."), nil
	}
	if e.Kind.LogScore {
		atMode, prior := e.atMode()
		// A likelihood of independent rows has ordinary Bayes to fall back on, which is exact where the model is right.
		if e.overall.needsPrior() && (!isLikelihood || e.Units.Dependence != problem.Independent) {
			if o, ok := atMode.penalisedSandwich(prior, e.overall); ok {
				return o, nil
			}
		}
		if isLikelihood {
			o := atMode.ordinaryBayes(prior, e.overall)
			o.PriorDecides = e.overall.flaw == priorShift || e.rejects(atMode.Minimum.X, o.Rate)
			return o, nil
		}
	}
	o, err := e.oneRate(options.Replicates)
	// A minimiser on a boundary, a strong prior or a short table is no fault of the loss, if the bootstrap copes.
	coped := o.Method != traceMethod && (!e.overall.needsPrior() || e.overall.flaw == tooFewRows && o.Warnings == nil)
	o.Unreliable = !coped && e.overall.flaw != tooManyParameters
	return o, err
}

// oneRate takes the bootstrap, then the sandwich for those parameters that allow it, and last the trace rule, which always gives something.
func (e evidence) oneRate(replicates int) (Outcome, error) {
	if v := e.Variability; v == nil || !e.hasMinimiser() || e.uninformative() || v.Covariance == nil && len(v.Free) == len(e.Bounds) {
		return e.traceRule(e.overall.String()), nil
	}
	resampled, obstacle, err := e.tryBootstrap(replicates)
	switch {
	case err != nil:
		return Outcome{}, err
	case obstacle == "":
		resampled.Reason = fmt.Sprintf("The sandwich adjustment isn't sound here, because %s.", e.overall)
		return resampled, nil
	case e.interior.sound():
		return e.widenedSandwich(fmt.Sprintf("The sandwich adjustment is used for the parameters that allow it, because %s, and %s.", e.overall, obstacle)), nil
	}
	return e.traceRule(fmt.Sprintf("%s, and %s", e.overall, obstacle)), nil
}

// tryBootstrap returns the bootstrap's outcome, or a clause that says what stood in its way.
func (e evidence) tryBootstrap(replicates int) (_ Outcome, obstacle string, _ error) {
	affordable := e.affordable(autoBudget)
	switch {
	case e.bindingBoundary():
		return Outcome{}, "the slope there would swamp the bootstrap's rule", nil
	case replicates == 0 && affordable < fewestReplicates:
		return Outcome{}, "the bootstrap would take too long", nil
	}
	o, err := e.resample(replicates, affordable)
	switch {
	case err != nil && fault.From(err).Code != fault.Calibration:
		return Outcome{}, "", err
	case err != nil || !(o.StandardError < hopelessError*o.Rate):
		return Outcome{}, "the bootstrap found no steady rate", nil
	}
	return o, "", nil
}
