package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// roundingError is what rounding can leave of a column, relative to its size, after its projection is taken away.
const roundingError = 2e-14

// qr is a QR factorisation that grows by a column at a time.
type qr struct {
	q [][]float64
	// r holds the columns of R, down to the diagonal.
	r [][]float64
}

func norm(v []float64) float64 { return math.Sqrt(floats.Dot(v, v)) }

// project returns v's coordinates in Q, and the part of v that lies outside Q.
func (f *qr) project(v []float64) (coordinates, residual []float64) {
	coordinates, residual = make([]float64, len(f.q)), slices.Clone(v)
	for range 2 {
		before := norm(residual)
		for j, q := range f.q {
			along := floats.Dot(q, residual)
			floats.AddScaled(residual, -along, q)
			coordinates[j] += along
		}
		if norm(residual) > before/2 { // little cancelled, so one pass was accurate
			break
		}
	}
	return coordinates, residual
}

// extend adds the column that project has split.
func (f *qr) extend(coordinates, residual []float64) {
	length := norm(residual)
	for i := range residual {
		residual[i] /= length
	}
	f.q, f.r = append(f.q, residual), append(f.r, append(coordinates, length))
}

// solve turns coordinates in Q into coefficients of the columns.
func (f *qr) solve(coordinates []float64) []float64 {
	x := slices.Clone(coordinates)
	for k := len(x) - 1; k >= 0; k-- {
		x[k] /= f.r[k][k]
		floats.AddScaled(x[:k], -x[k], f.r[k][:k])
	}
	return x
}

// inverseDiagonal returns the diagonal of (RᵀR)⁻¹.
func (f *qr) inverseDiagonal() []float64 {
	diagonal := make([]float64, len(f.r))
	for k := range f.r {
		unit := make([]float64, k+1)
		unit[k] = 1
		for j, x := range f.solve(unit) {
			diagonal[j] += x * x
		}
	}
	return diagonal
}
