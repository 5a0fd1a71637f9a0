package minimise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"genbayes/internal/cholesky"
	"genbayes/internal/sparse"
	"genbayes/internal/target"
)

// metric is a positive definite stand-in for the Hessian: the preconditioner.
type metric struct {
	products target.Products
	diagonal []float64
	// hessian is nil where only the diagonal is known. It may be indefinite.
	hessian []float64
	// sparse stands for it above MaxDense parameters, or is nil. Its incomplete factor is the solver's.
	sparse sparse.Matrix
	solver *sparse.Solver
	shift  float64 // the latest solver's
	// exactAt is the point at which the Hessian was given, or nil if it is from differences.
	exactAt []float64

	// block is the Hessian's rows and columns in free, divided by roots to a unit diagonal.
	free         []int
	roots, block []float64
	// factor is Cholesky's, of the block plus a ridge. It was made for the active set factored, or is out of date if that is empty.
	factor   *cholesky.Factor
	factored []bool
	ridge    float64
	buffer   []float64
}

// reset forgets the factor, after the Hessian has changed.
func (m *metric) reset() { m.factored, m.ridge = m.factored[:0], 0 }

// solve replaces v by the metric's inverse times v, in the coordinates that aren't active.
func (m *metric) solve(v []float64, active []bool) {
	zeroActive(v, active)
	if m.sparse != nil {
		m.solver.Precondition(v)
		zeroActive(v, active)
		return
	}
	if m.hessian == nil {
		for j := range v {
			v[j] /= m.diagonal[j]
		}
		return
	}
	if !slices.Equal(m.factored, active) {
		m.factorise(active)
	}
	m.buffer = m.buffer[:0]
	for a, j := range m.free {
		m.buffer = append(m.buffer, v[j]/m.roots[a])
	}
	m.factor.Solve(m.buffer)
	for a, j := range m.free {
		v[j] = m.buffer[a] / m.roots[a]
	}
}

// factorise adds Levenberg's ridge, ten times larger each time, until the block is positive definite.
func (m *metric) factorise(active []bool) {
	const leastRidge, mostRidge = 1e-11, 1e6
	m.selectFree(active)
	m.factored = append(m.factored, active...)
	size := len(m.free)
	for m.ridge = max(m.ridge/100, leastRidge); ; m.ridge *= 10 {
		if m.ridge > mostRidge {
			clear(m.block) // only the diagonal is of use
			m.ridge = 1
		}
		for a := range size {
			m.block[a*size+a] = 1 + m.ridge
		}
		if m.factor = cholesky.New(m.products, m.block, size); m.factor != nil {
			return
		}
	}
}

// selectFree fills block for the coordinates that aren't active, which leaves the factor out of date.
func (m *metric) selectFree(active []bool) {
	m.free, m.roots, m.block, m.factored = m.free[:0], m.roots[:0], m.block[:0], m.factored[:0]
	for j, isActive := range active {
		if !isActive {
			m.free, m.roots = append(m.free, j), append(m.roots, math.Sqrt(m.diagonal[j]))
		}
	}
	for a, j := range m.free {
		row := m.hessian[j*len(m.diagonal):]
		for b, k := range m.free {
			m.block = append(m.block, row[k]/(m.roots[a]*m.roots[b]))
		}
	}
}

// eigen returns the block's eigenvalues in ascending order and its eigenvectors as columns, or nil.
func (m *metric) eigen() (values []float64, vectors *mat.Dense) {
	if len(m.free) == 0 || !allFinite(m.block) {
		return nil, nil
	}
	var eigen mat.EigenSym
	ok := eigen.Factorize(mat.NewSymDense(len(m.free), m.block), true)
	if !ok {
		return nil, nil
	}
	vectors = new(mat.Dense)
	eigen.VectorsTo(vectors)
	return eigen.Values(nil), vectors
}

// measure renews the metric at the current point.
func (s *search) measure(scheme scheme) {
	n, m := len(s.x), &s.metric
	if m.exactAt != nil && slices.Equal(m.exactAt, s.x) {
		return
	}
	m.reset()
	m.hessian, m.sparse, m.solver, m.exactAt = nil, nil, nil, nil
	at := Differences{F: s.f, Bounds: s.bounds, Scales: s.scales}
	switch {
	case s.measureExactly():
	case n > MaxDense:
		at.equilibrate(s.x, s.value, s.grad, m.diagonal)
	default:
		hessian := at.hessian(s.x, s.value, s.grad, scheme)
		for j := range n {
			m.diagonal[j] = math.Abs(hessian[j*n+j])
		}
		if allFinite(hessian) {
			m.hessian = hessian
		}
	}
	// Where there is no curvature, enough is put in to keep Newton's step within this multiple of the coordinate's size.
	const longestStep, leastCurvature = 100, 1e-14
	for j, x := range s.x {
		size := max(1, math.Abs(x))
		least := max(math.Abs(s.grad[j])/(longestStep*size), leastCurvature/(size*size), 1e-300)
		if !finite(m.diagonal[j]) || m.diagonal[j] < least {
			m.diagonal[j] = least
		}
	}
	if m.sparse != nil {
		m.solver = sparse.NewSolver(m.products, m.sparse, m.diagonal, m.shift)
		m.shift = m.solver.Shift
	}
}

// measureExactly takes the Hessian that the options give, and reports whether there is one.
func (s *search) measureExactly() bool {
	if s.curvature.Hessian == nil {
		return false
	}
	m, exact := &s.metric, s.curvature.Hessian(s.x)
	if exact == nil || !exact.Finite() {
		return false
	}
	for j, row := range exact {
		m.diagonal[j] = math.Abs(row.At(j))
		s.scales[j] = naturalScale(s.x[j], s.value, m.diagonal[j])
	}
	if m.exactAt = slices.Clone(s.x); len(exact) > MaxDense {
		m.sparse = exact
	} else {
		m.hessian = exact.Dense()
	}
	return true
}
