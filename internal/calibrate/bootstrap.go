package calibrate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/fault"
	"genbayes/internal/geometry"
	"genbayes/internal/minimise"
	"genbayes/internal/problem"
	"genbayes/internal/spec"
)

const (
	// wantedError is the rate's relative Monte Carlo error at which resampling stops.
	wantedError = 0.05
	// hopelessError is one at which the rate is of no use.
	hopelessError   = 0.35
	firstReplicates = 100
	mostReplicates  = 4000
	// Up to this many parameters, each resample's trace is exact.
	exactTraceLimit = 6
)

// bootstrap chooses the rate whose posterior best matches, by score matching, the minimisers of
// resampled data (Matsubara, Knoblauch, Briol and Oates 2023, equation 10).
func bootstrap() Kind {
	return Kind{
		Choice: spec.Choice{Name: "bootstrap", Title: "Bootstrap",
			About:   "Matches the posterior's spread to the minimisers of resampled data.",
			Options: []spec.Option{replicatesOption, {Key: "minimisers"}}},
		NeedsMinimum: true,
		calibrate: func(e evidence, o spec.LearningRate) (Outcome, error) {
			if o.Minimisers != nil {
				return e.fromMinimisers(o.Minimisers)
			}
			return e.resample(o.Replicates, e.affordable(askedBudget))
		},
	}
}

// replicate is a resample's minimiser, and its terms in the rule.
type replicate struct {
	Minimiser              []float64
	Numerator, Denominator float64
}

// Bootstrap minimises the loss on a batch of resamples.
var Bootstrap = resampling("bootstrap", func(p *problem.Problem, r round, rng *rand.Rand) func() *replicate {
	restart := minimise.NewRestart(p.Loss.Eval, r.From, p.Bounds, r.Dispersion)
	differences := geometry.Differences(p, r.From)
	trace := differences.Trace
	if len(p.Bounds) > exactTraceLimit {
		trace = func(theta, _ []float64) float64 { return differences.RandomTrace(theta, r.From.Hessian, rng) }
	}
	return func() *replicate {
		found := restart.Minimise()
		if found.Status != minimise.Converged || found.Monotone || priorExcludes(p, found) {
			return nil
		}
		p.Loss.Reweight(nil)
		return newReplicate(p, found.X, trace)
	}
})

// resample takes that many replicates, or at 0 enough for the wanted error, as far as they are affordable.
func (e evidence) resample(replicates, affordable int) (Outcome, error) {
	if !e.hasMinimiser() {
		return Outcome{}, failure("bootstrap", e.overall, useAuto)
	}
	next, most := round{Last: replicates, Dispersion: e.dispersion(), From: e.Minimum}, replicates
	if replicates == 0 {
		next.Last, most = firstReplicates, withinMeans(mostReplicates, affordable)
	}
	var all []*replicate
	for {
		more, err := runRound(e, Bootstrap, next)
		if err != nil {
			return Outcome{}, err
		}
		all = append(all, more...)
		o, err := scoreMatch(withoutOutliers(all))
		excess := o.StandardError / o.Rate / wantedError
		wanted := float64(next.Last) * excess * excess
		hopeless := wanted*math.Pow(wantedError/hopelessError, 2) > float64(most)
		if err != nil || excess <= 1.1 || next.Last >= most || hopeless {
			return o, err
		}
		next.First, next.Last = next.Last, wholeBatches(min(int(wanted), 4*next.Last, most))
	}
}

// withinMeans returns how many resamples to take, of those wanted.
func withinMeans(wanted, affordable int) int {
	return wholeBatches(min(wanted, max(affordable, firstReplicates)))
}

func (e evidence) fromMinimisers(named []spec.Params) (_ Outcome, err error) {
	minimisers := make([][]float64, len(named))
	for b, params := range named {
		if minimisers[b], err = problem.Working(e.Model, params); err != nil {
			return Outcome{}, err
		}
	}
	return e.matchMinimisers(minimisers)
}

