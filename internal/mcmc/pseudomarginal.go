package mcmc

import (
	"math/rand/v2"
)

// RandomNumbers are what a density is estimated from.
type RandomNumbers interface {
	// Renew replaces some or all of them by fresh ones.
	Renew(rng *rand.Rand)
	// Undo reverses the last Renew.
	Undo()
}

// PseudoMarginal runs Metropolis-Hastings on a point and the random numbers together (Andrieu and
// Roberts 2009; in blocks, Tran and others 2016). Its target is the mean of the estimated density.
//
// The steps' shape adapts but their size doesn't: the estimate's noise caps the acceptance,
// so tuning to an acceptance would shrink them to nothing.
func PseudoMarginal(logDensity func(x []float64) float64, numbers RandomNumbers, o Options, rng *rand.Rand) (Chain, error) {
	w, err := newWalk(logDensity, "pseudo-marginal", o, rng)
	if err != nil {
		return Chain{}, err
	}
	w.numbers = numbers
	ends := windowEnds(100, o.Warmup)
	for i := range o.Warmup {
		w.iterate()
		if w.remember(); len(ends) > 0 && i+1 == ends[0] {
			ends = ends[1:]
			w.refit(w.size)
		}
		o.record(&w.chain, i, nil)
	}
	return w.draw(), nil
}
