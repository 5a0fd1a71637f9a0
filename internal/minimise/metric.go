package minimise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// metric is a positive definite stand-in for the Hessian.
type metric struct {
	diagonal []float64
	// hessian is nil where only the diagonal is known. It may be indefinite.
	hessian []float64

	// The factor is of the Hessian's rows and columns in free, scaled to a unit diagonal, plus a ridge.
	factor blas64.Triangular
	free   []int
	held   []bool
	ridge  float64
	// uses counts the solves since the factor was made.
	uses         int
	roots, block []float64
	buffer       []float64
}

// reset forgets the factor, after the Hessian has changed.
func (m *metric) reset() { m.held, m.ridge = m.held[:0], 0 }

// solve replaces v by the metric's inverse times v, in the coordinates that aren't held.
func (m *metric) solve(v []float64, held []bool) {
	if m.hessian == nil {
		for j := range v {
			v[j] /= m.diagonal[j]
		}
		zeroHeld(v, held)
		return
	}
	// A large factor costs many steps, so it may lag behind the set of held coordinates.
	if m.uses++; len(m.held) == 0 || m.uses > len(v)/70 && !slices.Equal(m.held, held) {
		m.factorise(held)
	}
	zeroHeld(v, held)
	m.buffer = m.buffer[:0]
	for a, j := range m.free {
		m.buffer = append(m.buffer, v[j]/m.roots[a])
	}
	if len(m.free) > 0 {
		solution := blas64.Vector{N: len(m.free), Data: m.buffer, Inc: 1}
		blas64.Trsv(blas.Trans, m.factor, solution)
		blas64.Trsv(blas.NoTrans, m.factor, solution)
	}
	for j := range v {
		v[j] /= m.diagonal[j]
	}
	for a, j := range m.free {
		v[j] = m.buffer[a] / m.roots[a]
	}
	zeroHeld(v, held)
}

func (m *metric) factorise(held []bool) {
	m.held, m.free, m.roots, m.uses = append(m.held[:0], held...), m.free[:0], m.roots[:0], 0
	for j, isHeld := range held {
		if !isHeld {
			m.free, m.roots = append(m.free, j), append(m.roots, math.Sqrt(m.diagonal[j]))
		}
	}
	size := len(m.free)
	m.scaleBlock()
	factorWith := func(ridge float64) (ok bool) {
		for a := range size {
			m.block[a*size+a] = 1 + ridge
		}
		m.factor, ok = lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: size, Stride: max(size, 1), Data: slices.Clone(m.block)})
		return ok
	}
	for m.ridge = max(m.ridge/100, 1e-11); !factorWith(m.ridge); m.ridge *= 10 {
		if m.ridge > 1e6 {
			clear(m.block)
			m.ridge = 0.1
		}
	}
	// A ridge that only just succeeds leaves the factor nearly singular.
	if m.ridge > 1e-6 {
		factorWith(2 * m.ridge)
	}
}

// scaleBlock fills block with the free part of the Hessian, scaled by the diagonal.
func (m *metric) scaleBlock() {
	m.block = m.block[:0]
	for a, j := range m.free {
		row := m.hessian[j*len(m.diagonal):]
		for b, k := range m.free {
			m.block = append(m.block, row[k]/(m.roots[a]*m.roots[b]))
		}
	}
}

// eigen returns the block's eigenvalues in ascending order, and its eigenvectors as columns.
func (m *metric) eigen() (values []float64, vectors *mat.Dense, ok bool) {
	var eigen mat.EigenSym
	if !usable(0, m.block) || !eigen.Factorize(mat.NewSymDense(len(m.free), m.block), true) {
		return nil, nil, false
	}
	vectors = new(mat.Dense)
	eigen.VectorsTo(vectors)
	return eigen.Values(nil), vectors, true
}

// measure renews the metric at the current point, and returns the Hessian if there is one.
func (s *search) measure(precise bool) []float64 {
	n := len(s.x)
	if s.metric.diagonal == nil {
		s.metric.diagonal = make([]float64, n)
	}
	m := &s.metric
	m.reset()
	m.hessian = nil
	at := Differences{F: s.f, Bounds: s.bounds, Scales: s.scales}
	if n > MaxDense {
		at.equilibrate(s.x, s.value, s.grad, m.diagonal)
	} else {
		m.hessian = at.hessian(s.x, s.value, s.grad, precise)
		for j := range n {
			m.diagonal[j] = math.Abs(m.hessian[j*n+j])
		}
		if !usable(0, m.hessian) {
			m.hessian = nil
		}
	}
	for j, x := range s.x {
		// Where there is no curvature, the step is of the size of the coordinate itself.
		size := max(1, math.Abs(x))
		if least := max(math.Abs(s.grad[j])/(100*size), 1e-14/(size*size), 1e-300); !(m.diagonal[j] > least) || math.IsInf(m.diagonal[j], 0) {
			m.diagonal[j] = least
		}
	}
	return m.hessian
}
