package formula

import (
	"fmt"
	"math"
	"slices"

	"genbayes/internal/fault"
)

const (
	// aliasTolerance is the share of a column that must lie outside the earlier ones. It is R's.
	aliasTolerance = 1e-7
	// negligible is the share of a sum below which a column takes no part in it.
	negligible = 1e-5
	// refutingRows is how many rows against one finding join the sample.
	refutingRows = 20
	// mostNamed is how many terms a message lists.
	mostNamed = 8
)

// alias is a column that is a weighted sum of earlier ones.
type alias struct {
	*coefficient
	of      []*coefficient
	weights []float64
	// slack is the most by which rounding can make a row miss that sum.
	slack float64
}

// dropAliases removes the columns that earlier ones determine, as R does, and warns of them.
// It returns a sample on which the rest are independent.
func (f *frame) dropAliases(d *design) *sample {
	s := f.sample(len(d.coefficients))
	for round := 0; ; round++ {
		kept, aliases := s.aliases(d.coefficients)
		var refuting []int
		if len(s.rows) < len(f.rows) && round < mostRefutations {
			for _, a := range aliases {
				refuting = append(refuting, thinned(a.exceptions(f.rows), refutingRows)...)
			}
		}
		larger := f.grown(s, refuting)
		if larger == nil {
			d.coefficients = kept
			f.warnOfAliases(d, aliases)
			return s
		}
		s = larger
	}
}

func (s *sample) aliases(columns []*coefficient) (kept []*coefficient, aliases []alias) {
	centred := s.centredParts(columns)
	var earlier qr
	var sizes []float64
	for _, c := range columns {
		raw := s.vector(c.at)
		factors := make([][]float64, len(c.parts))
		for i, p := range c.parts {
			factors[i] = centred[p]
			if p.indicator {
				factors[i] = s.vector(p.at)
			}
		}
		// The tolerance is relative to the centred column, so that a distant origin isn't taken for collinearity.
		tolerance := aliasTolerance*norm(s.product(factors)) + roundingError*norm(raw)
		spread := norm(s.centred(raw))
		coordinates, residual := earlier.project(raw)
		if norm(residual) > tolerance {
			earlier.extend(coordinates, residual)
			kept, sizes = append(kept, c), append(sizes, norm(raw))
			continue
		}
		a := alias{coefficient: c, slack: tolerance}
		for j, weight := range earlier.solve(coordinates) {
			a.slack += roundingError * math.Abs(weight) * sizes[j]
			if kept[j].parts == nil || math.Abs(weight)*sizes[j] > negligible*spread+tolerance {
				a.of, a.weights = append(a.of, kept[j]), append(a.weights, weight)
			}
		}
		a.slack *= math.Sqrt(float64(len(s.rows))) // one row may hold all of the residual
		aliases = append(aliases, a)
	}
	return kept, aliases
}

// exceptions returns the rows in which the column isn't that sum.
func (a alias) exceptions(rows []int) (exceptions []int) {
	for i, sum := range combine(a.of, a.weights, rows) {
		if math.Abs(a.at(rows[i])-sum) > a.slack {
			exceptions = append(exceptions, rows[i])
		}
	}
	return exceptions
}

func (f *frame) warnOfAliases(d *design, aliases []alias) {
	var empty, constant, collinear []string
	for _, a := range aliases {
		var others []string
		for _, c := range a.of {
			if c.parts != nil {
				others = append(others, c.name)
			}
		}
		inCell := len(a.parts) > 1 && slices.ContainsFunc(a.parts, func(p *part) bool { return p.indicator })
		switch {
		case others != nil:
			collinear = append(collinear, fmt.Sprintf("%s (determined by %s)", a.name, fault.List(others, mostNamed)))
		case inCell && a.slack == 0:
			empty = append(empty, a.name)
		default:
			constant = append(constant, a.name)
		}
		f.dropped = append(f.dropped, d.prefix+a.name)
	}
	whose := "the model"
	if d.prefix != "" {
		whose = "the dispersion"
	}
	if empty != nil {
		f.warn("empty-cells", "Left out of %s, because no row has that combination of levels: %s. Merge levels, or drop the interaction.", whose, fault.List(empty, mostNamed))
	}
	if constant != nil {
		f.warn("constant-predictor", "Left out of %s, because it is the same in every row that is used: %s.", whose, fault.List(constant, mostNamed))
	}
	if collinear != nil {
		f.warn("collinear", "Left out of %s as collinear: %s. The coefficients that remain include the effect of what is left out.%s", whose, fault.List(collinear, mostNamed), emptyCellHint(aliases))
	}
}

// emptyCellHint explains a collinear interaction of categories, which an empty cell at a baseline causes.
func emptyCellHint(aliases []alias) string {
	for _, a := range aliases {
		if len(a.parts) > 1 && a.degree() == 0 && len(a.of) > 1 {
			return fmt.Sprintf(" In %s, look for combinations of levels that no row has.", a.term)
		}
	}
	return ""
}
