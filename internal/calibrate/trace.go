package calibrate

import (
	"fmt"
	"math"
	"slices"

	"genbayes/internal/geometry"
	"genbayes/internal/minimise"
)

const traceMethod = "trace"

// traceRule is the last resort. It caps the rate at 1, since a loss that says little gives too high a one.
func (e evidence) traceRule(cause string) Outcome {
	o := Outcome{Method: traceMethod, Rate: min(1, e.traceRate())}
	o.Reason = fmt.Sprintf("Neither the sandwich adjustment nor the bootstrap suits this fit, because %s.", cause)
	o.doubt("The intervals aren't calibrated, because %s. The learning rate of %.3g comes from a rough rule, so they show only roughly what is uncertain. "+
		"More data, fewer parameters or another loss would help.", cause, o.Rate)
	return o
}

// traceRate returns tr(H) / tr(J), to which the bootstrap's rate tends in large samples. It needs no
// resample and no inverse. It is taken at the posterior's mode, which exists where no minimiser does.
func (e evidence) traceRate() float64 {
	rate, start := 1.0, e.InsideMinimiser(e.Problem)
	if start == nil {
		start = e.Starts[0]
	}
	// The mode moves with the rate, though seldom enough to matter.
	for range 3 {
		at := geometry.Mode(e.Problem, e.Eval, rate, start)
		if at.X == nil {
			break
		}
		next := e.traceRatio(at)
		if !positive(next) {
			break
		}
		withinDouble := math.Abs(math.Log(next/rate)) < math.Ln2
		rate, start = next, at.X
		if withinDouble || rate > 1 {
			break
		}
	}
	return rate
}

// traceRatio estimates both traces from random directions, at a cost that doesn't grow with the parameters.
func (e evidence) traceRatio(at minimise.Result) float64 {
	const probes = 32
	rng, differences := e.Seed.Stream("trace", 0), geometry.Differences(e.Problem, at)
	// One step for all, so that every parameter counts equally, as it does in a trace.
	step := 1e-6 * slices.Min(at.Scales)
	moved := make([]float64, len(at.X))
	traceH, traceJ := 0.0, 0.0
	for range probes {
		traceH += differences.RandomTrace(at.X, nil, rng)
		for j, x := range at.X {
			moved[j] = x + step*float64(2*rng.IntN(2)-1)
		}
		traceJ += math.Pow(e.SumSD(e.Changes(at.X, moved))/step, 2)
	}
	return traceH / traceJ
}
