package linalg

import "math"

// Cholesky is the factorisation L Lᵀ of a positive definite matrix.
type Cholesky struct {
	N int
	// L is N × N, with zeros above the diagonal.
	L []float64
}

// NewCholesky factorises the n × n matrix a from its lower triangle. It
// reports false unless a is finite and positive definite.
func NewCholesky(a []float64, n int) (Cholesky, bool) {
	l := make([]float64, n*n)
	for i := range n {
		row := l[i*n : (i+1)*n]
		for j := range i {
			row[j] = (a[i*n+j] - Dot(row[:j], l[j*n:])) / l[j*n+j]
		}
		pivot := a[i*n+i] - Dot(row[:i], row)
		if !(pivot > 0) || math.IsInf(pivot, 1) {
			return Cholesky{}, false
		}
		row[i] = math.Sqrt(pivot)
	}
	return Cholesky{n, l}, true
}

// SolveLower replaces x by L⁻¹ x.
func (c Cholesky) SolveLower(x []float64) {
	for i := range c.N {
		x[i] = (x[i] - Dot(x[:i], c.L[i*c.N:])) / c.L[i*c.N+i]
	}
}

// SolveUpper replaces x by L⁻ᵀ x.
func (c Cholesky) SolveUpper(x []float64) {
	for i := c.N - 1; i >= 0; i-- {
		x[i] /= c.L[i*c.N+i]
		AddScaled(x[:i], -x[i], c.L[i*c.N:])
	}
}

// Solve replaces x by (L Lᵀ)⁻¹ x.
func (c Cholesky) Solve(x []float64) {
	c.SolveLower(x)
	c.SolveUpper(x)
}

// Inverse returns (L Lᵀ)⁻¹.
func (c Cholesky) Inverse() []float64 {
	inverse := Identity(c.N)
	for _, row := range Rows(inverse, c.N) {
		c.Solve(row)
	}
	Symmetrise(inverse, c.N)
	return inverse
}

// LogDet returns the log of the determinant of L Lᵀ.
func (c Cholesky) LogDet() float64 {
	sum := 0.0
	for i := range c.N {
		sum += 2 * math.Log(c.L[i*c.N+i])
	}
	return sum
}
