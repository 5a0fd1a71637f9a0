package loss

import (
	"cmp"
	"slices"

	"genbayes/internal/graph"
	"genbayes/internal/model"
	"genbayes/internal/spec"
)

// Rule is a value of loss.kind that stands for whichever loss suits the model.
type Rule struct {
	spec.Choice
	// choose returns the options with a loss's own name in them.
	choose func(*model.Model, spec.Loss) spec.Loss
}

// Auto names the rule that chooses the most efficient loss.
const Auto = "auto"

// Rules is the table of rules.
func Rules() []Rule {
	return []Rule{
		{spec.Choice{Name: Auto, Title: "Automatic", About: "The most efficient loss that the model allows."}, mostEfficient},
		{spec.Choice{Name: "robust", Title: "Robust", About: "A loss on which no outlier can pull far, chosen to suit the model."}, boundedInfluence},
	}
}

// cheapStates is the most states over which a rule will have a constant summed.
const cheapStates = 1024

// cheapConstant reports whether a density's normalising constant is known, or is a short sum.
func cheapConstant(m *model.Model) bool {
	return m.LogP != graph.None && (hasConstant(m) || m.Discrete() && countStates(m) <= cheapStates)
}

func firstFitting(m *model.Model, kinds ...Kind) string {
	if at := slices.IndexFunc(kinds, func(k Kind) bool { return k.Needs(m) == "" }); at >= 0 {
		return kinds[at].Name
	}
	return kinds[0].Name
}

func mostEfficient(m *model.Model, o spec.Loss) spec.Loss {
	o.Kind = firstFitting(m, pseudoLikelihood(), scoreMatching(), mmd())
	if cheapConstant(m) {
		o.Kind = Likelihood
	}
	return o
}

// With fewer rows than this for each parameter, the default power often lets a density's
// scale shrink onto a part of clean data, and the lower one seldom does.
const fewRowsPerParameter, fewRowsPower = 6, 0.3

func boundedInfluence(m *model.Model, o spec.Loss) spec.Loss {
	o.Kind = firstFitting(m, ksd(), mmd())
	if cheapConstant(m) && beta().Needs(m) == "" {
		o.Kind = beta().Name
	}
	if o.Kind == beta().Name && m.Continuous() {
		o.LengthScale = cmp.Or(o.LengthScale, typicalSpread(m))
		if rows := m.Observations(); o.Power == 0 && rows > 0 && rows < fewRowsPerParameter*float64(len(m.Params)) {
			o.Power = fewRowsPower
		}
	}
	if o.Kind == KSD && o.Weight == "" {
		o.Weight = robustWeight
	}
	return o
}
