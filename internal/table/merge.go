package table

import (
	"math"
	"math/bits"
	"slices"

	"genbayes/internal/spec"
)

// Merge makes a frame of rows that are already in memory, merging equal ones in
// order of first appearance. values is variable → coordinate → row, and is not
// changed, though the frame may share it. Nil weights are all 1. Rows of weight
// 0 are left out, and Lines numbers the rest from 1 as they were given.
func Merge(values [][][]float64, weights []float64) *Frame {
	columns := slices.Concat(values...)
	rows := len(weights)
	if len(columns) > 0 {
		rows = len(columns[0])
	}
	f := &Frame{Lines: make([]int32, 0, rows), RowOf: make([]int32, 0, rows), Weights: make([]float64, 0, rows)}

	// slots is an open-addressed set of distinct rows; 0 is an empty slot.
	hashes := hashRows(columns, rows)
	shift := 64 - bits.Len(uint(2*rows))
	slots := make([]int32, 1<<(64-shift))
	firsts := make([]int32, 0, rows)
	total := 0.0
	for i, hash := range hashes {
		weight := 1.0
		if weights != nil {
			weight = weights[i]
		}
		if weight == 0 {
			continue
		}
		at := int(hash >> shift)
		for ; slots[at] != 0; at = (at + 1) & (len(slots) - 1) {
			if first := int(firsts[slots[at]-1]); hashes[first] == hash && sameRow(columns, first, i) {
				break
			}
		}
		if slots[at] == 0 {
			firsts, f.Weights = append(firsts, int32(i)), append(f.Weights, 0)
			slots[at] = int32(len(firsts))
		}
		f.Weights[slots[at]-1] += weight
		f.Lines, f.RowOf = append(f.Lines, int32(i+1)), append(f.RowOf, slots[at]-1)
		total += weight
	}
	if len(firsts) < rows {
		f.Weights = slices.Clone(f.Weights)
	}

	f.Values = make([][][]float64, len(values))
	for v, variable := range values {
		for _, column := range variable {
			f.Values[v] = append(f.Values[v], pick(column, firsts))
		}
	}
	f.Report.Rows, f.Report.Observations = rows, spec.Number(total)
	return f
}

func hashRows(columns [][]float64, rows int) []uint64 {
	hashes := make([]uint64, rows)
	for _, column := range columns {
		for i, x := range column[:rows] {
			if x == 0 {
				x = 0 // -0 equals 0
			}
			h := hashes[i] ^ math.Float64bits(x)
			h = (h ^ h>>32) * 0x9e3779b97f4a7c15
			hashes[i] = (h ^ h>>29) * 0xbf58476d1ce4e5b9
		}
	}
	return hashes
}

func sameRow(columns [][]float64, a, b int) bool {
	for _, column := range columns {
		if column[a] != column[b] && math.Float64bits(column[a]) != math.Float64bits(column[b]) {
			return false
		}
	}
	return true
}

// pick returns the values at rising rows, sharing the column when that is all of them.
func pick(column []float64, rows []int32) []float64 {
	if len(rows) == len(column) {
		return column
	}
	picked := make([]float64, len(rows))
	for i, row := range rows {
		picked[i] = column[row]
	}
	return picked
}
