package calibrate

import (
	"fmt"

	"genbayes/internal/fault"
	"genbayes/internal/spec"
)

func auto() Kind {
	return Kind{
		Choice: spec.Choice{Name: "auto", Title: "Automatic", Options: []spec.Option{replicatesOption},
			About: "The sandwich adjustment where it is sound, and otherwise the bootstrap."},
		calibrate: evidence.auto,
	}
}

const (
	// autoBudget is the operations, a second or two, that resamples may take unasked.
	autoBudget = 4e10
	// With fewer affordable resamples than this, the bootstrap isn't worth starting.
	fewestReplicates = 40
)

// auto takes the sandwich adjustment where it is sound, then the bootstrap, then the sandwich
// for those parameters that allow it, and last the trace rule, which always gives something.
func (e evidence) auto(o spec.LearningRate) (Outcome, error) {
	if e.overall.sound() {
		e.overall = e.checkAtMode()
		e.interior = e.overall
	}
	switch v := e.Variability; {
	case e.overall.sound():
		return e.widenedSandwich("The minimiser is inside its domain, the data determine every parameter, and there are enough rows.")
	case v == nil || e.uninformative() || v.Covariance == nil && len(v.Free) == len(e.Bounds):
		return e.traceRule(e.overall.String()), nil
	}
	resampled, obstacle, err := e.tryBootstrap(o.Replicates)
	switch {
	case err != nil:
		return Outcome{}, err
	case obstacle == "":
		resampled.Reason = fmt.Sprintf("The sandwich adjustment isn't sound here, because %s.", e.overall)
		return resampled, nil
	case e.interior.sound():
		return e.widenedSandwich(fmt.Sprintf("The sandwich adjustment is used for the parameters that allow it, because %s, and %s.", e.overall, obstacle))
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
