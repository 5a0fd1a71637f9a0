package zigzag

import (
	"cmp"
	"math"
	"slices"

	"genbayes/internal/estimate"
	"genbayes/internal/fault"
)

// layout is one way to cut a loss into atoms. Every layout is exact, and they differ only in speed.
type layout struct {
	terms []estimate.Term // the prior's, then the loss's
	// coarseness divides the budget of atoms.
	coarseness int
	// slowness is the time that a proposal takes, beside the quickest.
	slowness float64
}

func (s *Sampler) layouts() []layout {
	// Proposals read the tables at random, and fine ones outgrow the processor's cache.
	layouts := []layout{{s.terms, 64, 1}, {s.terms, 1, 1.3}}
	if s.Loss.Joined != nil {
		layouts = append(layouts, layout{[]estimate.Term{s.terms[0], *s.Loss.Joined}, 4, 1})
	}
	return layouts
}

// Estimated returns a sampler whose proposals each use that many rows, and that many draws for each row.
func Estimated(p Problem, rows, simulations int) (*Sampler, error) {
	s, err := newSampler(p)
	if err != nil {
		return nil, err
	}
	var best *subsampling
	for _, l := range s.layouts() {
		r, failure := newSubsampling(s, l, rows, simulations)
		if failure != nil {
			err = failure
			continue
		}
		// Finer cells are there to tighten the bounds. If they do little for that at the centre, they aren't worth a trial.
		if l.coarseness == 1 && best != nil && l.slowness*r.central > best.central {
			continue
		}
		if effort := l.slowness * r.effort(); effort < math.Inf(1) && (best == nil || effort < s.Effort) {
			best, s.Effort = r, effort
		}
	}
	if best == nil {
		return nil, cmp.Or(err, error(ErrNoBound))
	}
	s.rates = best
	return s, nil
}

func newSubsampling(s *Sampler, l layout, rows, simulations int) (*subsampling, error) {
	d := len(s.Free)
	r := &subsampling{Sampler: s, y: make([]float64, d), proposals: make([]proposal, 0, mostAhead)}
	// makeFactors aims at a budget of atoms for each term, and reports false if one needs more than the most.
	makeFactors := func(budget, most int) bool {
		r.factors = nil
		for _, t := range l.terms {
			r.factors = append(r.factors, newFactor(s, t, rows, simulations, budget/l.coarseness, most))
		}
		return !slices.Contains(r.factors, nil)
	}
	// Pairs of rows with many columns fall into boxes badly, and need more atoms than cubes can afford.
	budget, paired := ballAtoms, slices.ContainsFunc(l.terms, func(t estimate.Term) bool { return len(t.Partners.Inputs) > 2 })
	if paired {
		budget = min(4*ballAtoms, mostEntries/d/2)
	}
	cubic := !paired && d < len(lattices) && makeFactors(lattices[d].atoms, 4*lattices[d].atoms)
	if !cubic && !makeFactors(budget, mostEntries/d) {
		return nil, fault.New(fault.Limit, "Zig-zag's table of bounds would be too large for this many rows, parameters and random variables.")
	}
	for _, f := range r.factors {
		f.compile(cubic)
	}
	if r.atlas = (&balls{subsampling: r}); cubic {
		r.atlas = &cubes{subsampling: r, known: map[cubeIndex]*cube{}}
	}
	// The first region that is made sets the balls' constants, so it must not depend on any chain.
	r.central = r.atlas.at(make([]float64, d)).total
	const smallRegions = 4 // that the path would make in a unit of time
	r.tolerable = max(3*r.central, smallRegions*r.regionCost())
	return r, nil
}

// typical returns a whitened point at a typical distance from the centre.
func (r *subsampling) typical() []float64 { return slices.Repeat([]float64{1}, len(r.y)) }

// usualBound returns the total bound in a region where the path spends much of its time.
func (r *subsampling) usualBound() float64 {
	if total := r.atlas.at(r.typical()).total; total < r.tolerable {
		return total
	}
	return r.tolerable
}

// effort returns the cost of a draw in proposals, from how many are accepted at a typical point.
func (r *subsampling) effort() float64 {
	const trials, standingStill = 2000, 1e300 // a rate at which proposals take no time
	if !(r.usualBound() < highestRate) {
		return math.Inf(1)
	}
	d := len(r.y)
	p, accepted, meanBound := newPath(r.typical(), 0), 1, 0.0
	for _, heading := range []float64{1, -1} {
		p.velocity = slices.Repeat([]float64{heading}, d)
		r.align(p)
		r.reset()
		bound, _, err := r.bound(p)
		if err != nil {
			return math.Inf(1)
		}
		meanBound += bound / 2
		for end := p.proposals + trials/2; p.proposals < end; {
			if _, axis := r.thin(p, standingStill, math.Inf(1)); axis >= 0 {
				accepted++
			}
		}
	}
	switchingRate := meanBound * float64(accepted) / float64(p.proposals) / float64(d)
	return (r.usualBound() + r.atlas.upkeep()) * spacingFor(switchingRate)
}
