package formula

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// basis is a design with its quantities centred, inside interactions and powers too. It spans what the
// design spans, and doesn't move with the columns' origins, so priors and working coordinates are set on it.
type basis struct {
	sample *sample
	// axes are in order of degree, so that an axis is shifted only by those after it.
	axes []*axis
	qr   qr
}

// axis is a centred column. Its coefficient is the user's coefficient of the
// same column, plus shifts[k] times the user's coefficient of each later axis k.
type axis struct {
	*coefficient
	vector []float64
	shifts []float64
	// spread is the root mean square of the vector, about its mean if there is an intercept.
	spread float64
	// On the basis, the coefficient's prior is normal(location, width), and it moves in steps of about unit.
	location, width, unit float64
}

func (b *basis) hasIntercept() bool { return len(b.axes) > 0 && b.axes[0].parts == nil }

func newBasis(columns []*coefficient, s *sample) *basis {
	b := &basis{sample: s}
	for _, c := range columns {
		b.axes = append(b.axes, &axis{coefficient: c, shifts: make([]float64, len(columns))})
	}
	slices.SortStableFunc(b.axes, func(x, y *axis) int { return cmp.Compare(x.degree(), y.degree()) })
	centred := s.centredParts(columns)
	for k, a := range b.axes {
		var removed []float64
		a.vector, removed = b.centre(a.coefficient, centred)
		for j, shift := range b.qr.solve(removed) {
			b.axes[j].shifts[k] = shift
		}
		a.spread = norm(a.vector)
		if k > 0 && b.hasIntercept() {
			b.axes[0].shifts[k] = s.mean(s.vector(a.at))
			aboutMean := s.centred(a.vector)
			a.spread = norm(aboutMean)
			if a.degree() > 0 { // indicators keep their zeros, which the pilot fit skips
				a.vector = aboutMean
			}
		}
		b.qr.extend(b.qr.project(a.vector))
	}
	return b
}

// centre centres each quantity of a column where the earlier axes can make up the difference.
// It returns the result, and the coordinates of that difference.
func (b *basis) centre(c *coefficient, centred map[*part][]float64) (vector, removed []float64) {
	factors := make([][]float64, len(c.parts))
	for i, p := range c.parts {
		factors[i] = b.sample.vector(p.at)
	}
	vector, removed = b.sample.product(factors), make([]float64, len(b.qr.q))
	for i, p := range c.parts {
		if p.indicator {
			continue
		}
		trial := slices.Clone(factors)
		trial[i] = centred[p]
		candidate, difference := b.sample.product(trial), slices.Clone(vector)
		floats.AddScaled(difference, -1, candidate)
		coordinates, outside := b.qr.project(difference)
		if norm(outside) <= aliasTolerance*norm(candidate)+roundingError*norm(vector) {
			factors, vector = trial, candidate
			floats.Add(removed, coordinates[:len(removed)])
		}
	}
	return vector, removed
}

// atMeans turns coefficients of the axes' vectors into those of the basis, whose intercept is at the columns' means.
func (b *basis) atMeans(coefficients []float64) []float64 {
	c := slices.Clone(coefficients)
	for k := 1; k < len(b.axes) && b.hasIntercept(); k++ {
		c[0] += b.sample.mean(b.axes[k].vector) * c[k]
	}
	return c
}

// onUserScale turns coefficients of the basis into those of the design's own columns.
func (b *basis) onUserScale(coefficients []float64) []float64 {
	c := slices.Clone(coefficients)
	for j, a := range slices.Backward(b.axes) {
		c[j] -= floats.Dot(a.shifts[j+1:], c[j+1:len(a.shifts)])
	}
	return c
}

// priorWidths is how many times wider than the largest plausible value a prior is. It is rstanarm's.
const priorWidths = 2.5

// setPriors sets priors for a linear predictor that stays within about size of level.
//
// If a least-squares fit varies by size, no coefficient can pass size × √(XᵀX/n)⁻¹ⱼⱼ. So that scale
// leaves the fit alone however collinear the columns are. The bulk of the rows may support a steeper slope
// than far outliers in a predictor allow, so the prior also widens by the ratio of its sd to its MAD.
func (b *basis) setPriors(level, size, step float64) {
	coordinates, outside := b.qr.project(b.sample.ones)
	constant := b.qr.solve(coordinates)
	if norm(outside) > aliasTolerance { // the fit must reach the level from 0
		clear(constant)
		size, step = math.Hypot(size, level), math.Hypot(step, level)
	}
	inflation := b.qr.inverseDiagonal()
	offCentre := 0.0
	for j, a := range b.axes {
		a.width, a.unit = priorWidths*size*math.Sqrt(inflation[j]), step/a.spread
		if math.Abs(constant[j])*a.spread > negligible {
			a.location = level * constant[j]
		}
		if a.degree() == 0 {
			continue
		}
		median, spread := b.sample.bulk(a.vector)
		if spread > aliasTolerance*a.spread {
			a.width *= max(1, a.spread/spread)
		}
		offCentre = math.Hypot(offCentre, median*a.width)
	}
	if b.hasIntercept() {
		b.axes[0].width = math.Hypot(priorWidths*size, offCentre)
	}
}

// setLinkPriors sets priors on a log or logit scale, where the data needn't bound a coefficient.
// A level's effect doesn't grow with its rarity there, so each indicator is treated as a balanced one.
func (b *basis) setLinkPriors(level float64) {
	const balancedSpread = 0.5
	b.setPriors(level, 1, 1)
	for _, a := range b.axes {
		switch {
		case a.parts == nil:
			a.width = max(a.width, priorWidths/balancedSpread)
		case a.degree() == 0:
			a.width = priorWidths / balancedSpread
		case len(a.parts) == 1:
			if gap := b.sample.gap(a.coefficient); gap > 0 {
				a.width = priorWidths / (balancedSpread * gap)
			}
		}
	}
}
