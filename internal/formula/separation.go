package formula

import (
	"math"
	"slices"

	"genbayes/internal/fault"
)

const (
	// pilotWidths is how many times a prior is wider than the pilot's estimate and its error.
	// The prior then moves the estimate by under 1/25 of that error.
	pilotWidths = 5
	// runawayShare is the least that a term moves the predictor, in a step of about 1, if it takes part in a separation.
	runawayShare = 1e-3
	// mostRefutingRows is how many rows against a separation join the sample at once.
	mostRefutingRows = 2000
	// eliminationWork bounds terms × cases × columns² in the search for the fewest terms that separate.
	eliminationWork = 1e7
)

// linkBasis sets the priors of a regression of counts or categories, and warns of separated data.
// A coefficient that has a finite estimate gets a prior wide enough to leave it alone. The others keep the default.
func (f *frame) linkBasis(d *design, r *response, s *sample) *basis {
	level := f.linkLevel(d, r)
	for round := 0; ; round++ {
		b := newBasis(d.coefficients, s)
		b.setLinkPriors(level)
		if len(b.axes) == 0 {
			return b
		}
		p := f.newPilot(d, b, r, nil)
		fit := p.fit(b.locations())
		if fit.direction != nil && len(s.rows) < len(f.rows) && round < mostRefutations {
			larger := f.grown(s, thinned(f.resisting(b, r, p, fit.direction), mostRefutingRows))
			if larger != nil {
				s = larger
				continue
			}
		}
		b.widen(fit)
		if fit.direction != nil {
			f.warnOfSeparation(r, f.separating(d, b, r, p, fit))
		}
		return b
	}
}

func (b *basis) locations() (locations []float64) {
	for _, a := range b.axes {
		locations = append(locations, a.location)
	}
	return locations
}

// resisting returns the rows of the whole table that stop the likelihood from rising for ever in a direction.
func (f *frame) resisting(b *basis, r *response, p *pilot, direction []float64) (rows []int) {
	var columns []*coefficient
	for _, a := range b.axes {
		columns = append(columns, a.coefficient)
	}
	cuts := append([]float64{0}, direction[len(columns):]...)
	var outcomes []outcome
	for i, move := range combine(columns, b.onUserScale(b.atMeans(direction)), f.rows) {
		outcomes = r.outcomes(outcomes[:0], f.rows[i])
		if slices.ContainsFunc(outcomes, func(o outcome) bool { return p.resists(o, move+cuts[o.cut]) }) {
			rows = append(rows, f.rows[i])
		}
	}
	return rows
}

func (b *basis) widen(fit pilotFit) {
	estimate := b.atMeans(fit.estimate)
	for j, a := range b.axes {
		reach := math.Abs(estimate[j] - a.location)
		if a.parts == nil { // an ordinal response's cuts share the intercept's prior
			for _, cut := range estimate[len(b.axes):] {
				reach = max(reach, math.Abs(estimate[j]+cut-a.location))
			}
		}
		switch {
		case fit.direction == nil:
			a.width = max(a.width, pilotWidths*reach, pilotWidths*fit.errors[j])
		case a.parts != nil && math.Abs(fit.direction[j])*a.spread < runawayShare && fit.errors[j] < a.width:
			a.width = max(a.width, pilotWidths*reach)
		}
	}
}

// separating names the coefficients that separate the data. Once the data are completely separated
// any term can join in, so it first leaves out those without which the same rows are still fitted exactly.
func (f *frame) separating(d *design, b *basis, r *response, p *pilot, fit pilotFit) (names []string) {
	var terms []string
	for _, a := range slices.Backward(b.axes) {
		if a.parts != nil && !slices.Contains(terms, a.term) {
			terms = append(terms, a.term)
		}
	}
	if float64(len(terms))*float64(len(p.cases))*float64(p.size*p.size) > eliminationWork {
		terms = nil
	}
	leftOut := map[string]bool{}
	for _, term := range terms {
		leftOut[term] = true
		smaller := f.newPilot(d, b, r, leftOut).fit(b.locations())
		leftOut[term] = smaller.perfect >= fit.perfect
		if leftOut[term] {
			fit = smaller
		}
	}
	for j, move := range b.onUserScale(b.atMeans(fit.direction))[:len(b.axes)] {
		if b.axes[j].parts != nil && math.Abs(move)*b.axes[j].spread > runawayShare {
			names = append(names, b.axes[j].name)
		}
	}
	if names == nil {
		return []string{interceptName}
	}
	return names
}

func (f *frame) warnOfSeparation(r *response, names []string) {
	finding := "predicts " + r.written + " perfectly in some or all rows"
	if r.family.counts {
		finding = "marks out rows in which " + r.written + " is always 0"
	}
	subject := names[0]
	if len(names) > 1 {
		subject = "a combination of " + fault.List(names, mostNamed)
	}
	f.warn("separation", "The data are separated: %s %s. They give the direction of that effect but put no limit on its size, so the prior sets the size. Merge levels, drop the term, or state what you know in model.priors.", subject, finding)
}
