package mcmc

import "math"

// Where a posterior is very nearly normal, one long leapfrog step with a Metropolis test does the work of
// a whole path, for a third of the gradients. The warm-up tries that if gradients are what a chain's time goes on.
const (
	// leapAngle is a little past a quarter turn, so that both means and spreads mix well.
	leapAngle = 2.0
	// Leaps are kept only if they are accepted this often.
	leastLeapAcceptance = 0.9
	// A path follows every few leaps. It frees a chain where the tails are not normal, and shows divergences.
	leapsBetweenPaths = 7
)

// leap moves the chain by one step, or leaves it. It records itself as a transition of one leaf.
func (s *nuts) leap() {
	s.refreshMomentum()
	p, energy := s.leapfrog(s.current, newStride(leapAngle))
	rise := energy - s.startEnergy
	s.accepted, s.leaves, s.diverged, s.hitLimit = 0, 1, false, false
	if finite(rise) {
		s.accepted = math.Exp(-max(rise, 0))
	}
	if s.rng.Float64() < s.accepted {
		s.current, p = p, s.current
	}
	s.drop(p)
}

// leapsSuit tries a few leaps, and stops as soon as too many have failed.
func (s *nuts) leapsSuit() bool {
	const trials = 8
	lost := 0.0
	for range trials {
		s.leap()
		if lost += 1 - s.acceptance(); lost > trials*(1-leastLeapAcceptance) {
			return false
		}
	}
	return true
}