// matchMinimisers applies the bootstrap's rule to minimisers that were found elsewhere.
func (e evidence) matchMinimisers(minimisers [][]float64) (Outcome, error) {
	all, differences := make([]*replicate, len(minimisers)), geometry.Differences(e.Problem, e.Minimum)
	if differences.Scales == nil {
		differences.Scales = slices.Repeat([]float64{1}, len(e.Bounds))
	}
	for b, theta := range minimisers {
		all[b] = newReplicate(e.Problem, theta, differences.Trace)
		if all[b] == nil {
			return Outcome{}, fault.New(fault.Calibration, "The loss or the prior isn't finite at minimiser %d of learningRate.minimisers. Leave it out.", b+1)
		}
	}
	return scoreMatch(all)
}

// priorExcludes reports whether a minimum is at a bound where the prior's
// density is 0 or infinite. No rate matches such a point, and it would swamp the rest.
func priorExcludes(p *problem.Problem, found minimise.Result) bool {
	const leastPower = 0.05 // of the distance to the bound, in the prior's density
	if !found.Has(minimise.OnBoundary) {
		return false
	}
	grad := make([]float64, len(found.X))
	p.LogPrior(found.X, grad)
	for j, d := range p.Bounds {
		gap := min(found.X[j]-d.Lo, d.Hi-found.X[j])
		if found.Positions[j] == minimise.OnBoundary && math.Abs(grad[j])*gap > leastPower {
			return true
		}
	}
	return false
}

// newReplicate returns nil if the terms aren't finite.
func newReplicate(p *problem.Problem, theta []float64, trace func(theta, grad []float64) float64) *replicate {
	grad, prior := make([]float64, len(theta)), make([]float64, len(theta))
	p.Loss.Eval(theta, grad)
	p.LogPrior(theta, prior)
	r := &replicate{theta, floats.Dot(grad, prior) + trace(theta, grad), floats.Dot(grad, grad)}
	if !geometry.Finite([]float64{r.Numerator, r.Denominator}) {
		return nil
	}
	return r
}

// withoutOutliers leaves out the resamples whose search ran off and only then came to rest,
// where the original loss is so steep that one of them would outweigh hundreds.
func withoutOutliers(all []*replicate) []*replicate {
	var denominators []float64
	for _, r := range all {
		if r != nil {
			denominators = append(denominators, r.Denominator)
		}
	}
	if denominators == nil {
		return all
	}
	limit, kept := 100*quantile(denominators, 0.9), slices.Clone(all)
	for b, r := range all {
		if r != nil && r.Denominator > limit {
			kept[b] = nil
		}
	}
	return kept
}

// scoreMatch takes the ratio of the replicates' sums, with its error by the delta method.
func scoreMatch(all []*replicate) (Outcome, error) {
	kept := slices.DeleteFunc(slices.Clone(all), func(r *replicate) bool { return r == nil })
	o := Outcome{Method: "bootstrap", Replicates: len(all), Dropped: len(all) - len(kept)}
	if 2*o.Dropped > o.Replicates {
		return o, failure("bootstrap", fmt.Sprintf("the loss had no minimum inside the domain on %d of %d resamples", o.Dropped, o.Replicates),
			"The data may be too sparse for this loss: try another, or use fewer parameters. "+useAuto)
	}
	numerator, denominator := 0.0, 0.0
	for _, r := range kept {
		numerator += r.Numerator
		denominator += r.Denominator
		o.Minimisers = append(o.Minimisers, r.Minimiser)
	}
	o.Rate = numerator / denominator
	if !positive(o.Rate) {
		return o, failure("bootstrap", "no positive learning rate matches the resamples' minimisers, "+
			"as happens when they sit on a boundary, never vary, or conflict with the prior", useAuto)
	}
	for _, r := range kept {
		o.StandardError = math.Hypot(o.StandardError, (r.Numerator-o.Rate*r.Denominator)/denominator)
	}
	o.noteDropped()
	if o.StandardError > 4*wantedError*o.Rate {
		o.doubt("The learning rate has a Monte Carlo error of %.0f%% from %d resamples. Raise learningRate.replicates; "+
			"if that doesn't help, a few extreme resamples decide it, and the intervals are rough.", 100*o.StandardError/o.Rate, o.Replicates)
	}
	return o, nil
}

func (o *Outcome) noteDropped() {
	if 50*o.Dropped > o.Replicates {
		o.doubt("The loss had no minimum inside the domain on %d of %d resamples, which were left out, so the intervals may be too narrow. "+
			"The data are sparse for this loss: try another, or use fewer parameters.", o.Dropped, o.Replicates)
	}
}
