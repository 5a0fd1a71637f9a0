package calibrate

import (
	"math"
	"slices"

	"genbayes/internal/minimise"
)

// trace returns tr(H) / tr(J), to which the bootstrap's rate tends in large samples. It needs no
// resample and no inverse. It is taken at the posterior's mode, which exists where no minimiser does.
func (p *Problem) trace() float64 {
	rate, start := 1.0, p.Start
	if p.Minimum.Converged {
		start = p.OffBoundary()
	}
	// The mode moves with the rate, though seldom enough to matter.
	for range 3 {
		at := p.lossAtMode(rate, start)
		if at.Scales == nil {
			break
		}
		next := p.traceRatio(at.X, at.Scales)
		if !positive(next) {
			break
		}
		settled := math.Abs(math.Log(next/rate)) < 0.7
		if rate, start = next, at.X; settled || rate > 1 {
			break
		}
	}
	return rate
}

// traceRatio estimates both traces from random directions, at a cost that doesn't grow with the parameters.
func (p *Problem) traceRatio(theta, scales []float64) float64 {
	const probes = 32
	random, weights, total := p.stream(traceProbes, 0), p.Loss.Weights(), p.observations()
	differences := minimise.Differences{F: p.Loss.Eval, Bounds: p.Bounds, Scales: scales}
	// One step for all, so that every parameter counts equally, as it does in a trace.
	step := 1e-6 * slices.Min(scales)
	base, shifted, moved := make([]float64, len(weights)), make([]float64, len(weights)), make([]float64, len(theta))
	p.Loss.Rows(theta, 0, base)
	traceH, traceJ := 0.0, 0.0
	for range probes {
		traceH += differences.RandomTrace(theta, nil, random)
		for j, x := range theta {
			moved[j] = x + step*float64(2*random.IntN(2)-1)
		}
		p.Loss.Rows(moved, 0, shifted)
		sum, squares := 0.0, 0.0
		for i, weight := range weights {
			slope := p.Loss.Sides() * (shifted[i] - base[i]) / step
			sum, squares = sum+weight*slope, squares+weight*slope*slope
		}
		traceJ += squares - sum*sum/total
	}
	return traceH / traceJ
}
