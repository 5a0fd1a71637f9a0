// Package sparse holds matrices that are mostly 0, as the Hessian of a model of thousands of parameters is, and solves with them.
// gonum has no sparse matrices, and the products here must run on the engine's kernels.
package sparse

import (
	"math"
	"slices"

	"genbayes/internal/target"
)

// Row holds a row's entries that aren't 0, by ascending column.
type Row struct {
	Columns []int32
	Values  []float64
}

// Matrix is a list of rows.
type Matrix []Row

// At returns the entry in a column.
func (r Row) At(column int) float64 {
	if k, found := slices.BinarySearch(r.Columns, int32(column)); found {
		return r.Values[k]
	}
	return 0
}

// AddTo adds a multiple of the row to a dense one.
func (r Row) AddTo(dense []float64, scale float64) {
	values := r.Values[:len(r.Columns)]
	for k, column := range r.Columns {
		dense[column] += scale * values[k]
	}
}

// RowOf drops a dense row's zeros.
func RowOf(dense []float64) Row {
	count := 0
	for _, value := range dense {
		if value != 0 {
			count++
		}
	}
	r := Row{make([]int32, 0, count), make([]float64, 0, count)}
	for column, value := range dense {
		if value != 0 {
			r.Columns, r.Values = append(r.Columns, int32(column)), append(r.Values, value)
		}
	}
	return r
}

// FromDense takes a square matrix of that size, row by row.
func FromDense(entries []float64, size int) Matrix {
	m := make(Matrix, size)
	for j := range m {
		m[j] = RowOf(entries[j*size:][:size])
	}
	return m
}

// Diagonal returns the square matrix with that diagonal.
func Diagonal(values []float64) Matrix {
	m := make(Matrix, len(values))
	for j, value := range values {
		m[j] = Row{[]int32{int32(j)}, []float64{value}}
	}
	return m
}

// Dense returns a symmetric matrix row by row. It mirrors the lower triangle, since rounding can leave the two unequal.
func (m Matrix) Dense() []float64 {
	size := len(m)
	entries := make([]float64, size*size)
	for j, row := range m {
		for k, column := range row.Columns {
			if int(column) <= j {
				entries[j*size+int(column)], entries[int(column)*size+j] = row.Values[k], row.Values[k]
			}
		}
	}
	return entries
}

// Finite reports whether every entry is a finite number.
func (m Matrix) Finite() bool {
	for _, row := range m {
		for _, value := range row.Values {
			if !(math.Abs(value) <= math.MaxFloat64) {
				return false
			}
		}
	}
	return true
}

// Transposed takes the number of columns.
func (m Matrix) Transposed(columns int) Matrix {
	counts, t := make([]int, columns), make(Matrix, columns)
	for _, row := range m {
		for _, column := range row.Columns {
			counts[column]++
		}
	}
	for k, count := range counts {
		t[k] = Row{make([]int32, 0, count), make([]float64, 0, count)}
	}
	for j, row := range m {
		for k, column := range row.Columns {
			t[column].Columns, t[column].Values = append(t[column].Columns, int32(j)), append(t[column].Values, row.Values[k])
		}
	}
	return t
}

// Plus returns m + scale × other, for square matrices. It shares the rows of m that don't change.
func (m Matrix) Plus(scale float64, other Matrix) Matrix {
	total, sum := slices.Clone(m), NewAccumulator(len(m))
	for j, row := range other {
		if len(row.Columns) > 0 {
			sum.Add(m[j], 1)
			sum.Add(row, scale)
			total[j] = sum.Take()
		}
	}
	return total
}

// Scaled returns a square matrix with each row, and each column, multiplied by its factor.
func (m Matrix) Scaled(factors []float64) Matrix {
	scaled := make(Matrix, len(m))
	for j, row := range m {
		scaled[j] = Row{row.Columns, make([]float64, len(row.Values))}
		for k, column := range row.Columns {
			scaled[j].Values[k] = factors[j] * factors[column] * row.Values[k]
		}
	}
	return scaled
}

// Part returns some rows and columns of a square matrix. The columns must ascend.
func (m Matrix) Part(rows, columns []int) Matrix {
	places, part, sum := slices.Repeat([]int32{-1}, len(m)), make(Matrix, len(rows)), NewAccumulator(len(columns))
	for place, column := range columns {
		places[column] = int32(place)
	}
	for i, j := range rows {
		for k, column := range m[j].Columns {
			if places[column] >= 0 {
				sum.AddAt(places[column], m[j].Values[k])
			}
		}
		part[i] = sum.Take()
	}
	return part
}

// Multiply sets out to m × x. Both have one column or target.Lanes, and are laid out by row.
func (m Matrix) Multiply(products target.Products, out, x []float64) {
	width := len(out) / max(1, len(m))
	for j, row := range m {
		products.Gather(out[j*width:][:width], x, row.Columns, row.Values)
	}
}
