package selection

import (
	"math/rand/v2"

	"genbayes/internal/mcmc"
)

// Chain is one chain's draws and figures.
type Chain struct {
	mcmc.Chain
	// LogOdds holds each spike's conditional log odds of inclusion, by draw and then spike.
	LogOdds []float64
}

func newChain(n Normal, o mcmc.Options) Chain {
	return Chain{mcmc.Chain{Draws: make([]float64, 0, o.Draws*len(o.Start))}, make([]float64, 0, o.Draws*len(n.Spikes))}
}

// record ends an iteration, counted from 0, and keeps it if the warm-up is over.
func (c *Chain) record(o mcmc.Options, iteration int, point, logOdds []float64) {
	if iteration < o.Warmup {
		point, logOdds = nil, nil
	}
	c.Draws, c.LogOdds = append(c.Draws, point...), append(c.LogOdds, logOdds...)
	if o.OnDraw != nil {
		o.OnDraw(iteration+1, o.Warmup+o.Draws, point)
	}
}

// Gibbs draws from a normal distribution under its spikes, with o.Spacing pairs of scans for
// each draw. The correction, which may be nil, is for slabs that aren't normal.
func Gibbs(n Normal, correction Correction, o mcmc.Options, rng *rand.Rand) Chain {
	s := newScanner(n, o.Start, o.Products, rng)
	s.correction = correction
	chain, point := newChain(n, o), make([]float64, len(o.Start))
	residuals, scratch := make([]float64, len(n.Rest)), make([]float64, len(n.Rest))
	for iteration := range o.Warmup + o.Draws {
		for range max(1, int(o.Spacing)) {
			s.scan(false)
			s.scan(true)
		}
		n.drawResiduals(residuals, o.Products, rng)
		n.assemble(point, s.theta, residuals, scratch, o.Products)
		chain.record(o, iteration, point, s.logOdds)
	}
	return chain
}
