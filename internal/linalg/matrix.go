// Package linalg holds the few dense routines that the engine needs. A matrix
// is a row-major []float64, and no function changes an argument unless it says so.
//
// gonum's LAPACK has all of this, but its Cholesky and symmetric eigenvalue
// routines alone add 94 KB to the gzipped engine.
package linalg

// Sum adds up v, in order.
func Sum(v []float64) (total float64) {
	for _, value := range v {
		total += value
	}
	return total
}

// Dot returns the dot product of u and the start of v.
func Dot(u, v []float64) float64 {
	v = v[:len(u)]
	sum := 0.0
	for i, value := range u {
		sum += value * v[i]
	}
	return sum
}

// AddScaled adds scale × the start of x to y.
func AddScaled(y []float64, scale float64, x []float64) {
	x = x[:len(y)]
	for i := range y {
		y[i] += scale * x[i]
	}
}

// Identity returns the n × n identity.
func Identity(n int) []float64 {
	a := make([]float64, n*n)
	for i := range n {
		a[i*n+i] = 1
	}
	return a
}

// Rows returns views of the rows of a, which has that many columns.
func Rows(a []float64, columns int) [][]float64 {
	rows := make([][]float64, len(a)/max(columns, 1))
	for i := range rows {
		rows[i] = a[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return rows
}

// Transpose returns the transpose of a, which is rows × columns.
func Transpose(a []float64, rows, columns int) []float64 {
	t := make([]float64, rows*columns)
	for i := range rows {
		for j, value := range a[i*columns : (i+1)*columns] {
			t[j*rows+i] = value
		}
	}
	return t
}

// Mul returns a b, where a is rows × inner and b is inner × columns.
func Mul(a, b []float64, rows, inner, columns int) []float64 {
	product := make([]float64, rows*columns)
	for i := range rows {
		for k, value := range a[i*inner : (i+1)*inner] {
			AddScaled(product[i*columns:(i+1)*columns], value, b[k*columns:])
		}
	}
	return product
}

// MulVec sets out to a x, where a is len(out) × len(x).
func MulVec(out, a, x []float64) {
	for i := range out {
		out[i] = Dot(x, a[i*len(x):])
	}
}

// MulVecT sets out to aᵀ x, where a is len(x) × len(out).
func MulVecT(out, a, x []float64) {
	clear(out)
	for i, value := range x {
		AddScaled(out, value, a[i*len(out):])
	}
}

// Trace returns the sum of the diagonal of the n × n matrix a.
func Trace(a []float64, n int) float64 {
	sum := 0.0
	for i := range n {
		sum += a[i*n+i]
	}
	return sum
}

// Symmetrise replaces the n × n matrix a by the mean of a and its transpose.
func Symmetrise(a []float64, n int) {
	for i := range n {
		for j := range i {
			mean := (a[i*n+j] + a[j*n+i]) / 2
			a[i*n+j], a[j*n+i] = mean, mean
		}
	}
}
