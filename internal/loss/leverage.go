package loss

import (
	"math"
	"slices"

	"genbayes/internal/target"
)

// farOut is the usual cutoff for a robust distance, in spreads.
const farOut = 2.5

// outlyingness returns each row's greatest distance from a column's median, in spreads, over the columns from first on.
func outlyingness(s Setup, first int) []float64 {
	distances := make([]float64, len(s.Table.Weights))
	for k, x := range slices.Concat(s.Model.Data, s.Model.Given) {
		if k < first || x.Domain.Discrete() && x.Domain.Finite() { // a category can't be far out
			continue
		}
		centre, spread := s.Model.CentreAndSpread(x)
		for i, value := range s.Table.Columns[k] {
			distances[i] = max(distances[i], math.Abs(value-centre)/spread)
		}
	}
	return distances
}

// mallowsWeights returns the rows' weights, lowered for those whose covariates are far out. A fit
// is easily bent to suit such leverage points, so that it suits them says little in its favour.
func mallowsWeights(s Setup) []float64 {
	weights := outlyingness(s, len(s.Model.Data))
	for i, distance := range weights {
		weights[i] = s.Table.Weights[i] * min(1, math.Pow(farOut/distance, 2))
	}
	return weights
}

// withoutLeverage returns the rows' weights, with 0 for those whose covariates are far out.
func withoutLeverage(s Setup) []float64 {
	weights := slices.Clone(s.Table.Weights)
	for i, distance := range outlyingness(s, len(s.Model.Data)) {
		if distance > farOut {
			weights[i] = 0
		}
	}
	return weights
}

// FairTotal returns the function by which the beta loss's local minima are compared: the loss, in its own unit, less the rows
// that any fit can be made to suit. Those are leverage points, and under a density a best-fitting row for every two coefficients.
func FairTotal(s Setup, built target.Loss) func(theta []float64) float64 {
	// A low power keeps its robust minimum, but has a lower one among the outliers.
	if s.Options.Power < defaultPower {
		stricter := s
		stricter.Options.Power = defaultPower
		if l, err := newBeta(stricter); err == nil {
			s, built = stricter, l
		}
	}
	weights, terms, exact := mallowsWeights(s), make([]float64, len(s.Table.Weights)), 0.0
	if !s.Model.Discrete() {
		exact = float64(len(s.Model.Params)-1) / 2 // as a high-breakdown fit keeps (n + p) / 2 rows
	}
	return func(theta []float64) (total float64) {
		built.Rows(theta, 0, terms)
		for i, spent := range lowest(terms, weights, exact) {
			total += (weights[i] - spent) * terms[i]
		}
		return total / betaUnit(s)
	}
}
