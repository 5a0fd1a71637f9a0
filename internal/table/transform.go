package table

import (
	"cmp"
	"math"
	"slices"

	"genbayes/internal/fault"
)

var transformNames = []string{"log", "sqrt", "standardise", "normal-scores"}

// transform applies one step to a coordinate, in place.
func (b *binder) transform(step string, x coordinate) {
	switch step {
	case "log":
		b.require(x, func(v float64) bool { return v > 0 }, "has no logarithm, which data.transform asks for")
		for i, v := range x.values {
			x.values[i] = math.Log(v)
		}
	case "sqrt":
		b.require(x, func(v float64) bool { return v >= 0 }, "has no square root, which data.transform asks for")
		for i, v := range x.values {
			x.values[i] = math.Sqrt(v)
		}
	case "standardise":
		if constant(x.values) {
			panic(fault.New(fault.Domain, "Column %s is constant, so it can't be standardised. Leave it out of data.columns.", quote(x.label)))
		}
		standardise(x.values, b.weights)
	case "normal-scores":
		normalScores(x.values, b.weights)
	}
}

func constant(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v != values[0] })
}

func standardise(values, weights []float64) {
	var n, sum, squares float64
	for i, v := range values {
		n += weights[i]
		sum += weights[i] * v
	}
	mean := sum / n
	for i, v := range values {
		squares += weights[i] * (v - mean) * (v - mean)
	}
	sd := math.Sqrt(squares / (n - 1))
	for i, v := range values {
		values[i] = (v - mean) / sd
	}
}

// normalScores replaces each value with Φ⁻¹(rank / (n + 1)). Ties share their mean rank.
func normalScores(values, weights []float64) {
	type entry struct {
		value float64
		row   int
	}
	sorted := make([]entry, len(values))
	n := 0.0
	for i, v := range values {
		sorted[i] = entry{v, i}
		n += weights[i]
	}
	slices.SortFunc(sorted, func(a, b entry) int { return cmp.Compare(a.value, b.value) })
	below := 0.0
	for len(sorted) > 0 {
		ties, weight := 0, 0.0
		for ; ties < len(sorted) && cmp.Compare(sorted[ties].value, sorted[0].value) == 0; ties++ {
			weight += weights[sorted[ties].row]
		}
		rank := below + (weight+1)/2
		score := math.Sqrt2 * math.Erfinv((2*rank-n-1)/(n+1))
		for _, tied := range sorted[:ties] {
			values[tied.row] = score
		}
		sorted, below = sorted[ties:], below+weight
	}
}
