package linalg

import (
	"cmp"
	"math"
	"slices"
)

// Eigen is the eigendecomposition of a symmetric matrix.
type Eigen struct {
	// Values ascend.
	Values []float64
	// Vectors holds one unit eigenvector in each row.
	Vectors []float64
}

// NewEigen decomposes the symmetric n × n matrix a, by Householder reduction
// and implicit QL steps (Golub and Van Loan, Matrix Computations, section 8.3).
// It reports false if a is not finite.
func NewEigen(a []float64, n int) (Eigen, bool) {
	scale := 0.0
	for _, value := range a[:n*n] {
		scale = max(scale, math.Abs(value))
	}
	if !(scale <= math.MaxFloat64) {
		return Eigen{}, false
	}
	if scale == 0 {
		return Eigen{make([]float64, n), Identity(n)}, true
	}
	work := make([]float64, n*n)
	for i := range work {
		work[i] = a[i] / scale
	}
	diagonal, beside, basis := tridiagonalise(work, n)
	if !diagonalise(diagonal, beside, Rows(basis, n)) {
		return Eigen{}, false
	}
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(diagonal[i], diagonal[j]) })
	e := Eigen{make([]float64, n), work}
	for k, i := range order {
		e.Values[k] = diagonal[i] * scale
		copy(e.Vectors[k*n:], basis[i*n:(i+1)*n])
	}
	return e, true
}

// Map returns the matrix with the same eigenvectors, and f of each eigenvalue.
// With math.Sqrt, that is the symmetric square root.
func (e Eigen) Map(f func(float64) float64) []float64 {
	n := len(e.Values)
	result := make([]float64, n*n)
	for k, vector := range Rows(e.Vectors, n) {
		value := f(e.Values[k])
		for i := range n {
			AddScaled(result[i*n:i*n+i+1], value*vector[i], vector)
		}
	}
	for i := range n {
		for j := range i {
			result[j*n+i] = result[i*n+j]
		}
	}
	return result
}

// tridiagonalise overwrites a, and returns T's diagonal, the entries beside it,
// and the orthogonal Q for which a = Qᵀ T Q.
func tridiagonalise(a []float64, n int) (diagonal, beside, q []float64) {
	diagonal, beside = make([]float64, n), make([]float64, n)
	w := make([]float64, n)
	// Row k's tail is replaced by the v of the reflection I − v vᵀ that clears it.
	mirror := func(k int) []float64 { return a[k*n+k+1 : (k+1)*n] }
	for k := range n {
		diagonal[k] = a[k*n+k]
		v := mirror(k)
		squares := Dot(v, v)
		if squares < 1e-200 {
			clear(v)
			continue
		}
		beside[k] = -math.Copysign(math.Sqrt(squares), v[0])
		scale := 1 / math.Sqrt(squares-beside[k]*v[0])
		v[0] -= beside[k]
		for i := range v {
			v[i] *= scale
		}
		w = w[:len(v)]
		for i := range v {
			w[i] = Dot(v, a[(k+1+i)*n+k+1:])
		}
		AddScaled(w, -Dot(v, w)/2, v)
		for i := range v {
			row, vi, wi := a[(k+1+i)*n+k+1:][:len(v)], v[i], w[i]
			for j := range row {
				row[j] -= vi*w[j] + wi*v[j]
			}
		}
	}
	q = Identity(n)
	for k := n - 2; k >= 0; k-- {
		v := mirror(k)
		for i := k + 1; i < n; i++ {
			tail := q[i*n+k+1 : (i+1)*n]
			AddScaled(tail, -Dot(tail, v), v)
		}
	}
	return diagonal, beside, q
}

// diagonalise rotates beside away, leaving the eigenvalues in diagonal, and
// applies the same rotations to the rows of basis.
func diagonalise(diagonal, beside []float64, basis [][]float64) bool {
	const epsilon, mostSweeps = 0x1p-52, 100
	n := len(diagonal)
	for first := range n {
		for sweep := 0; ; sweep++ {
			last := first
			for last < n-1 && math.Abs(beside[last]) > epsilon*(math.Abs(diagonal[last])+math.Abs(diagonal[last+1])+epsilon) {
				last++
			}
			if last == first {
				break
			}
			if sweep == mostSweeps {
				return false
			}
			chase(diagonal[first:last+1], beside[first:last+1], basis[first:last+1])
		}
	}
	return true
}

// chase makes one QL step with Wilkinson's shift on an unreduced block.
func chase(d, e []float64, basis [][]float64) {
	last := len(d) - 1
	gap := (d[1] - d[0]) / (2 * e[0])
	g := d[last] - d[0] + e[0]/(gap+math.Copysign(math.Hypot(gap, 1), gap))
	sin, cos, moved := 1.0, 1.0, 0.0
	for i := last - 1; i >= 0; i-- {
		f, b := sin*e[i], cos*e[i]
		r := math.Sqrt(f*f + g*g)
		e[i+1] = r
		if r == 0 {
			d[i+1] -= moved
			e[last] = 0
			return
		}
		sin, cos = f/r, g/r
		g = d[i+1] - moved
		r = (d[i]-g)*sin + 2*cos*b
		moved = sin * r
		d[i+1] = g + moved
		g = cos*r - b
		upper, lower := basis[i], basis[i+1][:len(basis[i])]
		for k, u := range upper {
			upper[k], lower[k] = cos*u-sin*lower[k], sin*u+cos*lower[k]
		}
	}
	d[0] -= moved
	e[0], e[last] = g, 0
}
