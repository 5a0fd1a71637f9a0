package fit

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"genbayes/internal/estimate"
	"genbayes/internal/fault"
	"genbayes/internal/formula"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/predict"
	"genbayes/internal/problem"
)

// Of this many rows that are simulated from the prior, a few must come as low and as high as the middle half of each column.
const priorRows, fewestReaching = 100, 5

// CheckPriorScale warns of priors that are far from the data's units. It takes no loss, so it can warn at once.
func CheckPriorScale(d problem.Dataset, seed problem.Seed) []fault.Warning {
	const mostColumns = 20
	m := d.Model
	if d.Frame == nil || d.Frame.Gaps > 0 || d.Formula != nil || !estimate.CanSimulate(m) || len(m.Data) > mostColumns {
		return nil
	}
	rows := d.Rows()
	for j, simulated := range priorPredictive(d, seed.Stream("prior scale", 0)) {
		slices.Sort(simulated)
		low, high, middle := simulated[fewestReaching-1], simulated[priorRows-fewestReaching], middleHalf(rows.Columns[j], rows.Weights)
		if low > middle[1] || high < middle[0] {
			return []fault.Warning{fault.Warn("prior-scale", "The priors are far from the units of %s: the middle half of its values runs from %.4g to %.4g, and under the priors "+
				"most of the model's lie between %.3g and %.3g. The fit may be slow, or pulled away from the data. Widen the priors, or standardise the column with data.transform.%s",
				m.Data[j].Label, middle[0], middle[1], low, high, formulaAdvice(d))}
		}
	}
	return nil
}

// priorPredictive returns a column for each coordinate, or nil for a prior so wide that it is improper or overflows the model.
func priorPredictive(d problem.Dataset, rng *rand.Rand) [][]float64 {
	m, rows := d.Model, d.Rows()
	simulator := predict.NewSimulator(kernel.New(nil), m) // so few rows don't repay emitting a module
	covariates := predict.Spread(rows.Columns[len(m.Data):], rows.Weights, priorRows)
	given, columns := make([][]float64, len(covariates)), make([][]float64, len(m.Data))
	points := problem.PriorDraws(m, priorRows, rng)
	if points == nil {
		return nil
	}
	for i, theta := range points {
		for k, column := range covariates {
			given[k] = column[i : i+1]
		}
		row, err := simulator.Draw(rng, theta, given, 1)
		if err != nil {
			return nil
		}
		for j, x := range row {
			columns[j] = append(columns[j], x[0])
		}
	}
	return columns
}

// middleHalf returns the quartiles of up to a few thousand evenly spaced rows.
func middleHalf(column, weights []float64) [2]float64 {
	sample := predict.Spread([][]float64{column}, weights, min(4*len(column), 2000))[0]
	slices.Sort(sample)
	return [2]float64{stat.Quantile(0.25, stat.Empirical, sample, nil), stat.Quantile(0.75, stat.Empirical, sample, nil)}
}

// formulaAdvice offers the formula for a model of one response that a family describes, or returns "".
func formulaAdvice(d problem.Dataset) string {
	m := d.Model
	if d.Formula != nil || len(m.Data) != 1 || familyOf(m) == "" {
		return ""
	}
	var response, predictors []string
	for _, v := range d.Outline.Variables {
		for _, column := range d.Frame.Columns[v.Name] {
			column = formula.RName(column)
			if v.Given {
				predictors = append(predictors, column)
			} else {
				response = append(response, column)
			}
		}
	}
	if response == nil {
		return ""
	}
	if predictors == nil {
		predictors = []string{"1"}
	}
	return fmt.Sprintf(` A formula's priors follow the data's units: try {"formula": %q, "family": %q} as the model.`, response[0]+" ~ "+strings.Join(predictors, " + "), familyOf(m))
}

// familyOf returns the formula family nearest to a model's one response, or "".
func familyOf(m *model.Model) string {
	x := m.Data[0]
	if m.Stated == nil && m.LogP != graph.None && x.Domain.Name == "count" {
		return "com-poisson" // the family whose constant is a sum
	}
	if m.Stated == nil {
		return ""
	}
	return map[string]string{"normal": "gaussian", "poisson": "poisson", "bernoulli": "binomial", "neg_binomial_2": "negative-binomial", "gamma": "gamma"}[x.Distribution.Name]
}
