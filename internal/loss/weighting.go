package loss

import (
	"math"
	"math/rand/v2"
	"slices"

	"genbayes/internal/estimate"
	"genbayes/internal/graph"
	"genbayes/internal/target"
)

// Weighting gives each distinct row its say in a robust fit, from 0 to 1. Rows below the cutoff have been set aside.
type Weighting struct {
	Weights []float64
	Cutoff  float64
}

// KeepsBulk reports whether the observations that aren't set aside make up a bulk.
func (w Weighting) KeepsBulk(s Setup) bool {
	kept := 0.0
	for i, frequency := range s.Table.Weights {
		if w.Weights[i] >= w.Cutoff {
			kept += frequency
		}
	}
	return kept >= bulkSize(s)
}

// bulkSize is the number of observations that gives a trimmed fit its highest breakdown point.
func bulkSize(s Setup) float64 {
	rows := s.Table.Observations()
	return min((rows+float64(len(s.Model.Params))+1)/2, rows)
}

// rarity is the density, relative to a typical row's, under which a row is an outlier. It falls as the table grows, so
// that a table that follows the model seldom has any: for normal data it stands at 3.5 sds among 25 rows, and 4.4 among 1,000.
func rarity(s Setup) float64 { return 0.1 / s.Table.Observations() }

// betaWeights compares p(x)^power, by which the loss multiplies a row's score, with its mean under the model, ∫ p^(1+power).
func betaWeights(s Setup, built target.Loss, theta []float64) Weighting {
	power, rows := s.Options.Power, len(s.Table.Weights)
	terms, fits := make([]float64, rows), make([]float64, rows)
	built.Rows(theta, 0, terms)
	if summed, ok := built.(interface{ logProbabilities(theta, out []float64) }); ok {
		summed.logProbabilities(theta, fits)
	} else {
		NewSum(s, perUnit(s).LogP).Rows(theta, 0, fits)
	}
	for i, logP := range fits {
		fit := math.Exp(power * logP)
		fits[i] = share(fit, terms[i]+(1+1/power)*fit)
	}
	return Weighting{fits, math.Pow(rarity(s), power)}
}

// share is part / whole, kept from 0 to 1.
func share(part, whole float64) float64 {
	switch {
	case !(part > 0):
		return 0
	case part < whole:
		return part / whole
	}
	return 1
}

// mmdWeights compares a row's likeness to the model's draws, E k(U, x), with that of a draw, E k(U, U′).
func mmdWeights(s Setup, _ target.Loss, theta []float64) Weighting {
	if ratio, ok := estimate.ClosedLikeness(s.Model, kernelOf(s)); ok {
		weights := make([]float64, len(s.Table.Weights))
		NewSum(s, ratio).Rows(theta, 0, weights)
		for i, likeness := range weights {
			weights[i] = share(likeness, 1)
		}
		return Weighting{weights, rarity(s)}
	}
	var means [2][]float64
	whole := estimate.NewKernelScore(s.Model, s.Table, kernelOf(s))
	for k := range means {
		part := *whole
		part.Terms, means[k] = whole.Terms[k:k+1], make([]float64, len(s.Table.Weights))
		part.Fix(s.Compiler, theta, fixedLines, rand.New(rand.NewPCG(s.Seed, fixedStream))).Rows(theta, 0, means[k])
	}
	for i, between := range means[0] {
		means[0][i] = share(means[1][i]/-2, between)
	}
	return Weighting{means[0], rarity(s)}
}

// ksdWeights gives a row the least of its coordinates' robust weights. A weight that the user wrote needn't be about outliers.
func ksdWeights(s Setup, _ target.Loss, _ []float64) Weighting {
	if s.Options.Weight != robustWeight {
		return Weighting{}
	}
	var positions []graph.Node
	for _, x := range s.Model.Data {
		positions = append(positions, x.Node)
	}
	if s.Model.Continuous() {
		for j, l := range straighten(s.Model) {
			positions[j] = l.position
		}
	}
	nodes, err := steinWeights(s, positions)
	if err != nil {
		return Weighting{}
	}
	weights := slices.Repeat([]float64{1}, len(s.Table.Weights))
	for _, column := range s.Table.Tabulate(s.Compiler, s.Model.Graph, nodes) {
		for i, weight := range column {
			weights[i] = min(weights[i], weight)
		}
	}
	// This is the weight at the distance where a normal density falls to the rarity, in any of the coordinates.
	return Weighting{weights, 1 / math.Sqrt(1-2*math.Log(rarity(s)/float64(len(nodes))))}
}
