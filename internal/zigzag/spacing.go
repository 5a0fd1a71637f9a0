package zigzag

import (
	"math"
	"slices"

	"genbayes/internal/mcmc"
)

// spacingFor returns the time between draws that makes each worth about a third of an independent one.
// On a normal target, the process forgets its past in about 4 × an axis's switching rate.
func spacingFor(switchingRate float64) float64 { return max(1.2, 1.4*switchingRate) }

// warmUp runs the path in, and sets the chain's spacing unless the options do.
func (s *Sampler) warmUp(p *path, o mcmc.Options, chain *Chain) error {
	// Even a job with no warm-up needs a look at how the path moves.
	const shortestLook = 20
	d, draws := len(p.u), max(o.Warmup, shortestLook)
	switches, jumps, before, after := make([]float64, d), make([]float64, d), make([]float64, d), make([]float64, d)
	count, elapsed := func(axis int, _ float64) { switches[axis]++ }, 0.0
	for i := range draws {
		if o.Spacing == 0 {
			chain.Spacing = spacingFor(slices.Max(switches) / max(elapsed, 1))
		}
		p.freeAt(before, 0)
		if err := s.advance(p, chain.Spacing, count); err != nil {
			return err
		}
		p.freeAt(after, 0)
		for k, u := range after {
			jumps[k] += (u - before[k]) * (u - before[k]) / s.Covariance[k*d+k] / float64(draws)
		}
		if elapsed += chain.Spacing; o.OnDraw != nil && i < o.Warmup {
			o.OnDraw(i+1, o.Warmup+o.Draws, nil)
		}
	}
	// A target that is far from normal can hold a coordinate back without any more switches.
	const highestCorrelation, mostStretch = 0.6, 10
	if correlation := 1 - slices.Min(jumps)/2; o.Spacing == 0 && correlation > highestCorrelation {
		chain.Spacing *= min(math.Log(highestCorrelation)/math.Log(correlation), mostStretch)
	}
	return nil
}
