package sparse

import "slices"

// Accumulator adds up rows, in time proportional to their entries (Gilbert, Moler and Schreiber 1992).
type Accumulator struct {
	sums    []float64
	used    []bool
	touched []int32
}

// NewAccumulator takes the number of columns.
func NewAccumulator(columns int) *Accumulator {
	return &Accumulator{sums: make([]float64, columns), used: make([]bool, columns)}
}

// AddAt adds to one entry.
func (a *Accumulator) AddAt(column int32, value float64) {
	if !a.used[column] {
		a.used[column], a.touched = true, append(a.touched, column)
	}
	a.sums[column] += value
}

// Add adds a multiple of a row, whose columns may come in any order.
func (a *Accumulator) Add(r Row, scale float64) {
	for k, column := range r.Columns {
		a.AddAt(column, scale*r.Values[k])
	}
}

// Drain passes on each entry of the sum that isn't 0, and starts afresh.
func (a *Accumulator) Drain(visit func(column int32, value float64)) {
	for _, column := range a.touched {
		if a.sums[column] != 0 {
			visit(column, a.sums[column])
		}
		a.sums[column], a.used[column] = 0, false
	}
	a.touched = a.touched[:0]
}

// Take returns the sum, and starts afresh.
func (a *Accumulator) Take() Row {
	slices.Sort(a.touched)
	r := Row{make([]int32, 0, len(a.touched)), make([]float64, 0, len(a.touched))}
	a.Drain(func(column int32, value float64) {
		r.Columns, r.Values = append(r.Columns, column), append(r.Values, value)
	})
	return r
}
