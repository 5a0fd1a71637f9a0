package posterior

import (
	"math"
	"slices"

	"genbayes/internal/spec"
)

const (
	// strongEvidence is the Bayes factor past which there is a verdict (Jeffreys 1961).
	strongEvidence = 10
	// mostEvidence keeps a Bayes factor, and its inverse, finite.
	mostEvidence = 1e300
)

// Selection summarises a sparse parameter, from its conditional log odds of inclusion in each batch of draws of each chain.
// Averaging conditional probabilities is more precise than counting zeros, and can tell strong evidence from overwhelming.
func (s *Summariser) Selection(logOdds [][]float64, priorInclusion float64) *spec.Selection {
	half := len(logOdds[0]) / 2
	s.split(logOdds, half)
	var included, dropped float64
	for i, x := range s.draws {
		s.draws[i] = 1 / (1 + math.Exp(-x))
		included += s.draws[i]
		dropped += 1 / (1 + math.Exp(x))
	}
	factor := min(max(included/dropped*(1-priorInclusion)/priorInclusion, 1/mostEvidence), mostEvidence)
	found := &spec.Selection{Inclusion: spec.Number(included / (included + dropped)), BayesFactor: spec.Number(factor), Evidence: verdict(factor)}
	// The effective sample size counts the differences between chains, so chains that are stuck apart give a large error.
	_, sd := meanAndSD(s.draws)
	ess := 1.0
	if half >= 2 {
		ess = s.mixing.centre(s.draws[:2*half*len(logOdds)], half).ess()
	}
	if !(ess > 1) {
		ess = 1
	}
	if slices.Min(s.draws) != slices.Max(s.draws) {
		found.InclusionMCSE = spec.Number(sd / math.Sqrt(ess))
	}
	return found
}

func verdict(bayesFactor float64) string {
	switch {
	case bayesFactor > strongEvidence:
		return "present"
	case bayesFactor < 1.0/strongEvidence:
		return "absent"
	}
	return "undecided"
}
