package calibrate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/fault"
	"genbayes/internal/linalg"
	"genbayes/internal/minimise"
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

// Bootstrap chooses the rate whose posterior best matches, by score matching, the minimisers of
// resampled data (Matsubara, Knoblauch, Briol and Oates 2023, equation 10).
// With replicates at 0, it takes enough for an error of about 5%.
func (p *Problem) Bootstrap(replicates int) (Outcome, error) {
	if !p.Minimum.Converged {
		return Outcome{}, failure("bootstrap", noMinimum, useAuto)
	}
	next := order{kind: bootstrapTask, last: replicates, setting: p.unitOfLoss(), from: p.Minimum}
	most := replicates
	if replicates == 0 {
		most = p.limit(mostReplicates)
		next.last = firstReplicates
	}
	var records [][]float64
	for {
		more, err := p.run(next)
		if err != nil {
			return Outcome{}, err
		}
		records = append(records, more...)
		o, err := scoreMatch(withoutStrays(records))
		excess := o.StandardError / o.Rate / wantedError
		wanted := float64(next.last) * excess * excess
		hopeless := wanted*math.Pow(wantedError/hopelessError, 2) > float64(most)
		if err != nil || excess <= 1.1 || next.last >= most || hopeless {
			return o, err
		}
		next.first, next.last = next.last, wholeBatches(min(int(wanted), 4*next.last, most))
	}
}

// limit returns how many resamples to take, of those wanted.
func (p *Problem) limit(wanted int) int {
	if p.Affordable > 0 {
		wanted = min(wanted, max(p.Affordable, firstReplicates))
	}
	return wholeBatches(wanted)
}

func wholeBatches(replicates int) int { return (replicates + BatchSize - 1) / BatchSize * BatchSize }

// FromMinimisers applies the bootstrap's rule to minimisers that were found elsewhere.
func (p *Problem) FromMinimisers(minimisers [][]float64) (Outcome, error) {
	records, differences := make([][]float64, len(minimisers)), p.differences(p.Minimum)
	if differences.Scales == nil {
		differences.Scales = slices.Repeat([]float64{1}, len(p.Bounds))
	}
	for b, theta := range minimisers {
		if records[b] = p.record(theta, differences.Trace); records[b] == nil {
			return Outcome{}, fault.New(fault.Calibration, "The loss or the prior isn't finite at minimiser %d of learningRate.minimisers. Leave it out.", b+1)
		}
	}
	return scoreMatch(records)
}

// unitOfLoss is about how far a resample's loss falls, for each parameter, from the original minimiser.
func (p *Problem) unitOfLoss() float64 {
	if v, n := p.Variability(), len(p.Bounds); v != nil {
		ratios := make([]float64, len(v.active))
		for a, j := range v.active {
			ratios[a] = v.j[j*n+j] / v.h[j*n+j]
		}
		if len(ratios) > 0 && positive(quantile(sortedCopy(ratios), 0.5)) {
			return quantile(sortedCopy(ratios), 0.5)
		}
	}
	return 1
}

// bootstrapReplicate returns a function that gives the record of the resample in force.
func (p *Problem) bootstrapReplicate(o order, random *rand.Rand) func() []float64 {
	restart := minimise.NewRestart(p.Loss.Eval, o.from, p.Bounds, o.setting)
	differences := p.differences(o.from)
	trace := differences.Trace
	if len(p.Bounds) > exactTraceLimit {
		trace = func(theta, _ []float64) float64 { return differences.RandomTrace(theta, o.from.Hessian, random) }
	}
	return func() []float64 {
		found := restart.Minimise()
		if !found.Converged || p.priorExcludes(found) {
			return nil
		}
		p.Loss.Reweight(nil)
		return p.record(found.X, trace)
	}
}

// priorExcludes reports whether a minimum is at a bound where the prior's
// density is 0 or infinite. No rate matches such a point, and it would swamp the rest.
func (p *Problem) priorExcludes(found minimise.Result) bool {
	if !slices.Contains(found.AtBoundary, true) {
		return false
	}
	grad := make([]float64, len(found.X))
	p.LogPrior(found.X, grad)
	for j, d := range p.Bounds {
		if gap := min(found.X[j]-d.Lo, d.Hi-found.X[j]); found.AtBoundary[j] && math.Abs(grad[j])*gap > 0.05 {
			return true
		}
	}
	return false
}

// record returns a minimiser's terms in the rule's numerator and denominator, and
// then the minimiser. It returns nil if they aren't finite.
func (p *Problem) record(theta []float64, trace func(theta, grad []float64) float64) []float64 {
	grad, prior := make([]float64, len(theta)), make([]float64, len(theta))
	p.Loss.Eval(theta, grad)
	p.LogPrior(theta, prior)
	above, below := linalg.Dot(grad, prior)+trace(theta, grad), linalg.Dot(grad, grad)
	if math.IsNaN(above*0 + below*0) {
		return nil
	}
	return append([]float64{above, below}, theta...)
}

// withoutStrays leaves out the resamples whose search ran off and only then came to rest,
// where the original loss is so steep that one of them would outweigh hundreds.
func withoutStrays(records [][]float64) [][]float64 {
	var steepness []float64
	for _, record := range records {
		if record != nil {
			steepness = append(steepness, record[1])
		}
	}
	if len(steepness) == 0 {
		return records
	}
	limit, kept := 100*quantile(sortedCopy(steepness), 0.9), slices.Clone(records)
	for b, record := range records {
		if record != nil && record[1] > limit {
			kept[b] = nil
		}
	}
	return kept
}

// scoreMatch takes the ratio of the records' sums, with its error by the delta method.
func scoreMatch(records [][]float64) (Outcome, error) {
	o := Outcome{Method: "bootstrap", Replicates: len(records)}
	above, below := 0.0, 0.0
	for _, record := range records {
		if record == nil {
			o.Dropped++
			continue
		}
		above, below = above+record[0], below+record[1]
		o.Minimisers = append(o.Minimisers, record[2:])
	}
	if 2*o.Dropped > o.Replicates {
		return o, failure("bootstrap", fmt.Sprintf("the loss had no minimum inside the domain on %d of %d resamples", o.Dropped, o.Replicates),
			"The data may be too sparse for this loss: try another, or use fewer parameters. "+useAuto)
	}
	if o.Rate = above / below; !positive(o.Rate) {
		return o, failure("bootstrap", "no positive learning rate matches the resamples' minimisers, "+
			"as happens when they sit on a boundary, never vary, or conflict with the prior", useAuto)
	}
	for _, record := range records {
		if record != nil {
			o.StandardError = math.Hypot(o.StandardError, (record[0]-o.Rate*record[1])/below)
		}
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
