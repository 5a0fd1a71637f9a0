package selection

import (
	"math"
	"math/rand/v2"

	"genbayes/internal/mcmc"
)

// mostBatches bounds what a chain keeps of each spike's conditional probabilities, which would otherwise be as large as its draws.
const mostBatches = 100

// Chain is one chain's draws and figures.
type Chain struct {
	mcmc.Chain
	// LogOdds holds, by batch of draws and then spike that can be dropped, the log odds of its mean conditional probability of inclusion.
	LogOdds []float64

	// The batch's sums of each probability and of its complement, which keeps the digits of one that is near 1.
	included, dropped []float64
	spikes            []Spike
}

func newChain(n Normal, o mcmc.Options) Chain {
	size := len(n.Spikes)
	return Chain{
		Chain: mcmc.Chain{Draws: make([]float64, 0, o.Draws*len(o.Start))}, LogOdds: make([]float64, 0, min(o.Draws, mostBatches)*size),
		included: make([]float64, size), dropped: make([]float64, size), spikes: n.Spikes,
	}
}

// tally adds the conditional log odds at one of the draws, counted from 0, to its batch.
func (c *Chain) tally(draw, draws int, logOdds []float64) {
	endsBatch := (draw+1)*mostBatches/draws > draw*mostBatches/draws
	for k, x := range logOdds {
		odds := math.Exp(-math.Abs(x))
		likelier, other := 1/(1+odds), odds/(1+odds)
		if x < 0 {
			likelier, other = other, likelier
		}
		c.included[k] += likelier
		c.dropped[k] += other
		if endsBatch && c.spikes[k].droppable() {
			c.LogOdds = append(c.LogOdds, math.Log(c.included[k])-math.Log(c.dropped[k]))
			c.included[k], c.dropped[k] = 0, 0
		}
	}
}

// record ends an iteration, counted from 0, and keeps it if the warm-up is over.
func (c *Chain) record(o mcmc.Options, iteration int, point, logOdds []float64) {
	if iteration < o.Warmup {
		point = nil
	} else {
		c.Draws = append(c.Draws, point...)
		c.tally(iteration-o.Warmup, o.Draws, logOdds)
	}
	if o.OnDraw != nil {
		o.OnDraw(iteration+1, o.Warmup+o.Draws, point)
	}
}

// Gibbs draws from a normal distribution under its spikes, with one plain scan for each draw and o.Spacing
// carrying ones, or as many as the warm-up calls for if that is 0. The correction, which may be nil, is for slabs that aren't normal.
func Gibbs(n Normal, correction Correction, o mcmc.Options, rng *rand.Rand) Chain {
	s := newScanner(n, o.Start, o.Products, rng)
	s.correction = correction
	chain, point := newChain(n, o), make([]float64, len(o.Start))
	residuals, scratch := make([]float64, len(n.Rest)), make([]float64, len(n.Rest))
	spacing, settled := max(1, int(o.Spacing)), newPersistence(len(n.Spikes))
	for iteration := range o.Warmup + o.Draws {
		if iteration == o.Warmup && o.Spacing == 0 {
			spacing = settled.spacing()
		}
		s.scan(false)
		for range spacing {
			s.scan(true)
		}
		if o.Warmup/4 <= iteration && iteration < o.Warmup {
			settled.add(s.theta)
		}
		n.drawResiduals(residuals, o.Products, rng)
		n.assemble(point, s.theta, s.linked, residuals, scratch, o.Products)
		chain.record(o, iteration, point, s.logOdds)
	}
	return chain
}
