package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/predict"
	"genbayes/internal/problem"
)

// predictabilityBudget is the most rows × nodes × states × draws, a few seconds' work, before the draws are thinned.
const predictabilityBudget = 2e7

// explained holds each node's predictability, by node and then draw. It is nil for a node that has none.
type explained struct {
	pooled  [][]float64
	byGroup [][][]float64
}

// explain finds the share of each node's variance that the others explain: over the observed rows, the variance of its
// conditional mean, over that plus its mean conditional variance (Gelman, Goodrich, Gabry and Vehtari 2019).
// The pooled share is within the groups, so that a difference in their means explains nothing.
func (c Call) explain(d problem.Dataset, nodes []string, groups [][]int, draws [][]float64) explained {
	found, m, all := explained{pooled: make([][]float64, len(nodes))}, d.Model, d.Rows()
	for range groups {
		found.byGroup = append(found.byGroup, make([][]float64, len(nodes)))
	}
	columns, weights := make([][][]float64, len(groups)), make([][]float64, len(groups))
	for g, rows := range groups {
		rows = slices.DeleteFunc(slices.Clone(rows), func(row int) bool {
			return slices.ContainsFunc(all.Columns, func(column []float64) bool { return math.IsNaN(column[row]) })
		})
		columns[g], weights[g] = gather(all.Columns, rows), pickRows(all.Weights, rows)
	}
	if m.LogP == graph.None || len(nodes) != len(m.Data) || slices.ContainsFunc(weights, func(w []float64) bool { return len(w) < 2 }) {
		return found
	}
	conditionals, states := predict.NewConditionals(c.Compiler, m, all.Columns), 0
	for _, conditional := range conditionals {
		states += conditional.States()
	}
	count := min(len(draws), int(max(predictabilityBudget/float64(states)/float64(len(all.Weights)), fewestPredictionDraws/2)))
	for j, conditional := range conditionals {
		c.Pool.Report.At("summarise", float64(j)/float64(len(nodes)))
		moments := kernel.NewColumns(2, len(all.Weights))
		for k := range count {
			var allBetween, allWithin float64
			for g, w := range weights {
				means, variances := moments[0][:len(w)], moments[1][:len(w)]
				conditional.Moments(draws[k*len(draws)/count], columns[g], means, variances)
				between, within := stat.PopVariance(means, w)*floats.Sum(w), floats.Dot(variances, w)
				found.byGroup[g][j] = append(found.byGroup[g][j], between/(between+within))
				allBetween, allWithin = allBetween+between, allWithin+within
			}
			found.pooled[j] = append(found.pooled[j], allBetween/(allBetween+allWithin))
		}
	}
	return found
}
