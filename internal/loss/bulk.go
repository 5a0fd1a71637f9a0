package loss

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"genbayes/internal/kernel"
	"genbayes/internal/loss/rowsum"
	"genbayes/internal/minimise"
	"genbayes/internal/model"
	"genbayes/internal/target"
)

const (
	// bulkStream keeps the subsets apart from every task's random stream.
	bulkStream = 0x62756c6b
	// With 30% outliers and five parameters, one of this many subsets is clean 999 times in 1,000.
	mostSubsets = 60
	// subsetBudget is the operations, about a fifth of a second, that may go on them.
	subsetBudget = 4e9
	// bestSubsets are followed up.
	bestSubsets = 3
	// priorShare lets the prior settle what a subset leaves open, such as a level that it lacks, and little else.
	priorShare = 0.1
)

// BulkFits returns fits of a density to the bulk of the rows, from which to minimise a loss that is flat far from them.
// They are trimmed likelihood fits, found from small random subsets as in Neykov and Müller's FAST-TLE, so that
// outliers in the covariates don't mislead them. The first is the fit to all the rows, from start, and the second leaves
// out only the leverage points, since trimming a binary response can leave the rest separated.
func BulkFits(s Setup, logPrior target.Func, start []float64) [][]float64 {
	likelihood, err := newLikelihood(s)
	if err != nil {
		return nil
	}
	count := len(start)
	t := trimmer{s, likelihood, logPrior, make([]float64, count)}
	whole := t.fit(s.Table.Weights, start)
	t.Table.Weights = mallowsWeights(s)
	rows, half := t.Table.Observations(), bulkSize(t.Setup)
	type candidate struct {
		theta []float64
		value float64
	}
	concentrate := func(theta []float64, steps int) candidate {
		for range steps {
			kept, _ := t.trim(theta, half)
			theta = t.fit(kept, theta)
		}
		_, value := t.trim(theta, half)
		return candidate{theta, value}
	}
	candidates := []candidate{concentrate(whole, 2)}
	rng := rand.New(rand.NewPCG(s.Seed, bulkStream))
	for range int(min(mostSubsets, subsetBudget/(Cost(likelihood)*float64(100+20*count)))) {
		candidates = append(candidates, concentrate(t.fit(t.subset(count+1, rng), whole), 1))
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.value, b.value) })
	fits := [][]float64{whole, t.fit(withoutLeverage(s), whole)}
	for _, c := range append(candidates[:min(bestSubsets, len(candidates))], candidate{theta: t.fit(t.central(half), whole)}) {
		// Half of the rows fit too closely, so the rows come back by stages, in the order in which they fit.
		theta := concentrate(c.theta, 2).theta
		for _, share := range []float64{0.2, 0.5, 0.8} {
			kept, _ := t.trim(theta, half+share*(rows-half))
			theta = t.fit(kept, theta)
			fits = append(fits, theta)
		}
	}
	return fits
}

// trimmer fits a likelihood to some of the rows.
type trimmer struct {
	Setup
	likelihood target.Loss
	logPrior   target.Func
	slope      []float64
}

func (t trimmer) fit(weights, start []float64) []float64 {
	t.likelihood.Reweight(weights)
	return descend(t.Setup, func(theta, grad []float64) float64 {
		value := t.likelihood.Eval(theta, grad) - priorShare*t.logPrior(theta, t.slope)
		if grad != nil {
			floats.AddScaled(grad, -priorShare, t.slope)
		}
		return value
	}, start, negligibleLogDensity)
}

// trim returns the weights of the size observations that fit best, and the sum of their terms.
func (t trimmer) trim(theta []float64, size float64) (kept []float64, total float64) {
	terms := make([]float64, len(t.Table.Weights))
	t.likelihood.Rows(theta, 0, terms)
	kept = lowest(terms, t.Table.Weights, size)
	for i, weight := range kept {
		if weight > 0 {
			total += weight * terms[i]
		}
	}
	if math.IsNaN(total) {
		total = math.Inf(1)
	}
	return kept, total
}

// subset draws that many distinct rows.
func (t trimmer) subset(size int, rng *rand.Rand) []float64 {
	weights := make([]float64, len(t.Table.Weights))
	for _, i := range rng.Perm(len(weights))[:min(size, len(weights))] {
		weights[i] = min(t.Table.Weights[i], 1)
	}
	return weights
}

// central returns the size observations that are nearest to the columns' medians. With many parameters few random subsets are clean, and this one often is.
func (t trimmer) central(size float64) []float64 {
	return lowest(outlyingness(t.Setup, 0), t.Table.Weights, size)
}

// Sampled returns the setup with no more rows than a rough fit needs, chosen at random, and whether any were left out.
func Sampled(s Setup) (_ Setup, fewer bool) {
	const leastRows, rowsPerParameter = 500, 30
	size, all := max(leastRows, rowsPerParameter*len(s.Model.Params)), s.Table
	if size >= len(all.Weights) {
		return s, false
	}
	s.Table = rowsum.Table{Inputs: all.Inputs, Columns: kernel.NewColumns(len(all.Columns), size), Weights: make([]float64, size)}
	for to, from := range rand.New(rand.NewPCG(s.Seed, bulkStream+1)).Perm(len(all.Weights))[:size] {
		s.Table.Weights[to] = all.Weights[from]
		for k, column := range all.Columns {
			s.Table.Columns[k][to] = column[from]
		}
	}
	return s, true
}

// descend goes roughly to the nearest minimum, or stays put if it finds none.
func descend(s Setup, f target.Func, start []float64, tolerance float64) []float64 {
	found := minimise.Minimise(f, start, model.Domains(s.Model.Params), minimise.Options{Local: true, Tolerance: tolerance, MaxEvaluations: 300 + 20*len(start)})
	if found.Status == minimise.Diverged || found.Status == minimise.Undefined {
		return start
	}
	return found.X
}
