package table

import (
	"cmp"
	"math"
	"slices"

	"genbayes/internal/fault"
)

var transformNames = []string{"log", "sqrt", "standardise", "normal-scores"}

// applyTransforms transforms a variable's measured coordinates, in place.
func (b *binder) applyTransforms(variable Variable, coordinates []coordinate) {
	names := b.Transform[variable.Name]
	if len(names) == 0 {
		return
	}
	for _, x := range coordinates {
		if x.levels != nil {
			panic(fault.New(fault.Job, "data.transform names %s, whose values are categories. Leave it out.", variable.Name))
		}
		key := [2]string{variable.Name, x.label}
		ownIntercept := variable.Given && x.values[0] == 1 && constant(x.values)
		if b.earlier != nil {
			ownIntercept = b.earlier.steps[key] == nil
		}
		if x.coded && variable.Given || ownIntercept {
			continue
		}
		b.require(x, func(v float64) bool { return !math.IsInf(v, 0) }, "is not a finite number")
		for k, name := range names {
			var step func(float64) float64
			if b.earlier != nil {
				step = b.earlier.steps[key][k]
			} else {
				step = b.step(name, x)
			}
			b.checkStep(name, x)
			for i, v := range x.values {
				if !math.IsNaN(v) {
					x.values[i] = step(v)
				}
			}
			b.coding.steps[key] = append(b.coding.steps[key], step)
		}
	}
}

func (b *binder) checkStep(name string, x coordinate) {
	switch name {
	case "log":
		b.require(x, func(v float64) bool { return v > 0 }, "has no logarithm, which data.transform asks for")
	case "sqrt":
		b.require(x, func(v float64) bool { return v >= 0 }, "has no square root, which data.transform asks for")
	}
}

// step returns the function that a transform is on this coordinate.
func (b *binder) step(name string, x coordinate) func(float64) float64 {
	switch name {
	case "log":
		return math.Log
	case "sqrt":
		return math.Sqrt
	case "standardise":
		if constant(x.values) {
			panic(fault.New(fault.Domain, "Column %s is constant, so it can't be standardised. Leave it out of data.columns.", quote(x.label)))
		}
		return standardiser(x.values, b.weights)
	}
	return normalScorer(x.values, b.weights)
}

// constant reports whether the values are all the same, gaps apart.
func constant(values []float64) bool {
	first := slices.IndexFunc(values, func(v float64) bool { return !math.IsNaN(v) })
	return first < 0 || !slices.ContainsFunc(values, func(v float64) bool { return v != values[first] && !math.IsNaN(v) })
}

func standardiser(values, weights []float64) func(float64) float64 {
	var n, sum, squares float64
	for i, v := range values {
		if !math.IsNaN(v) {
			n += weights[i]
			sum += weights[i] * v
		}
	}
	mean := sum / n
	for i, v := range values {
		if !math.IsNaN(v) {
			squares += weights[i] * (v - mean) * (v - mean)
		}
	}
	sd := math.Sqrt(squares / (n - 1))
	return func(v float64) float64 { return (v - mean) / sd }
}

// normalScorer maps a value to Φ⁻¹(rank / (n + 1)). Ties share their mean rank, and a new value ranks between its neighbours.
func normalScorer(values, weights []float64) func(float64) float64 {
	type entry struct{ value, weight float64 }
	sorted := make([]entry, 0, len(values))
	for i, v := range values {
		if !math.IsNaN(v) {
			sorted = append(sorted, entry{v, weights[i]})
		}
	}
	slices.SortFunc(sorted, func(a, b entry) int { return cmp.Compare(a.value, b.value) })
	// below[k] is the weight of the values under distinct[k].
	var distinct []float64
	below, n := []float64{}, 0.0
	for i, e := range sorted {
		if i == 0 || e.value != sorted[i-1].value {
			distinct, below = append(distinct, e.value), append(below, n)
		}
		n += e.weight
	}
	below = append(below, n)
	return func(v float64) float64 {
		k, seen := slices.BinarySearch(distinct, v)
		ties := 0.0
		if seen {
			ties = below[k+1] - below[k]
		}
		rank := below[k] + (ties+1)/2
		return math.Sqrt2 * math.Erfinv((2*rank-n-1)/(n+1))
	}
}
