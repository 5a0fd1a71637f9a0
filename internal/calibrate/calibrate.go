// Package calibrate sets the width of a generalised posterior, prior × exp(−rate × loss),
// so that its intervals can be trusted. Each method has a file.
package calibrate

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/problem"
)

// Outcome is a learning rate, and what its method found on the way.
type Outcome struct {
	Rate float64
	// Adjustment, if not nil, must be applied to the loss.
	Adjustment *Adjustment
	// Reason says why "auto" chose the method.
	Method, Reason string
	// StandardError is the rate's Monte Carlo error.
	StandardError       float64
	Replicates, Dropped int
	// Minimisers has one row for each resample that was kept.
	Minimisers [][]float64
	Coverage   float64
	// Covariance is the minimiser's by the sandwich formula, whatever the method, or nil where that isn't sound.
	Covariance *mat.SymDense
	// Intended is the covariance that the method aimed at, where that allows for a small sample too.
	Intended *mat.SymDense
	// PriorDecides says that the prior holds ordinary Bayes far from the minimiser, by a test that doesn't use the sandwich's sds.
	PriorDecides bool
	// Unreliable says that the loss itself, and not just the method, does badly on these data.
	Unreliable bool
	Warnings   []fault.Warning
}

// evidence is what every method works from.
type evidence struct {
	*problem.Problem
	geometry.Geometry
	assessment
}

// Run calibrates a problem.
func (m Method) Run(p *problem.Problem, g geometry.Geometry) (Outcome, error) {
	p.Pool.Report.At("calibrate", 0)
	e := assess(p, g, m.smallSample)
	o, err := m.calibrate(e, m.Options)
	if err != nil {
		return Outcome{}, err
	}
	if e.overall.sound() {
		o.Covariance = g.Variability.Covariance
	}
	if p.Simulated && o.Adjustment != nil {
		o.Adjustment = e.unscaled(o.Adjustment)
	}
	return o, nil
}

// The codes of warnings.
const (
	// Doubtful says that the method's assumptions don't hold, or that it is noisy.
	Doubtful = "calibration"
	// Narrow and Wide say that the posterior's spread isn't the minimiser's.
	Narrow = "narrow-intervals"
	Wide   = "wide-intervals"
	// PriorConflict says that the prior has pulled the posterior away from what the data say.
	PriorConflict = "prior-conflict"
	// Uninformed says that a parameter's posterior is its prior.
	Uninformed = "uninformed"
)

func (o *Outcome) doubt(format string, args ...any) {
	o.Warnings = append(o.Warnings, fault.Warn(Doubtful, format, args...))
}

func failure(method string, cause any, advice string) error {
	return fault.New(fault.Calibration, "The %q method can't calibrate this fit: %s. %s", method, cause, advice)
}

const useAuto = `Use "auto", which finds a method that works, or give learningRate a number.`

// critical is the normal's 97.5% point.
const critical = 1.959964

// list names the parameters that pass the test, or returns "" if none does.
func list(p *problem.Problem, test func(j int) bool) string {
	var names []string
	for j, name := range p.Labels {
		if test(j) {
			names = append(names, name)
		}
	}
	return fault.List(names, 4)
}

func positive(x float64) bool { return domain.Positive.Contains(x) }

// quantile interpolates among values, as R does by default.
func quantile(values []float64, share float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	position := share * float64(len(sorted)-1)
	below := int(position)
	if position == float64(below) {
		return sorted[below]
	}
	return sorted[below] + (position-float64(below))*(sorted[below+1]-sorted[below])
}
