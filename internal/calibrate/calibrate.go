// Package calibrate sets the width of a generalised posterior, prior × exp(−rate × loss),
// so that its intervals can be trusted. Each method has a file.
package calibrate

import (
	"math"
	"slices"

	"genbayes/internal/domain"
	"genbayes/internal/fault"
	"genbayes/internal/linalg"
	"genbayes/internal/minimise"
	"genbayes/internal/target"
)

// Problem is a loss and a prior, in the parameters as declared. Workers that
// only run Task need nothing from Minimum on.
type Problem struct {
	Loss     target.Loss
	LogPrior target.Func
	Bounds   []domain.Domain
	Names    []string
	Seed     uint64
	// Minimum is the loss's.
	Minimum minimise.Result
	// Start is a point inside the domain at which the loss is finite.
	Start []float64
	// Products is optional.
	Products target.Products
	// Spread has each task run by Task, here or on an equal Problem. If it is nil, they run here.
	Spread func(shared []byte, tasks int) ([][]byte, error)
	// Affordable is the most resamples to take when the user named no number. 0 sets no limit.
	Affordable int

	variability *Variability
}

// Outcome is a learning rate, and what its method found on the way.
type Outcome struct {
	Rate           float64
	Method, Reason string
	// StandardError is the rate's Monte Carlo error.
	StandardError       float64
	Replicates, Dropped int
	// Minimisers has one row for each resample that was kept.
	Minimisers [][]float64
	Coverage   float64
	// Adjustment, if not nil, must be applied to the loss.
	Adjustment *Adjustment
	Warnings   []fault.Warning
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

func failure(method, cause, advice string) error {
	return fault.New(fault.Calibration, "The %q method can't calibrate this fit: %s. %s", method, cause, advice)
}

const useAuto = `Use "auto", which finds a method that works, or give learningRate a number.`

// noMinimum is the cause of failure where the loss's minimum wasn't found.
const noMinimum = "the loss has no clear minimum, so the data may not determine every parameter"

func (p *Problem) observations() float64 { return linalg.Sum(p.Loss.Weights()) }

func (p *Problem) products() target.Products {
	if p.Products == nil {
		return target.PlainProducts{}
	}
	return p.Products
}

func (p *Problem) differences(at minimise.Result) minimise.Differences {
	return minimise.Differences{F: p.Loss.Eval, Bounds: p.Bounds, Scales: at.Scales}
}

// list names the parameters that pass the test, or returns "" if none does.
func (p *Problem) list(test func(j int) bool) string {
	var names []string
	for j, name := range p.Names {
		if test(j) {
			names = append(names, name)
		}
	}
	return fault.List(names, 4)
}

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 0) }

// quantile interpolates among sorted values.
func quantile(sorted []float64, share float64) float64 {
	position := share * float64(len(sorted)-1)
	below := int(position)
	if position == float64(below) {
		return sorted[below]
	}
	return sorted[below] + (position-float64(below))*(sorted[below+1]-sorted[below])
}

func sortedCopy(values []float64) []float64 {
	values = slices.Clone(values)
	slices.Sort(values)
	return values
}

// submatrix returns the rows and columns of the n × n matrix a that are listed in keep.
func submatrix(a []float64, n int, keep []int) []float64 {
	out := make([]float64, 0, len(keep)*len(keep))
	for _, j := range keep {
		for _, k := range keep {
			out = append(out, a[j*n+k])
		}
	}
	return out
}

func meanAndSD(values []float64) (mean, sd float64) {
	for _, x := range values {
		mean += x / float64(len(values))
	}
	for _, x := range values {
		sd += (x - mean) * (x - mean) / float64(max(len(values)-1, 1))
	}
	return mean, math.Sqrt(sd)
}
