package loss

import "math"

// lowest returns the weights of the size observations that have the lowest values. NaN counts as the highest,
// and ties go to the earlier row. It is Hoare's selection with weights, since a robust start needs hundreds and no order.
func lowest(values, weights []float64, size float64) []float64 {
	open, kept := make([]rankedRow, len(values)), make([]float64, len(values))
	for i, value := range values {
		if math.IsNaN(value) {
			value = math.Inf(1)
		}
		open[i] = rankedRow{value, i}
	}
	for len(open) > 0 && size > 0 {
		pivot, below := partition(open), 0.0
		for _, row := range open[:pivot] {
			below += weights[row.index]
		}
		if below > size {
			open = open[:pivot]
			continue
		}
		for _, row := range open[:pivot+1] {
			kept[row.index] = min(weights[row.index], size)
			size -= kept[row.index]
		}
		open = open[pivot+1:]
	}
	return kept
}

type rankedRow struct {
	value float64
	index int
}

// partition puts the middle row in its place in the order, with the lower rows before it, and returns that place.
func partition(rows []rankedRow) (place int) {
	last := len(rows) - 1
	rows[last/2], rows[last] = rows[last], rows[last/2]
	pivot := rows[last]
	for i, row := range rows[:last] {
		if row.value < pivot.value || row.value == pivot.value && row.index < pivot.index {
			rows[i], rows[place] = rows[place], row
			place++
		}
	}
	rows[place], rows[last] = pivot, rows[place]
	return place
}
