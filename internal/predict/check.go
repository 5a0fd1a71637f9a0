package predict

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/fault"
	"genbayes/internal/graph"
	"genbayes/internal/kernel"
	"genbayes/internal/model"
	"genbayes/internal/posterior"
	"genbayes/internal/spec"
)

const (
	// A replicate has as many rows as the data, up to this many numbers.
	replicateCells = 500_000
	// mostCorrelated is how many coordinates have their correlations checked.
	mostCorrelated = 100
	densityPoints  = 200
)

// Check compares a table with replicates of it. Each replicate is reduced to a list of
// statistics: the marginals' shares, then the correlations, then the fitted density.
type Check struct {
	simulator    *Simulator
	observations float64
	rows         int
	given        [][]float64 // of a replicate's rows
	bins         []bins
	densityAt    []float64
	observed     []float64
}

// NewCheck takes the table's distinct rows, as columns of data and of covariates, with their weights.
func NewCheck(compiler *kernel.Compiler, m *model.Model, data, given [][]float64, weights []float64) *Check {
	c := &Check{simulator: &Simulator{compiler: compiler, model: m, patience: checkPatience}}
	c.observations = floats.Sum(weights)
	c.rows = int(min(c.observations, float64(max(replicateCells/(len(data)+len(given)), 200))))
	c.given = Spread(given, weights, c.rows)
	for j, x := range m.Data {
		c.bins = append(c.bins, newBins(x.Domain, data[j], weights))
	}
	if len(data) == 1 && len(given) == 0 && m.LogP != graph.None {
		c.densityAt = c.bins[0].densityPoints(m.Data[0].Domain)
	}
	c.observed = c.statistics(data, weights)
	return c
}

// Spread returns that many rows of weighted columns, evenly spaced, so that each appears in proportion to its weight.
func Spread(columns [][]float64, weights []float64, rows int) [][]float64 {
	total := floats.Sum(weights)
	spread := kernel.NewColumns(len(columns), rows)
	from, reached := -1, 0.0
	for i := range rows {
		for reached < (float64(i)+0.5)*total/float64(rows) && from+1 < len(weights) {
			from++
			reached += weights[from]
		}
		for k, column := range columns {
			spread[k][i] = column[from]
		}
	}
	return spread
}

// Cost roughly counts the operations of one replicate.
func (c *Check) Cost() float64 {
	m, perValue := c.simulator.model, 1000.0
	switch {
	case m.LogP == graph.None || m.Stated != nil || len(m.Given) == 0 && (len(m.Data) == 1 || canEnumerate(m, 1)):
	case len(m.Data) == 1:
		perValue = 200_000
	default:
		return 100_000 * float64(len(m.Data)) * float64(max(c.rows, population))
	}
	return perValue * float64(len(m.Data)) * float64(c.rows)
}

// Replicate draws a table at theta, and returns its statistics.
func (c *Check) Replicate(rng *rand.Rand, theta []float64) ([]float64, error) {
	data, err := c.simulator.Draw(rng, theta, c.given, c.rows)
	if err != nil {
		return nil, err
	}
	statistics := c.statistics(data, slices.Repeat([]float64{1}, c.rows))
	if c.densityAt == nil {
		return statistics, nil
	}
	density := make([]float64, len(c.densityAt))
	err = c.simulator.tabulator().density(theta, c.densityAt, density)
	return append(statistics, density...), err
}

func (c *Check) statistics(data [][]float64, weights []float64) []float64 {
	var statistics []float64
	for j, b := range c.bins {
		statistics = b.appendShares(statistics, data[j], weights)
	}
	d := min(len(data), mostCorrelated)
	if d < 2 {
		return statistics
	}
	scaled, products := kernel.NewColumns(d, len(weights)), make([]float64, d*d)
	for j := range scaled {
		centre(scaled[j], data[j], weights)
	}
	c.simulator.compiler.Dots(products, scaled, scaled)
	for j := range d {
		for k := j + 1; k < d; k++ {
			statistics = append(statistics, products[j*d+k]/math.Sqrt(products[j*d+j]*products[k*d+k]))
		}
	}
	return statistics
}

// centre writes each value's distance from the mean, times the root of its weight. A constant gives exact zeros.
func centre(out, values, weights []float64) {
	var sum, total float64
	for i, x := range values {
		sum, total = sum+weights[i]*(x-values[0]), total+weights[i]
	}
	for i, x := range values {
		out[i] = (x - values[0] - sum/total) * math.Sqrt(weights[i])
	}
}

// Summarise sets the observed statistics beside the bands of one or more replicates'.
func (c *Check) Summarise(replicates [][]float64) spec.PredictiveCheck {
	m, at := c.simulator.model, 0
	result := spec.PredictiveCheck{Replicates: len(replicates)}
	next := func(count int) spec.Band {
		at += count
		return band(replicates, at-count, at)
	}
	for j, b := range c.bins {
		result.Marginals = append(result.Marginals, spec.Marginal{
			Name: m.Data[j].Label, Discrete: m.Data[j].Domain.Discrete(), At: b.centres(), BinWidth: spec.Number(b.width),
			Observed: c.observed[at : at+b.count],
		})
		result.Marginals[j].Band = next(b.count)
	}
	correlated := m.Data[:min(len(m.Data), mostCorrelated)]
	for j, a := range correlated {
		for _, b := range correlated[j+1:] {
			observed := c.observed[at]
			points := next(1)
			result.Correlations = append(result.Correlations, spec.Correlation{
				A: a.Label, B: b.Label, Observed: spec.Number(observed),
				Lower: spec.Number(points.Lower[0]), Median: spec.Number(points.Median[0]), Upper: spec.Number(points.Upper[0]),
			})
		}
	}
	if c.densityAt != nil {
		result.Density = &spec.Density{At: c.densityAt, Band: next(len(c.densityAt))}
	}
	if len(correlated) < len(m.Data) {
		result.Warnings = append(result.Warnings, fault.Warn("partial-check", "Correlations are checked only among the first %d of the %d columns.", mostCorrelated, len(m.Data)))
	}
	if float64(c.rows) < c.observations {
		result.Warnings = append(result.Warnings, fault.Warn("partial-check",
			"Each replicate has %d rows, where the data have %.0f, so the bands are wider than they should be and may hide a small misfit.", c.rows, c.observations))
	}
	return result
}

// band leaves out statistics that don't exist, such as the correlation of a constant.
func band(replicates [][]float64, from, to int) (b spec.Band) {
	values := make([]float64, 0, len(replicates))
	for i := from; i < to; i++ {
		values = values[:0]
		for _, statistics := range replicates {
			if !math.IsNaN(statistics[i]) {
				values = append(values, statistics[i])
			}
		}
		if slices.Sort(values); len(values) == 0 {
			values = append(values, math.NaN())
		}
		b.Lower = append(b.Lower, posterior.Quantile(values, 0.025))
		b.Median = append(b.Median, posterior.Quantile(values, 0.5))
		b.Upper = append(b.Upper, posterior.Quantile(values, 0.975))
	}
	return b
}
