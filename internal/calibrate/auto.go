package calibrate

import (
	"fmt"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/linalg"
	"genbayes/internal/minimise"
)

// With fewer affordable resamples than this, the bootstrap isn't worth starting.
const fewestReplicates = 40

// Auto takes the sandwich adjustment where it is sound, then the bootstrap, then the sandwich for those
// parameters that allow it, and last the trace rule, which always gives something. Only a failure of Spread is an error.
func (p *Problem) Auto(replicates int) (Outcome, error) {
	if len(p.Bounds) > minimise.MaxDense {
		return p.lastResort(fmt.Sprintf("there are more than %d parameters", minimise.MaxDense)), nil
	}
	v := p.Variability()
	switch {
	case v == nil:
		return p.lastResort("the loss has no clear minimum"), nil
	case v.Flaw == "" && !p.draggedAway(v):
		return p.sandwichBecause("The minimiser is inside its domain, the data determine every parameter, and there are enough rows.")
	case v.Flaw == "":
		dragged := *v
		dragged.Flaw, dragged.soundInside = "the prior pulls the posterior to where the loss is far from quadratic", false
		v = &dragged
	case v.blind() || v.SD == nil && len(v.active) == len(p.Bounds):
		return p.lastResort(v.Flaw), nil
	}
	cause := "the bootstrap would take too long"
	if v.pressed() {
		cause = "the slope there would swamp the bootstrap's rule"
	} else if replicates > 0 || p.Affordable == 0 || p.Affordable >= fewestReplicates {
		o, err := p.Bootstrap(replicates)
		if err != nil && fault.From(err).Code != fault.Calibration {
			return o, err
		}
		if cause = "the bootstrap found no steady rate"; err == nil && o.StandardError < hopelessError*o.Rate {
			o.Reason = fmt.Sprintf("The sandwich adjustment isn't sound here, because %s.", v.Flaw)
			return o, nil
		}
	}
	if v.soundInside {
		return p.sandwichBecause(fmt.Sprintf("The sandwich adjustment is used for the parameters that allow it, because %s, and %s.", v.Flaw, cause))
	}
	return p.lastResort(v.Flaw + ", and " + cause), nil
}

// sandwichBecause also allows for the noise in the sandwich sds, as Student's t does for a sample's.
// An sd that rests on s of n observations has 2 / (1/s − 1/n) degrees of freedom (Satterthwaite 1946).
func (p *Problem) sandwichBecause(reason string) (Outcome, error) {
	o, err := p.Sandwich()
	v, total := p.variability, p.observations()
	size, stretches := len(v.active), make([]float64, len(v.active))
	for a, support := range v.support {
		// This is t's 97.5% point over the normal's, to first order.
		stretches[a] = 1 + (1+critical*critical)/8*(1/support-1/total)
	}
	if most := slices.Max(stretches); most > 1.02 {
		covariance, h := slices.Clone(v.covariance), submatrix(v.h, len(p.Bounds), v.active)
		for k := range covariance {
			covariance[k] *= stretches[k/size] * stretches[k%size]
		}
		if wider := p.newAdjustment(v, linalg.Mul(linalg.Mul(h, covariance, size, size, size), h, size, size, size)); wider != nil {
			o.Adjustment = wider
			reason += fmt.Sprintf(" The intervals are widened by up to %.0f%%, because their widths are themselves estimates.", 100*(most-1))
		}
	}
	o.Reason = reason
	return o, err
}

// lastResort caps the rate at 1, since a loss that says little gives too high a one.
func (p *Problem) lastResort(cause string) Outcome {
	o := Outcome{Method: "trace", Rate: min(1, p.trace())}
	o.Reason = fmt.Sprintf("Neither the sandwich adjustment nor the bootstrap suits this fit, because %s.", cause)
	o.doubt("The intervals aren't calibrated, because %s. The learning rate of %.3g comes from a rough rule, so they show only roughly what is uncertain. "+
		"More data, fewer parameters or another loss would help.", cause, o.Rate)
	return o
}
